"""Check an interleaving against the definition. No code here is shared with the solvers."""

from collections.abc import Iterable
from numbers import Integral

from mapperdist.certificate.checkers.claims import BrokenDiagram, Claim, first_false, listed_cells
from mapperdist.graphs.mapper_graph import MapperGraph


class _Cells:
    def __init__(self, name: str, graph: MapperGraph) -> None:
        levels, edges = graph.levels.tolist(), graph.edges.tolist()
        self.name, self.count = name, len(levels) + len(edges)
        self.position = [2 * level for level in levels] + [levels[u] + levels[v] for u, v in edges]
        self.links = [
            (2 * levels[v], len(levels) + e, v) for e, ends in enumerate(edges) for v in ends
        ]

    def describe(self, cell: int) -> str:
        level, is_edge = divmod(self.position[cell], 2)
        where = f"an edge from level {level} to {level + 1}" if is_edge else f"at level {level}"
        return f"cell {cell} of {self.name} ({where})"


def check(
    f: MapperGraph,
    g: MapperGraph,
    n: int,
    phi: Iterable[int],
    psi: Iterable[int],
    turns: object = (),
) -> None:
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
