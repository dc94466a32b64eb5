"""Check an interleaving against the definition. No code here is shared with the solvers."""

from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import NamedTuple

from mapperdist.graph import MapperGraph


class BrokenDiagram(ValueError):
    """The maps are not an interleaving."""


class _Claim(NamedTuple):
    """On behalf of `cell`: `a` and `b` are connected in the window about `position`."""

    position: int
    cell: int
    a: int
    b: int


class _Cells:
    def __init__(self, name: str, graph: MapperGraph) -> None:
        levels, edges = graph.levels.tolist(), graph.edges.tolist()
        self.name = name
        self.position = [2 * level for level in levels] + [levels[u] + levels[v] for u, v in edges]
        self.incidences = [(len(levels) + e, v) for e, ends in enumerate(edges) for v in ends]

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
        claims = (_Claim(source.position[v], e, image[e], image[v]) for e, v in source.incidences)
        if broken := _first_false(claims, target, n):
            raise BrokenDiagram(
                f"naturality of {name} fails at {source.describe(broken.cell)}: its image is not "
                f"inside the image of its endpoint at level {broken.position // 2}"
            )
    for name, there, back, source in ("psi(phi(x))", phi, psi, F), ("phi(psi(x))", psi, phi, G):
        claims = (_Claim(p, x, x, back[there[x]]) for x, p in enumerate(source.position))
        if broken := _first_false(claims, source, 2 * n):
            raise BrokenDiagram(
                f"the triangle fails at x = {source.describe(broken.cell)}: {name} holds "
                f"cell {broken.b}, which is not in x's own component of the window of radius 2n"
            )


def _window(position: int, n: int) -> range:
    radius = 2 * n + 1 - position % 2
    return range(position - radius, position + radius + 1)


def _checked_map(
    name: str, values: Iterable[int], source: _Cells, target: _Cells, n: int
) -> list[int]:
    image = list(values)
    if len(image) != len(source.position):
        raise BrokenDiagram(
            f"{name} has {len(image)} entries for the {len(source.position)} cells of {source.name}"
        )
    for x, y in enumerate(image):
        if not isinstance(y, Integral) or not 0 <= y < len(target.position):
            raise BrokenDiagram(f"{name}[{x}] is {y}, which is not a cell of {target.name}")
        if target.position[y] not in _window(source.position[x], n):
            raise BrokenDiagram(
                f"{name} sends {source.describe(x)} to {target.describe(y)}, outside its window"
            )
    return [int(y) for y in image]


def _first_false(claims: Iterable[_Claim], cells: _Cells, n: int) -> _Claim | None:
    """Halve the claims by position, joining at each step what all of a half's windows hold."""
    parent: dict[int, int] = {}
    size = [1] * len(cells.position)

    def root(cell: int) -> int:
        while cell in parent:
            cell = parent[cell]
        return cell

    def false(claims: list[_Claim], incidences: list[tuple[int, int]]) -> Iterator[_Claim]:
        lowest, highest = _window(claims[0].position, n), _window(claims[-1].position, n)
        in_all, in_some = range(highest.start, lowest.stop), range(lowest.start, highest.stop)
        joined, pending = [], []
        for edge, vertex in incidences:
            p, q = cells.position[edge], cells.position[vertex]
            if p in in_all and q in in_all:
                small, large = sorted((root(edge), root(vertex)), key=size.__getitem__)
                if small != large:
                    parent[small] = large
                    size[large] += size[small]
                    joined.append(small)
            elif p in in_some and q in in_some:
                pending.append((edge, vertex))
        if pending:
            yield from false(claims[: len(claims) // 2], pending)
            yield from false(claims[len(claims) // 2 :], pending)
        else:
            yield from (claim for claim in claims if root(claim.a) != root(claim.b))
        for small in reversed(joined):
            size[parent.pop(small)] -= size[small]

    ordered = sorted(claims)
    return next(false(ordered, cells.incidences), None) if ordered else None
