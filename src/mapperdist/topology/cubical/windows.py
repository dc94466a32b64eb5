"""Windows: the components of a complex in the windows about many positions, called *sites*.

The sites are halved again and again, which makes a tree of *regions*. Each region takes over its
parent's graph, drops the nodes that none of its windows hold, and contracts each arc whose ends
lie in the same windows. What is left of a region s sites wide is about s nodes wide, however large
n is, and at a single site the nodes are the components. So the work is about cells times the depth
of the tree, and a look-up is one walk down it.

The root's graph is the vertices and edges, since a window that holds a cube holds one of its
vertices. At n = 0 that fails, and it is all the cubes, each joined to its faces.
"""

from typing import NamedTuple

import numpy as np

from mapperdist.graphs.cubes import MAX_LENSES
from mapperdist.support.arrays import NONE
from mapperdist.support.jit import Array, Record, inline_rule, spliced_rule
from mapperdist.support.jit.records import INT, LONG, record, several, two
from mapperdist.topology.cubical.pack import WAYS
from mapperdist.topology.levels.layer_cache import radius
from mapperdist.topology.union_find import earliest

# A cube of either complex, or a component in the window about a site.
CELL = record(
    site=INT,
    seed=INT,  # a node of the root's graph that is part of it
    nearest=INT,  # a cube in it
    weight=INT,  # its number of such nodes
    link=several(INT, WAYS),  # its first neighbour each way
    sibling=several(INT, WAYS),  # the next neighbour, that way, of the cell that links to it
)

SITE = record(
    first=LONG,  # its cubes are from this one up to the next site's
    key=LONG,  # as in CubePack
    position=several(LONG, MAX_LENSES),
    start=two(LONG),  # its components are start..stop: NEAR, in the other complex at radius n,
    stop=two(LONG),  # and FAR, in its own at 2n
)
NEAR, FAR = 0, 1

REGION = record(
    first=INT,  # its sites are first..stop
    stop=INT,
    middle=INT,  # where those of the second child start
    child=INT,  # the first; the second follows it
    labels=INT,  # where the table has its node for each of its parent's, or at one site the cell
    parent=INT,
    nodes=two(INT),  # the range of its own, which are kept only until its children are built
    arcs=two(INT),  # likewise
)

# Some seeds that every window of a region holds or lacks together.
NODE = record(
    cube=INT,  # the seed that was nearest the centre
    weight=INT,  # how many there are
    position=several(INT, MAX_LENSES),  # that cube's
)
ARC = record(
    ends=two(INT),  # nodes, counted from their region's first
)

# How much of each array is taken.
USED = record(
    cells=LONG,
    regions=LONG,
    table=LONG,
    cubes=several(LONG, 3),  # where each side's start, and their end
    sites=several(LONG, 3),  # likewise
    roots=several(LONG, 4),  # at 2 * layer + side, the region from which components are found
    n=LONG,
    ways=LONG,  # twice the number of lenses
    stop=LONG,  # another thread may set it
)

# Positions on one axis, for the region that is being built.
BOUNDS = record(
    some=two(INT),  # the range that is in some of its windows
    every=two(INT),  # and in all of them
    centre=INT,
)

_RECENT = 1 << 12


class Windows(NamedTuple):
    cells: Array
    sites: Array
    regions: Array
    table: Array
    nodes: Array
    arcs: Array
    recent: Array  # a hash table of arcs, which forgets; it keeps out most repeats
    bounds: Array  # of the region that is being built
    urgent: Array  # the vertices
    used: Array  # one record


def new_windows(cubes: int, room: int) -> Windows:
    """Windows for pairs of so many cubes, with room for so many cells in all."""
    return Windows(
        cells=np.empty(room, CELL),
        sites=np.empty(cubes + 1, SITE),
        regions=np.empty(4 * cubes, REGION),
        table=np.empty(16 * room, np.int32),
        nodes=np.empty(2 * room, NODE),
        arcs=np.empty(6 * room, ARC),
        recent=np.zeros(_RECENT, np.int32),
        bounds=np.empty(MAX_LENSES, BOUNDS),
        urgent=np.empty(cubes, np.int32),
        used=np.zeros(1, USED),
    )


