"""Write out a case analysis as the checker reads it, with only what it needs."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from mapperdist.certificate.refutation.points import clashes_in, members
from mapperdist.certificate.refutation.reading import Proof
from mapperdist.certificate.refutation.space import Band, Space, inside
from mapperdist.compare.proving.cases import Fact, ancestry, points_in
from mapperdist.compare.proving.clashes import Point, Scene, Table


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

    entries = []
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
        "points": _points(scene, points, scale),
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
            ends = {key: [-sign * scene.far] * scene.spaces[0].n_lenses for key, sign in _ENDS}
            for (lens, sign), end in zip(scene.spaces[0].directions, band, strict=True):
                ends["high" if sign > 0 else "low"][lens] = sign * end
            bands.append({"graph": "fg"[side]} | {k: _texts(v, scale) for k, v in ends.items()})
    return bands


_ENDS = ("low", 1), ("high", -1)


def _points(scene: Scene, points: list[Point], scale: int) -> list[Proof]:
    """A stand-in may not itself lie at the height in question, but a cell of its path does."""
    paths: list[dict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
    for path, space in zip(paths, scene.spaces, strict=True):
        for cell, own in sorted(space.stand_in.items()):
            path[own].append(cell)

    def meeting(side: int, own: int, band: Band) -> int:
        return next(c for c in paths[side][own] if _meets(scene.spaces[side], c, band))

    entries = []
    for point in points:
        (side, own, at), extents = point, scene.spaces[point.side].extents
        cell = next(c for c in paths[side][own] if extents[c][0] <= at <= extents[c][1])
        images = [
            meeting(1 - side, cells[1 - side], bands[1 - side])
            for cells, bands in scene.choices(point)
        ]
        entries.append(
            {"graph": "fg"[side], "cell": cell, "at": _texts(at, scale), "images": images}
        )
    return entries


def _meets(space: Space, cell: int, band: Band) -> bool:
    return inside(space.band(*space.extents[cell][::-1]), band)


def _texts(heights: Iterable[int], scale: int) -> list[str]:
    return [str(Fraction(height, scale)) for height in heights]
