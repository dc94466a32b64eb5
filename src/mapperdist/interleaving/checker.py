"""Check an interleaving against the definition. No code here is shared with the solvers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

from mapperdist.graph import MapperGraph
from mapperdist.pickling import picklable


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


class _Cells:
    def __init__(self, name: str, graph: MapperGraph) -> None:
        levels, edges = graph.levels.tolist(), graph.edges.tolist()
        self.name = name
        self.position = [2 * level for level in levels] + [levels[u] + levels[v] for u, v in edges]
        self.links = [
            (2 * levels[v], len(levels) + e, v) for e, ends in enumerate(edges) for v in ends
        ]

    def describe(self, cell: int) -> str:
        level, is_edge = divmod(self.position[cell], 2)
        where = f"an edge from level {level} to {level + 1}" if is_edge else f"at level {level}"
        return f"cell {cell} of {self.name} ({where})"


def check(f: MapperGraph, g: MapperGraph, n: int, phi: Iterable[int], psi: Iterable[int]) -> None:
    """Raise BrokenDiagram unless phi and psi are an n-interleaving of f and g."""
    if not isinstance(n, Integral) or n < 0:
        raise BrokenDiagram(f"n is {n!r}, and must be a whole number, at least 0")
    n, F, G = int(n), _Cells("F", f), _Cells("G", g)
    phi, psi = _checked_map("phi", phi, F, G, n), _checked_map("psi", psi, G, F, n)

    for name, image, source, target in ("phi", phi, F, G), ("psi", psi, G, F):
        claims = (Claim(*_window(p, n), e, image[e], image[v]) for p, e, v in source.links)
        if broken := first_false(claims, target.links):
            raise BrokenDiagram(
                f"naturality of {name} fails at {source.describe(broken.cell)}: its image is not "
                f"inside the image of its endpoint at level {(broken.low + broken.high) // 4}"
            )
    for name, there, back, source in ("psi(phi(x))", phi, psi, F), ("phi(psi(x))", psi, phi, G):
        claims = (
            Claim(*_window(p, 2 * n), x, x, back[there[x]]) for x, p in enumerate(source.position)
        )
        if broken := first_false(claims, source.links):
            raise BrokenDiagram(
                f"the triangle fails at x = {source.describe(broken.cell)}: {name} holds "
                f"cell {broken.b}, which is not in x's own component of the window of radius 2n"
            )


def _window(position: int, n: int) -> tuple[int, int]:
    radius = 2 * n + 1 - position % 2
    return position - radius, position + radius


def listed_cells(name: str, values: Iterable[int], source: Any, target: Any) -> list[int]:
    """A map's entries, which must name a cell of the target for each cell of the source."""
    image = list(values)
    if len(image) != len(source.position):
        raise BrokenDiagram(
            f"{name} has {len(image)} entries for the {len(source.position)} cells of {source.name}"
        )
    for x, y in enumerate(image):
        if not isinstance(y, Integral) or not 0 <= y < len(target.position):
            raise BrokenDiagram(f"{name}[{x}] is {y}, which is not a cell of {target.name}")
    return [int(y) for y in image]


def _checked_map(
    name: str, values: Iterable[int], source: _Cells, target: _Cells, n: int
) -> list[int]:
    for x, y in enumerate(image := listed_cells(name, values, source, target)):
        low, high = _window(source.position[x], n)
        if not low <= target.position[y] <= high:
            raise BrokenDiagram(
                f"{name} sends {source.describe(x)} to {target.describe(y)}, outside its window"
            )
    return image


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
