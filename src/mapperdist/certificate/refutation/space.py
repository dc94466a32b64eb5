"""Space: a graph or complex as linked cells, and its components within a band."""

from collections.abc import Callable, Iterable, Sequence
from operator import le

Heights = tuple[int, ...]  # one for each lens, scaled to whole numbers
Direction = tuple[int, int]  # a lens, and 1 for up or -1 for down

# How far a band goes in each direction: (high, -low) for a graph, and likewise for each lens of a
# complex. A merge tree's bands have no end on the side of its leaves, and so just one entry.
Band = tuple[int, ...]


def inside(band: Band, other: Band) -> bool:
    return all(map(le, band, other))


def widened(band: Band, n: int) -> Band:
    return tuple(end + n for end in band)


class Space:
    """Cells keep their numbers in the certificate, and each is linked to its faces and they to it.

    Where a path of several cells only rises, one stands for all: its part in any band is connected.
    """

    def __init__(
        self,
        extents: dict[int, tuple[Heights, Heights]],
        links: dict[int, list[int]],
        directions: Sequence[Direction],
    ) -> None:
        self.extents, self.links, self.directions = extents, links, directions
        self.n_lenses = 1 + max(lens for lens, _ in directions)
        regular = {cell for cell in links if self._is_regular(cell)}
        self.stand_in = pieces(links, links, lambda a, b: a in regular or b in regular)
        self.neighbours: dict[int, set[int]] = {cell: set() for cell in self.stand_in.values()}
        self.spans: dict[int, tuple[Heights, Heights]] = {}
        for cell, own in self.stand_in.items():
            self.neighbours[own] |= {self.stand_in[other] for other in links[cell]} - {own}
            (low, high), (lowest, highest) = extents[cell], self.spans.get(own, extents[cell])
            self.spans[own] = min(low, lowest), max(high, highest)
        # A cell meets a band that goes up to its low end, and down to its high end.
        self.reach = {cell: self.band(high, low) for cell, (low, high) in self.spans.items()}
        self.size = len(self.reach) + sum(map(len, self.neighbours.values()))

    def band(self, low: Heights, high: Heights) -> Band:
        return tuple(high[lens] if sign > 0 else -low[lens] for lens, sign in self.directions)

    def components(self, band: Band) -> dict[int, int]:
        """The component of each stand-in that meets the band."""
        cells = [cell for cell, reach in self.reach.items() if all(map(le, reach, band))]
        return pieces(cells, self.neighbours)

    def ends(self) -> Band:
        """The extreme height in each direction, signed as in `reach`."""
        return tuple(map(min, zip(*self.reach.values(), strict=True)))

    def height(self) -> int:
        """The greatest under any lens."""
        lows, highs = (zip(*ends, strict=True) for ends in zip(*self.spans.values(), strict=True))
        return max(max(high) - min(low) for low, high in zip(lows, highs, strict=True))

    def parts(self) -> list["Space"]:
        """The components, in the order of their first vertices."""
        members: dict[int, list[int]] = {}
        for cell, first in sorted(pieces(self.links, self.links).items()):
            members.setdefault(first, []).append(cell)
        if len(members) == 1:
            return [self]
        return [
            Space({c: self.extents[c] for c in cs}, {c: self.links[c] for c in cs}, self.directions)
            for cs in members.values()
        ]

    def _is_regular(self, cell: int) -> bool:
        """Whether it is a graph's vertex with just one edge below, and one above."""
        low, high = self.extents[cell]
        if self.n_lenses > 1 or low != high or len(self.links[cell]) != 2:
            return False
        first, second = (self.extents[edge][0] < low for edge in self.links[cell])
        return first != second


def space_of(
    vertices: Sequence[Heights], cubes: Iterable[Sequence[int]], directions: Sequence[Direction]
) -> Space:
    """From the vertices' heights, and the vertices of each further cell: edges, then squares."""
    extents = {v: (at, at) for v, at in enumerate(vertices)}
    links: dict[int, list[int]] = {v: [] for v in extents}
    number: dict[tuple[int, ...], int] = {(v,): v for v in extents}
    for cell, cube in enumerate(cubes, len(vertices)):
        corners = [vertices[v] for v in cube]
        extents[cell] = low, high = min(corners), max(corners)
        number[tuple(cube)], links[cell] = cell, []
        for lens, ends in enumerate(zip(low, high, strict=True)):
            for end in ends if ends[0] != ends[1] else ():
                face = number[tuple(v for v in cube if vertices[v][lens] == end)]
                links[cell].append(face)
                links[face].append(cell)
    return Space(extents, links, directions)


def pieces(
    cells: Iterable[int],
    links: dict[int, list[int]] | dict[int, set[int]],
    follow: Callable[[int, int], bool] | None = None,
) -> dict[int, int]:
    """For each of some cells, the first that is linked to it through them. `follow` picks links."""
    first = dict.fromkeys(cells, -1)
    for start, known in first.items():
        if known < 0:
            first[start], stack = start, [start]
            while stack:
                for other in links[cell := stack.pop()]:
                    if first.get(other) == -1 and (follow is None or follow(cell, other)):
                        first[other] = start
                        stack.append(other)
    return first
