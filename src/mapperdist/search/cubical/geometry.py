"""The geometry of complexes: a variable for each cube, and a value for each component of the other
complex in the window about it."""

from mapperdist.search.core import geometry
from mapperdist.search.core.barcode_bound import barcode_bound
from mapperdist.search.core.state import (
    INFINITE,
    NO_ROOM_FOR_LAYERS,
    READY,
    Search,
    declare,
    first_alive,
)
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, kernel
from mapperdist.support.jit.rules import answers
from mapperdist.topology.cubical.pack import WAYS, CubePack
from mapperdist.topology.cubical.windows import FAR, NEAR, Windows, find_components, locate

_WAY_BITS = 3


@answers(geometry.lower_bound, Windows)
def _lower_bound(windows: Windows, graphs: CubePack, search: Search, task: Record) -> int:
    """Forgetting all lenses but one cannot increase the distance."""
    f, g, lenses, greatest, bar = task.f, task.g, len(graphs.floor), 0.0, NONE
    for lens in range(lenses):
        task.f, task.g = f * lenses + lens, g * lenses + lens
        bound = barcode_bound(graphs.axes, search, task, windows.used[0], True)
        if bound > greatest:
            greatest, bar = bound, task.bar
    task.f, task.g, task.bar = f, g, bar
    return int(min(greatest, INFINITE))


@answers(geometry.prepare, Windows)
def _prepare(windows: Windows, graphs: CubePack, search: Search, task: Record, n: int) -> int:
    return lay_out(windows, graphs, search, task.f + 0, task.g + 0, n)  # as wide as Python's


@kernel
def lay_out(windows: Windows, graphs: CubePack, search: Search, f: int, g: int, n: int) -> int:
    """Find the values and homes of two complexes. Return READY, or NO_ROOM_FOR_LAYERS."""
    used = windows.used[0]
    used.n, used.ways, used.regions, used.table = n, 2 * len(graphs.floor), 0, 0
    for side in range(2):
        _copy(windows, graphs, g if side else f, side)
    used.cells = windows.sites[used.sites[2]].first = used.cubes[2]
    for turn in range(4):
        side, layer = turn % 2, turn // 2
        if not find_components(windows, side, side if layer == FAR else 1 - side, layer):
            return NO_ROOM_FOR_LAYERS
    for side in range(2):
        _link_values(windows, side)
        _declare(windows, search, side)
    search.status[0].work -= used.table >> 2
    return READY


@inline_rule
def _copy(windows: Windows, graphs: CubePack, graph: int, side: int) -> None:
    """Copy in a complex's cubes, list its sites, and link each cube to its faces."""
    used, packed, keys = windows.used[0], graphs.cells, graphs.keys
    first, stop = graphs.cell_starts[graph], graphs.cell_starts[graph + 1]
    shift, sites = used.cubes[side] - first, used.sites[side]
    for x in range(first, stop):
        if x == first or keys[x] != keys[x - 1]:
            site, sites = windows.sites[sites], sites + 1
            site.first, site.key = x + shift, keys[x]
            for axis in range(len(site.position)):
                site.position[axis] = packed[x].position[axis]
        cell = windows.cells[x + shift]
        cell.site = sites - 1
        for way in range(WAYS):
            cell.link[way] = cell.sibling[way] = NONE
    for x in range(first, stop):
        for way in range(used.ways):
            if packed[x].faces[way] != NONE:
                _link(windows.cells, x + shift, packed[x].faces[way] + shift, way)
    used.cubes[side + 1], used.sites[side + 1] = stop + shift, sites


@inline_rule
def _link(cells: Array, x: int, face: int, way: int) -> None:
    cells[x].link[way] = face
    cells[x].sibling[way ^ 1], cells[face].link[way ^ 1] = cells[face].link[way ^ 1], x


