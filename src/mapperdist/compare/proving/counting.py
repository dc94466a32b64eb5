"""Counting: points whose images must all differ, with fewer places than points to go to.

Case analysis alone would try every permutation of a symmetric shape's legs.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from mapperdist.certificate.refutation.space import Band, inside, widened
from mapperdist.compare.proving.clashes import Point, Scene, Table
from mapperdist.support.arrays import NONE

_LEAST = 3  # points that are worth counting


class Count:
    """For each of some points, its choices by their group. Choices in one group all clash.

    Here each point's choices are numbered from its first, which keeps the sets small.
    """

    def __init__(self, options: dict[int, dict[int, int]]) -> None:
        self.options = options
        self.holder: dict[int, int] = {}  # the point that has each group, in the latest matching
        self.held: dict[int, int] = {}

    def crowd(self, alive: dict[int, int]) -> tuple[list[int], list[int]] | None:
        """Some points, and the fewer groups that hold all their living choices; if there are."""
        options, holder, held = self.options, self.holder, self.held
        for point, group in list(held.items()):
            if not options[point][group] & alive[point]:
                del held[point], holder[group]
        for start in options.keys() - held.keys():
            queue, came_from, free = [start], dict[int, int](), NONE
            for point in queue:
                for group, choices in options[point].items():
                    if group not in came_from and choices & alive[point]:
                        came_from[group] = point
                        if group not in holder:
                            free = group
                            break
                        queue.append(holder[group])
                if free != NONE:
                    break
            else:
                return queue, list(came_from)
            while free != NONE:
                holder[free] = point = came_from[free]
                free, held[point] = held.get(point, NONE), free
        return None


def counts(table: Table, numbers: Sequence[int]) -> Iterator[Count]:
    """The counts that may help among some of a table's points."""
    scene = table.scene
    for side, space in enumerate(scene.spaces):
        points = {k: table.points[k] for k in numbers if table.points[k].side == side}
        own = {k: space.band(point.at, point.at) for k, point in points.items()}
        for direction in range(len(space.directions)):
            order = sorted(points, key=lambda k: own[k][direction])
            options = _by_tips(table, side, direction, {k: own[k][direction] for k in order})
            if len(options) >= _LEAST:
                yield Count(options)
            seen = set()
            for band in _bands(scene, side, direction, [*points.values()], [*own.values()]):
                home, first = scene.components(side, widened(band, 2 * scene.n)), dict[int, int]()
                for k in order:
                    if inside(own[k], band):
                        first.setdefault(home[points[k].cell], k)
                if len(first) >= _LEAST and (key := frozenset(first.values())) not in seen:
                    seen.add(key)
                    wider = widened(band, scene.n)
                    yield Count({k: scene.grouped(points[k], wider) for k in first.values()})


def _bands(
    scene: Scene, side: int, direction: int, points: list[Point], own: list[Band]
) -> list[Band]:
    """Those that stop just short of where two points' homes join; and the points' own heights."""
    joins = {
        band[direction]
        for a, b in combinations(points, 2)
        for band in scene.joining_bands(side, a.cell, b.cell)
    }
    halves = [_half(scene, direction, end - 2 * scene.n - 1) for end in sorted(joins, reverse=True)]
    return halves + ([] if direction else sorted(set(own)))


def _by_tips(
    table: Table, side: int, direction: int, heights: dict[int, int]
) -> dict[int, dict[int, int]]:
    """Points that are still the eldest 2n further on have images whose eldest tips differ."""
    scene, options = table.scene, dict[int, dict[int, int]]()
    reach = scene.spaces[1 - side].reach
    for k, height in heights.items():
        home = scene.components(side, _half(scene, direction, height + 2 * scene.n))
        if all(home[table.points[k].cell] != home[table.points[j].cell] for j in options):
            component = scene.components(1 - side, _half(scene, direction, height + scene.n))
            eldest: dict[int, int] = {}
            for cell in sorted(component, key=lambda cell: reach[cell][direction]):
                eldest.setdefault(component[cell], cell)
            tips = {cell: eldest[c] for cell, c in component.items()}
            options[k] = scene.grouped_by(table.points[k], tips)
    return options


def _half(scene: Scene, direction: int, end: int) -> Band:
    return tuple(
        end if k == direction else scene.far for k in range(len(scene.spaces[0].directions))
    )
