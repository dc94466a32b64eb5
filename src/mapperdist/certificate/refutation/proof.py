"""Check a refutation: by the count of components, by their matching, by bars or by points."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.refutation.bars import check_bars
from mapperdist.certificate.refutation.points import check_points
from mapperdist.certificate.refutation.reading import Meter, Proof, damaged, field, numbers, side_of
from mapperdist.certificate.refutation.space import Direction, Space, space_of


class Plain(NamedTuple):
    """A graph or complex as lists."""

    heights: list[list[float]]  # for each vertex, its level or value under each lens
    cubes: list[list[int]]  # the vertices of each further cell
    directions: list[Direction]  # those in which its bands end


def check(proof: Proof, graphs: Sequence[Plain], n: float, *, vanishing: bool) -> None:
    """Raise BrokenDiagram unless the proof shows that the graphs have no n-interleaving; with
    `vanishing`, not even one that leaves out components of height at most 2n."""
    spaces, radius, scale = scaled(graphs, 0 if n == math.inf else n)
    by, meter = field(proof, "by", str), Meter()
    if by == "count" and not vanishing:
        if len(spaces[0].parts()) == len(spaces[1].parts()):
            raise BrokenDiagram("the graphs have the same number of components")
    elif n == math.inf:
        raise BrokenDiagram("only a count of components that cannot vanish refutes every n")
    elif by == "components":
        _check_components(proof, spaces, radius, scale, meter, vanishing)
    elif by == "bars" or not vanishing:  # a component that vanishes has no tall bar
        _check_pair(proof, spaces, radius, scale, meter)
    else:
        raise damaged('for a partial distance, "by" must be "components" or "bars"')


def scaled(graphs: Sequence[Plain], n: float) -> tuple[list[Space], int, int]:
    """The spaces, n, and the scale by which both are multiplied to make each value even."""
    values = {n, *(value for graph in graphs for row in graph.heights for value in row)}
    ratios = {value: value.as_integer_ratio() for value in values}
    scale = 2 * max(bottom for _, bottom in ratios.values())
    whole = {value: top * (scale // bottom) for value, (top, bottom) in ratios.items()}
    spaces = [
        space_of([tuple(map(whole.__getitem__, row)) for row in rows], cubes, directions)
        for rows, cubes, directions in graphs
    ]
    return spaces, whole[n], scale


def _check_components(
    proof: Proof, spaces: Sequence[Space], n: int, scale: int, meter: Meter, vanishing: bool
) -> None:
    """Some components must each have a partner, and all but too few of the others are ruled out."""
    side, parts = side_of(proof), [space.parts() for space in spaces]
    ours, theirs = parts[side], parts[1 - side]
    crowd = numbers(field(proof, "components", list), len(ours), "components")
    partners = set(numbers(field(proof, "partners", list), len(theirs), "partners"))
    if len(partners) >= len(crowd):
        raise BrokenDiagram(f"the {len(crowd)} components have {len(partners)} possible partners")
    if vanishing and any(ours[k].height() <= 2 * n for k in crowd):
        raise BrokenDiagram("one of the components is short enough to vanish")

    others = {k: part.ends() for k, part in enumerate(theirs) if k not in partners}
    meter.charge(len(crowd) * len(others) + 100 * len(field(proof, "pairs", list)))
    pairs = {(field(pair, "f", int), field(pair, "g", int)): pair for pair in proof["pairs"]}
    for k in crowd:
        ends = ours[k].ends()
        for other, its_ends in others.items():
            if all(abs(a - b) <= n for a, b in zip(ends, its_ends, strict=True)):
                i, j = (other, k) if side else (k, other)
                if (i, j) not in pairs:
                    raise BrokenDiagram(f"nothing rules out components {i} of F and {j} of G")
                _check_pair(pairs[i, j], [parts[0][i], parts[1][j]], n, scale, meter)


def _check_pair(proof: Proof, spaces: Sequence[Space], n: int, scale: int, meter: Meter) -> None:
    if field(proof, "by", str) == "bars":
        check_bars(proof, spaces, n, meter)
    elif proof["by"] == "points":
        check_points(proof, spaces, n, scale, meter)
    else:
        raise damaged(f"there is no proof by {proof['by']!r:.40} here")
