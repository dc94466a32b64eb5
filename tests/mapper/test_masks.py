from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist import InputError, Mapper, MapperWarning


def drawn(*rows):
    return np.array([[mark == "#" for mark in row] for row in rows])


def ring(size=61, hole=0.5):
    radius = np.hypot(*np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j])
    return (radius <= 1) & (radius >= hole)


def network(levels, edges):
    graph = nx.MultiGraph()
    graph.add_nodes_from((v, {"level": level}) for v, level in enumerate(levels))
    graph.add_edges_from(edges)
    return graph


def reference(mask, lens, intervals, overlap):
    """Pixel by pixel, in fractions: two pixels join in a band that meets their common corners."""
    pixels = [tuple(pixel) for pixel in np.argwhere(mask).tolist()]
    corners = {p: set(product(*((i, i + 1) for i in p))) for p in pixels}
    value = {corner: Fraction(lens(corner)) for own in corners.values() for corner in own}
    low, step = min(value.values()), (max(value.values()) - min(value.values())) / intervals
    radius = step / (1 - Fraction(overlap)) / 2

    def components(first, last):
        start, end = (
            low + step * (2 * last + 1) / 2 - radius,
            low + step * (2 * first + 1) / 2 + radius,
        )

        def meets(points):
            values = [value[point] for point in points]
            return values and min(values) <= end and max(values) >= start

        band = nx.Graph()
        band.add_nodes_from(p for p in pixels if meets(corners[p]))
        band.add_edges_from(
            (p, q) for p, q in combinations(band, 2) if meets(corners[p] & corners[q])
        )
        return list(nx.connected_components(band))

    vertices = [(i, part) for i in range(intervals) for part in components(i, i)]
    edges = [
        [v for v, (level, whole) in enumerate(vertices) if level in (i, i + 1) and part <= whole]
        for i in range(intervals - 1)
        for part in components(i, i + 1)
    ]
    return network([level for level, _ in vertices], edges)


def assert_same(graph, expected):
    found = network(graph.levels.tolist(), graph.edges.tolist())
    assert Counter(graph.levels.tolist()) == Counter(dict(expected.nodes("level")).values())
    assert nx.vf2pp_is_isomorphic(found, expected, node_label="level")


