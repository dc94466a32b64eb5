"""Write out a case analysis as the checker reads it, with only what it needs."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from mapperdist.certificate.refutation.points import clashes_in, members
from mapperdist.certificate.refutation.reading import Proof
from mapperdist.certificate.refutation.space import inside
from mapperdist.compare.proving.cases import Fact, ancestry, points_in
from mapperdist.compare.proving.clashes import Point, Scene, Table

_ENDS = ("low", -1), ("high", 1)


def written(table: Table, lemma: Fact, scale: int) -> Proof:
    scene, kept = table.scene, points_in(lemma)
    points = [table.points[k] for k in kept]
    lemmas = [fact for fact in ancestry(lemma) if fact.point is None]
    place = {point: k for k, point in enumerate(kept)}
    serial = {fact: k for k, fact in enumerate(lemmas, len(kept))}
    old = [k for point in points for k in sorted(members(table.domain(point)))]
    new = {k: number for number, k in enumerate(old)}

    def listed(choices: int) -> list[int]:
        return sorted(new[k] for k in members(choices) if k in new)

    entries: list[Proof] = []
    for fact in lemmas:
        scene.deadline.check()
        cited = [serial[why] if why.point is None else place[why.point] for why, _ in fact.steps]
        entries.append({"one_of": listed(fact.choices), "from": cited})
        if fact.crowd:
            crowd, groups = fact.crowd
            entries[-1] |= {"crowd": [place[k] for k in crowd], "groups": [*map(listed, groups)]}
    needs = {new[k]: sum(1 << j for j in listed(bits)) for k, bits in _needs(table, lemmas).items()}
    return {
        "by": "points",
        "points": [_point(scene, point, scale) for point in points],
        "bands": _bands(Table(scene, points), needs, scale),
        "lemmas": entries,
    }


def _needs(table: Table, lemmas: list[Fact]) -> dict[int, int]:
    """For each choice, those with which the lemmas take it to clash."""
    needs: dict[int, int] = defaultdict(int)
    for lemma in lemmas:
        table.scene.deadline.check()
        struck = lemma.choices
        for fact, used in lemma.steps:
            for k in members(fact.choices & ~struck):
                needs[k] |= used
            struck |= used
        for group in lemma.crowd[1] if lemma.crowd else ():
            for k in members(group):
                needs[k] |= group
    return needs


def _bands(table: Table, needs: dict[int, int], scale: int) -> list[Proof]:
    """Enough bands to show all those clashes."""
    scene, bands = table.scene, []
    shown = [table.domain(table.points[point]) for point in table.owner]
    for k, others in needs.items():
        while missing := others & ~shown[k]:
            scene.deadline.check()
            other = table.choices[missing.bit_length() - 1]
            side, band = scene.band_between(table.choices[k], other)
            for j, clashes in clashes_in(side, band, table.choices, scene.spaces, scene.n):
                shown[j] |= clashes
            ends = {key: [sign * scene.far] * scene.spaces[0].n_lenses for key, sign in _ENDS}
            for (lens, sign), end in zip(scene.spaces[0].directions, band, strict=True):
                ends["high" if sign > 0 else "low"][lens] = sign * end
            bands.append({"graph": "fg"[side]} | {k: _texts(v, scale) for k, v in ends.items()})
    return bands


def cell_of(scene: Scene, point: Point) -> int:
    """A stand-in may not itself lie at a point's height, but a cell of its path does."""
    extents, path = scene.spaces[point.side].extents, scene.paths[point.side][point.cell]
    return next(cell for cell in path if extents[cell][0] <= point.at <= extents[cell][1])


def _point(scene: Scene, point: Point, scale: int) -> Proof:
    other = scene.spaces[side := 1 - point.side]
    images = [
        next(
            cell
            for cell in scene.paths[side][cells[side]]
            if inside(other.band(*other.extents[cell][::-1]), bands[side])
        )
        for cells, bands in scene.choices(point)
    ]
    cell, at = cell_of(scene, point), _texts(point.at, scale)
    return {"graph": "fg"[point.side], "cell": cell, "at": at, "images": images}


def _texts(heights: Iterable[int], scale: int) -> list[str]:
    return [str(Fraction(height, scale)) for height in heights]
