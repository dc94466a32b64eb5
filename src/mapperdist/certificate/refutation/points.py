"""Refute by points: however their images are chosen, two of the choices clash.

A choice is a point with one of its images. Choices are numbered, and a set of them is held as the
bits of an int. A fact is a set of choices of which any n-interleaving makes at least one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.refutation.reading import (
    MAX_IMAGES,
    Meter,
    Proof,
    TooLarge,
    damaged,
    field,
    heights,
    numbers,
    side_of,
)
from mapperdist.certificate.refutation.space import Band, Space, inside, widened


class Choice(NamedTuple):
    """In each of the two graphs, a cell and a band: the point's height, or its window."""

    cells: tuple[int, ...]
    bands: tuple[Band, ...]


def check_points(proof: Proof, spaces: Sequence[Space], n: int, scale: int, meter: Meter) -> None:
    points, bands, lemmas = (field(proof, key, list) for key in ("points", "bands", "lemmas"))
    count = sum(len(field(point, "images", list)) for point in points)
    if count > MAX_IMAGES:
        raise TooLarge(f"the proof is too large: it has over {MAX_IMAGES:,} images")
    cost = 1 + count // 2000  # of one operation on a set of choices
    meter.charge((len(points) + len(bands)) * (10 + spaces[0].size + spaces[1].size) // 2)
    meter.charge((len(bands) * count + 100 * len(lemmas)) * cost)
    sizes = [len(point["images"]) for point in points]
    for lemma in lemmas:
        meter.charge(_work(lemma, sizes) * cost)
        sizes.append(len(lemma["one_of"]))

    choices: list[Choice] = []
    facts, clashes = [], []
    for point in points:
        own = _choices(point, spaces, n, scale)
        facts.append(((1 << len(own)) - 1) << len(choices))
        for choice in own:
            clashes.append(facts[-1] & ~(1 << len(choices)))  # a point has just one image
            choices.append(choice)
    for band in bands:
        ends = (heights(band, key, spaces[0].n_lenses, scale) for key in ("low", "high"))
        for k, others in clashes_in(side_of(band), spaces[0].band(*ends), choices, spaces, n):
            clashes[k] |= others

    for number, lemma in enumerate(lemmas):
        # Suppose that none of the lemma's choices is made, and strike more until that is absurd.
        struck = claim = _set_of(lemma["one_of"], count)
        for fact in lemma["from"]:
            common = (1 << count) - 1
            for k in members(facts[fact] & ~struck):
                common &= clashes[k]
            struck |= common
        if "crowd" in lemma:
            crowd = numbers(field(lemma, "crowd", list), len(points), "points")
            groups = [_set_of(group, count) for group in lemma["groups"]]
            for group in groups:
                if any(group & ~clashes[k] != 1 << k for k in members(group)):
                    raise BrokenDiagram(f"two choices in a group of lemma {number} do not clash")
                struck |= group
            is_absurd = len(groups) < len(crowd) and not any(facts[k] & ~struck for k in crowd)
        else:
            is_absurd = bool(lemma["from"]) and not facts[lemma["from"][-1]] & ~struck
        if not is_absurd:
            raise BrokenDiagram(f"lemma {number} does not follow from the facts that it cites")
        facts.append(claim)
    if 0 not in facts:
        raise BrokenDiagram("the lemmas do not end in a contradiction")


def clashes_in(
    side: int, band: Band, choices: Sequence[Choice], spaces: Sequence[Space], n: int
) -> Iterator[tuple[int, int]]:
    """The one rule: what is joined within a band of one graph is joined within the band n wider
    in the other. For each choice within the band, the set of those that break the rule with it."""
    here, there = spaces[side].components(band), spaces[1 - side].components(widened(band, n))
    places = {
        k: (here[cells[side]], there[cells[1 - side]])
        for k, (cells, bands) in enumerate(choices)
        if inside(bands[side], band)
    }
    joined_here: dict[int, int] = defaultdict(int)
    joined_there: dict[int, int] = defaultdict(int)
    for k, (ours, theirs) in places.items():
        joined_here[ours] |= 1 << k
        joined_there[theirs] |= 1 << k
    for k, (ours, theirs) in places.items():
        yield k, joined_here[ours] & ~joined_there[theirs]


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (k := bits.bit_length() - 1)
        bits ^= 1 << k


def _choices(point: Proof, spaces: Sequence[Space], n: int, scale: int) -> list[Choice]:
    """A point must lie on its cell, and list one cell of each component in its window."""
    side, cell = side_of(point), field(point, "cell", int)
    own, other = spaces[side], spaces[1 - side]
    at = heights(point, "at", own.n_lenses, scale)
    if cell not in own.extents:
        raise damaged(f"a point's cell is not in {'FG'[side]}, or not in the component at issue")
    if not (inside(own.extents[cell][0], at) and inside(at, own.extents[cell][1])):
        raise BrokenDiagram(f"a point is not at a height of cell {cell} of {'FG'[side]}")
    band = own.band(at, at)
    component = other.components(window := widened(band, n))
    images = [other.stand_in.get(y, -1) if type(y) is int else -1 for y in point["images"]]
    if sorted(component.get(y, -1) for y in images) != sorted(set(component.values())):
        raise BrokenDiagram(
            f"the images of the point on cell {cell} of {'FG'[side]} are not one cell from each "
            "component in its window"
        )
    order = -1 if side else 1
    return [Choice((own.stand_in[cell], y)[::order], (band, window)[::order]) for y in images]


def _work(lemma: Proof, sizes: list[int]) -> int:
    """How many operations on sets a lemma can take, given the sizes of the facts before it."""
    cited = field(lemma, "from", list)
    if not all(type(fact) is int and 0 <= fact < len(sizes) for fact in cited):
        raise damaged("a lemma may cite only the points and the lemmas before it")
    sets = [field(lemma, "one_of", list)]
    if "crowd" in lemma:
        sets += [lemma["crowd"], *field(lemma, "groups", list)]
    listed = sum(1 + len(each) for each in sets if isinstance(each, list))
    return listed + sum(2 + sizes[fact] // 4 for fact in cited)


def _set_of(listed: object, count: int) -> int:
    return sum(1 << k for k in numbers(listed, count, "choices"))