@pytest.mark.parametrize("seed", range(60))
def test_bands_agree_with_the_reference(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random((7, 8) if seed % 3 else (3, 4, 4)) < (0.55 if seed % 3 else 0.3)
    intervals, overlap = int(rng.integers(1, 12)), rng.choice([0, 0, 0.25, 0.75])
    mapper = dict(intervals=intervals, overlap=overlap, components="all")  # noqa: C408

    vector = rng.choice([-2, -1, 0, 1, 3], mask.ndim, replace=False)
    along_axes = (vector * [1, -1, 1][: mask.ndim])[::-1]
    expected = reference(mask, lambda corner: int(along_axes @ corner), intervals, overlap)
    assert_same(Mapper(lens=vector, **mapper).graph(mask), expected)

    centres = np.argwhere(mask) + 0.5
    for name, lens in {
        "radial": lambda corner: np.linalg.norm(corner - centres.mean(axis=0)),
        "eccentricity": lambda corner: np.linalg.norm(corner - centres, axis=1).mean(),
    }.items():
        expected = reference(mask, lens, intervals, overlap)
        assert_same(Mapper(lens=name, **mapper).graph(mask), expected)


def test_up_is_up():
    fork = drawn("#.#", "#.#", "###", ".#.")
    for lens in None, "y", 1, "0,1", lambda points: points[:, 1]:
        widths = np.bincount(Mapper(lens=lens).graph(fork).levels)
        assert (widths[0], widths[-1]) == (1, 2)
    widths = np.bincount(Mapper(lens="x").graph(drawn("###", "#..", "###")).levels)
    assert (widths[0], widths[-1]) == (1, 2)


def test_a_hole_between_two_levels_is_a_pair_of_parallel_edges():
    graph = Mapper(intervals=2).graph(ring())
    assert (graph.levels.tolist(), graph.edges.tolist()) == ([0, 1], [[0, 1], [0, 1]])


def test_fewer_rows_than_intervals_leave_no_gap():
    graph = Mapper().graph(drawn("#.", ".#"))
    assert (graph.levels.tolist(), graph.n_components) == (list(range(21)), 1)


def test_the_graph_does_not_depend_on_the_resolution():
    mask = drawn("#####", "#..##", "#####", "#...#")
    assert Mapper().graph(mask.repeat(9, 0).repeat(9, 1)).barcode().loops.tolist() == [[10, 15]]
    assert Mapper().graph(mask).barcode().loops.tolist() == [[10, 15]]


def test_an_upright_solid_torus_has_a_loop_and_a_flat_one_has_none():
    flat = np.stack([ring(21)] * 3)
    assert Mapper().graph(flat).n_loops == 0
    assert Mapper().graph(flat.swapaxes(0, 1)).n_loops == 1


def test_values_on_pixels_equal_the_function_that_gives_them():
    mask = ring()
    values = np.indices(mask.shape)[1] ** 2
    graph = Mapper(lens=values).graph(mask)
    assert graph == Mapper(lens=lambda points: points[:, 0] ** 2).graph(mask)
    assert graph.n_loops == 1
    assert Mapper(lens=np.ones(mask.shape)).graph(mask).levels.tolist() == [0]


def test_the_principal_axis_turns_with_the_shape():
    key = drawn("####......", "#..#######", "####...#.#")
    mapper = Mapper(lens="pca")
    for moved in np.rot90(key), key[::-1, ::-1], key.T:
        assert md.distance(mapper.graph(key), mapper.graph(moved)).value == 0


def test_a_speck_neither_stays_nor_sets_the_range():
    clean = np.pad(ring(), 40)
    specked = clean.copy()
    specked[0, :2] = True
    with pytest.warns(MapperWarning, match="kept 1 of 2 components"):
        assert Mapper().graph(specked) == Mapper().graph(clean)
    with pytest.warns(MapperWarning, match="kept 1 of 2 components"):
        assert Mapper(components=3).graph(specked) == Mapper().graph(clean)
    for rule in 2, "all":
        assert Mapper(components=rule).graph(specked).n_components == 2


def test_a_blank_image_gives_the_empty_graph():
    with pytest.warns(MapperWarning, match="no foreground"):
        assert Mapper().graph(np.zeros((4, 4), bool)).n_vertices == 0


def test_a_shared_cover_keeps_sizes_apart():
    short, tall = Mapper(scale="shared", intervals=4).graphs(
        [np.ones((h, 2), bool) for h in (3, 8)]
    )
    assert (short.levels.tolist(), tall.levels.tolist()) == ([0, 1], [0, 1, 2, 3])
    assert (tall.step, tall.origin, tall.scaled_to) == (2, 0.5, None)


@pytest.mark.parametrize(
    ("options", "mask", "message"),
    [
        ({}, np.ones(3, bool), "2 or 3 dimensions"),
        ({"lens": "z"}, ring(), "columns are 0 to 1"),
        ({"lens": np.ones((3, 3))}, ring(), "shape"),
        ({"metric": "precomputed"}, ring(), "not a distance matrix"),
        ({"lens": "x", "intervals": 500_000}, ring(201), "fewer intervals"),
    ],
)
def test_refusals(options, mask, message):
    with pytest.raises(InputError, match=message):
        Mapper(**options).graph(mask)


def test_a_picture_is_not_taken_for_a_cloud(tmp_path):
    picture = Image.fromarray(np.pad(ring(), 2)).convert("L")
    with pytest.raises(md.InputError, match="read_mask"):
        Mapper().graph(picture)
    picture.save(tmp_path / "ring.png")
    assert Mapper().graph(md.read_mask(tmp_path / "ring.png")).n_loops == 1