@inline_rule
def locate(windows: Windows, side: int, layer: int, seed: int, site: int) -> int:
    """The component that holds one of a side's seeds, which lies in the site's window."""
    region = windows.regions[windows.used[0].roots[2 * layer + side]]
    node = windows.table[region.labels + seed]
    while region.child != NONE:
        region = windows.regions[region.child + (site >= region.middle)]
        node = windows.table[region.labels + node]
    return node


@spliced_rule
def find_components(windows: Windows, of: int, about: int, layer: int) -> bool:
    """Make a cell of each component of one side in the window about each of a side's sites, unless
    there is no room or the work is stopped."""
    used, regions = windows.used[0], windows.regions
    n, here = used.n * (1 + layer), used.regions + 1
    whole, used.regions, used.roots[2 * layer + of] = regions[here - 1], here + 1, here
    if not _whole_graph(windows, whole, used.cubes[of], used.cubes[of + 1], n):
        return False
    root = regions[here]
    root.first, root.stop, root.parent = used.sites[about], used.sites[about + 1], here - 1
    top = here
    while not used.stop:
        region = regions[here]
        _measure(windows, region, n)
        if not _contract(windows, region, regions[region.parent]):
            return False
        if region.stop - region.first > 1:
            _halve(windows, region, here)
            here = region.child
            continue
        if not _make_cells(windows, region, layer):
            return False
        while here != top and here != regions[regions[here].parent].child:
            here = regions[here].parent
        if here == top:
            return True
        here += 1
    return False


