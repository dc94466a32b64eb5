"""What the checkers share: claims that two cells are connected in a window, and their test."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import NamedTuple, Protocol

from mapperdist.support.pickling import picklable


@picklable
class BrokenDiagram(ValueError):
    """The maps are not an interleaving."""


class Claim(NamedTuple):
    """On behalf of `cell`: `a` and `b` are connected in the window from `low` to `high`."""

    low: float
    high: float
    cell: int
    a: int
    b: int


Link = tuple[int, int, int]  # the height of a vertex, an edge at it, and the vertex


class Cells(Protocol):
    """A graph as a checker holds it."""

    name: str
    count: int


def is_in(number: object, allowed: range) -> bool:
    return (type(number) is int or isinstance(number, Integral)) and int(number) in allowed


def listed_cells(name: str, values: Iterable[int], source: Cells, target: Cells) -> list[int]:
    """A map's entries, which must name a cell of the target for each cell of the source."""
    image = values.tolist() if hasattr(values, "tolist") else list(values)
    if len(image) != source.count:
        raise BrokenDiagram(
            f"{name} has {len(image)} entries for the {source.count} cells of {source.name}"
        )
    for x, y in enumerate(image):
        if not is_in(y, range(target.count)):
            raise BrokenDiagram(f"{name}[{x}] is {y}, which is not a cell of {target.name}")
    return [int(y) for y in image]


def first_false(claims: Iterable[Claim], links: list[Link]) -> Claim | None:
    """Halve the claims by height, joining at each step what all of a half's windows hold."""
    parent: dict[int, int] = {}
    size: dict[int, int] = defaultdict(lambda: 1)

    def root(cell: int) -> int:
        while cell in parent:
            cell = parent[cell]
        return cell

    def false(claims: list[Claim], links: list[Link]) -> Iterator[Claim]:
        lowest, highest = claims[0], claims[-1]
        joined, pending = [], []
        for link in links:
            height, edge, vertex = link
            if highest.low <= height <= lowest.high:
                small, large = sorted((root(edge), root(vertex)), key=size.__getitem__)
                if small != large:
                    parent[small] = large
                    size[large] += size[small]
                    joined.append(small)
            elif lowest.low <= height <= highest.high:
                pending.append(link)
        if pending:
            yield from false(claims[: len(claims) // 2], pending)
            yield from false(claims[len(claims) // 2 :], pending)
        else:
            yield from (claim for claim in claims if root(claim.a) != root(claim.b))
        for small in reversed(joined):
            size[parent.pop(small)] -= size[small]

    ordered = sorted(claim for claim in claims if claim.a != claim.b)
    return next(false(ordered, links), None) if ordered else None