@inline_rule
def _link_values(windows: Windows, side: int) -> None:
    """Link each value at the side's sites to its faces, the values that hold it at theirs."""
    used, cells = windows.used[0], windows.cells
    for here in range(used.sites[side], used.sites[side + 1]):
        site = windows.sites[here]
        for way in range(used.ways):
            if site.position[way // 2] % 2:
                there = cells[cells[site.first].link[way]].site
                for value in range(site.start[NEAR], site.stop[NEAR]):
                    face = locate(windows, 1 - side, NEAR, cells[value].seed, there)
                    _link(cells, value, face, way)


@inline_rule
def _declare(windows: Windows, search: Search, side: int) -> None:
    """Declare the side's cubes, and make each the `nearest` of its component at its position."""
    used, cells, sites = windows.used[0], windows.cells, windows.sites
    twin, last = used.sites[1 - side], used.sites[2 - side] - 1
    own = search.sides[side]
    own.urgent = 0
    for x in range(used.cubes[side], used.cubes[side + 1]):
        cell, site = cells[x], sites[cells[x].site]
        while twin < last and sites[twin].key < site.key:
            twin += 1
        if sites[twin].key == site.key:
            cells[locate(windows, side, NEAR, cell.seed, twin)].nearest = x

        # A triangle holds of itself where there is no other home, and at a cube's faces.
        home, guarded = site.start[FAR], site.stop[FAR] - site.start[FAR] > 1
        if guarded:
            home = locate(windows, side, FAR, cell.seed, cell.site)
        for way in range(used.ways):
            guarded &= site.position[way // 2] % 2 == 1 or cell.link[way] == NONE

        is_vertex = True
        for axis in range(len(site.position)):
            is_vertex &= site.position[axis] % 2 == 0
        declare(search.variables[x], side, home, guarded, 0)
        windows.urgent[used.cubes[side] + own.urgent] = x
        own.urgent += is_vertex


@answers(geometry.write_witness, Windows)
def _write(
    windows: Windows, graphs: CubePack, search: Search, task: Record, witness: Array
) -> None:
    """For each cube, one of the component that it goes to, both as they stand in the windows."""
    if graphs.cell_starts[task.f] < graphs.cell_starts[task.f + 1]:
        for x in range(windows.used[0].cubes[2]):
            witness[x] = windows.cells[search.options[first_alive(search, x)].value].nearest


@answers(geometry.urgent, Windows)
def _urgent(windows: Windows, graphs: CubePack, search: Search, side: int, rank: int) -> int:
    return windows.urgent[windows.used[0].cubes[side] + rank]


@answers(geometry.next_link, Windows)
def _next_link(windows: Windows, x: int, link: int) -> int:
    """A link is the neighbour, with the way in its low bits."""
    y = way = NONE
    if link != NONE:
        way = link % (1 << _WAY_BITS)
        y = windows.cells[link >> _WAY_BITS].sibling[way]
    while y == NONE and way + 1 < windows.used[0].ways:
        way += 1
        y = windows.cells[x].link[way]
    return NONE if y == NONE else (y << _WAY_BITS) + way


@answers(geometry.link_end, Windows)
def _link_end(windows: Windows, link: int) -> tuple[int, int]:
    return link >> _WAY_BITS, link % (1 << _WAY_BITS)


@answers(geometry.rivals, Windows)
def _rivals(windows: Windows, search: Search, x: int) -> tuple[int, int]:
    site = windows.cells[x].site
    return windows.sites[site].first, windows.sites[site + 1].first


@answers(geometry.list_all, Windows)
def _list_all(windows: Windows, search: Search, x: int) -> int:
    site = windows.sites[windows.cells[x].site]
    for value in range(site.start[NEAR], site.stop[NEAR]):
        search.found[value - site.start[NEAR]] = value
    return site.stop[NEAR] - site.start[NEAR]


@answers(geometry.is_plausible, Windows)
def _is_plausible(windows: Windows, search: Search, x: int, value: int) -> bool:
    """A 0-interleaving is an isomorphism, so it keeps the number of cubes round each."""
    home = windows.cells[search.variables[x].home]
    return windows.used[0].n > 0 or windows.cells[value].weight == home.weight


@answers(geometry.representatives, Windows)
def _representatives(windows: Windows, search: Search, x: int, value: int) -> tuple[int, int]:
    return windows.cells[value].nearest + 0, NONE + 0  # of one type, so that a loop can take both


@answers(geometry.comes_home, Windows)
def _comes_home(windows: Windows, search: Search, x: int, via: int, value: int) -> bool:
    variable, seed = search.variables[x], windows.cells[value].seed
    return locate(windows, variable.side, FAR, seed, windows.cells[x].site) == variable.home


@answers(geometry.dissimilarity, Windows)
def _dissimilarity(windows: Windows, search: Search, x: int, value: int) -> int:
    """Prefer a value that comes near x, and then one whose size is in step with the home's."""
    image, home = windows.cells[value], windows.cells[search.variables[x].home]
    here, there = windows.sites[image.site], windows.sites[windows.cells[image.nearest].site]
    gap = 0
    for axis in range(len(here.position)):
        gap = max(gap, abs(here.position[axis] - there.position[axis]))
    return gap + 4 * abs(2 * image.weight - home.weight) // (2 * image.weight + home.weight)