@inline_rule
def _whole_graph(windows: Windows, whole: Record, first: int, stop: int, n: int) -> bool:
    """Number the seeds, and give each cube one: its lowest vertex, or at n = 0 itself."""
    cells, nodes, arcs = windows.cells, 0, 0
    if stop - first > len(windows.nodes) or WAYS * (stop - first) > len(windows.arcs):
        return False
    for x in range(first, stop):
        cell, position, corner = cells[x], windows.sites[cells[x].site].position, x
        for axis in range(MAX_LENSES):
            if position[axis] % 2 and n:
                corner = cell.link[2 * axis]
        cell.seed = nodes if corner == x else cells[corner].seed
        if corner == x:
            node, nodes = windows.nodes[nodes], nodes + 1
            node.cube, node.weight = x, 1
            for axis in range(MAX_LENSES):
                node.position[axis] = position[axis]
    for x in range(first, stop):
        position = windows.sites[cells[x].site].position
        is_edge = position[0] % 2 + position[1] % 2 + position[2] % 2 == 1
        for way in range(WAYS):
            if position[way // 2] % 2 and (n == 0 or (is_edge and way % 2)):
                ends, arcs = windows.arcs[arcs].ends, arcs + 1
                ends[0], ends[1] = cells[x].seed, cells[cells[x].link[way]].seed
    whole.nodes[0], whole.nodes[1], whole.arcs[0], whole.arcs[1] = 0, nodes, 0, arcs
    return True


@inline_rule
def _measure(windows: Windows, region: Record, n: int) -> None:
    for axis in range(MAX_LENSES):
        low = high = windows.sites[region.first].position[axis]
        for site in range(region.first + 1, region.stop):
            low = min(low, windows.sites[site].position[axis])
            high = max(high, windows.sites[site].position[axis])
        bounds = windows.bounds[axis]
        bounds.some[0], bounds.some[1] = low - radius(low, n), high + radius(high, n)
        bounds.every[0], bounds.every[1] = high - radius(high, n), low + radius(low, n)
        bounds.centre = (low + high) // 2


@inline_rule
def _contract(windows: Windows, region: Record, parent: Record) -> bool:
    """Make the region's graph, above its parent's. Arcs count nodes from their region's first."""
    used, bounds, arcs = windows.used[0], windows.bounds, windows.arcs
    count, links = parent.nodes[1] - parent.nodes[0], parent.arcs[1] - parent.arcs[0]
    if (
        used.table + count > len(windows.table)
        or parent.nodes[1] + count > len(windows.nodes)
        or parent.arcs[1] + links > len(arcs)
    ):
        return False
    region.labels, used.table = used.table, used.table + count
    labels, old = windows.table[region.labels :], windows.nodes[parent.nodes[0] :]
    new, made = old[count:], 0

    for k in range(count):
        labels[k] = k if _is_in_some(bounds, old[k].position) else NONE
    kept = parent.arcs[1]
    for arc in range(parent.arcs[0], parent.arcs[1]):
        a, b = arcs[arc].ends[0], arcs[arc].ends[1]
        if labels[a] == NONE or labels[b] == NONE:
            continue
        if _are_in_the_same(bounds, old[a].position, old[b].position):
            a, b = earliest(labels, a), earliest(labels, b)
            labels[max(a, b)] = min(a, b)
        else:
            arcs[kept].ends[0], arcs[kept].ends[1], kept = a, b, kept + 1

    for k in range(count):
        if labels[k] == k:
            labels[k], new[made], made = made, old[k], made + 1
        elif labels[k] != NONE:
            labels[k] = labels[labels[k]]
            node = new[labels[k]]
            weight = node.weight + old[k].weight
            if _off_centre(bounds, old[k].position) < _off_centre(bounds, node.position):
                new[labels[k]] = old[k]
            node.weight = weight
    first = stop = parent.arcs[1]
    for arc in range(first, kept):
        a, b = labels[arcs[arc].ends[0]], labels[arcs[arc].ends[1]]
        slot = (61 * a + b) & (_RECENT - 1)
        last = windows.recent[slot]
        if not (first <= last < stop and arcs[last].ends[0] == a and arcs[last].ends[1] == b):
            arcs[stop].ends[0], arcs[stop].ends[1], windows.recent[slot] = a, b, stop
            stop += 1
    region.nodes[0], region.nodes[1] = parent.nodes[1], parent.nodes[1] + made
    region.arcs[0], region.arcs[1] = first, stop
    return True


@inline_rule
def _is_in_some(bounds: Array, position: Array) -> bool:
    inside = True
    for axis in range(MAX_LENSES):
        inside &= (bounds[axis].some[0] <= position[axis]) & (
            position[axis] <= bounds[axis].some[1]
        )
    return inside


@inline_rule
def _are_in_the_same(bounds: Array, a: Array, b: Array) -> bool:
    """On each axis they are level, or both within every window."""
    same = True
    for axis in range(MAX_LENSES):
        low, high, every = min(a[axis], b[axis]), max(a[axis], b[axis]), bounds[axis].every
        same &= (low == high) | ((every[0] <= low) & (high <= every[1]))
    return same


@inline_rule
def _off_centre(bounds: Array, position: Array) -> int:
    total = 0
    for axis in range(MAX_LENSES):
        total += abs(position[axis] - bounds[axis].centre)
    return total


@inline_rule
def _halve(windows: Windows, region: Record, here: int) -> None:
    """Split the sites at the highest bit in which their keys differ."""
    used, last, middle = windows.used[0], windows.sites[region.stop - 1].key, region.first
    differing = windows.sites[region.first].key ^ last
    while (windows.sites[middle].key ^ last) > (windows.sites[middle].key ^ last ^ differing):
        middle += 1
    region.middle, region.child, used.regions = middle, used.regions, used.regions + 2
    for k in range(2):
        child = windows.regions[region.child + k]
        child.first, child.stop = (middle if k else region.first), (region.stop if k else middle)
        child.parent = here


@inline_rule
def _make_cells(windows: Windows, region: Record, layer: int) -> bool:
    used, site = windows.used[0], windows.sites[region.first]
    start, stop = used.cells, used.cells + region.nodes[1] - region.nodes[0]
    if stop > len(windows.cells):
        return False
    site.start[layer], site.stop[layer], used.cells, region.child = start, stop, stop, NONE
    for label in range(region.labels, used.table):
        windows.table[label] += start
    for value in range(start, stop):
        cell, node = windows.cells[value], windows.nodes[region.nodes[0] + value - start]
        cell.site, cell.nearest, cell.weight = region.first, node.cube, node.weight
        cell.seed = windows.cells[node.cube].seed
        for way in range(WAYS):
            cell.link[way] = cell.sibling[way] = NONE
    return True
