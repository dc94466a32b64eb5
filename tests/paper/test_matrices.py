import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.examples import random_graph, torus
from mapperdist.paper import boundary_matrix, distance_matrix, inclusion_matrix
from tests import reference
from tests.paper.slow_loss import apart
from tests.strategies import graphs, relabelled

CELLS = st.sampled_from(["vertices", "edges"])


def images(matrix):
    """A map's matrix as a dict of cells, read through its blocks."""
    found = {}
    for level, (rows, columns) in matrix.blocks.items():
        assert set(matrix.columns.levels[columns]) == {level}
        for cell, column in zip(matrix.columns.cells[columns], matrix.block(level).T, strict=True):
            (found[cell],) = matrix.rows.cells[rows][column == 1]
    assert len(found) == matrix.array.nnz == len(matrix.columns.cells)
    return found


def check_distances(graph, cells):
    D, position = distance_matrix(graph, cells), reference.positions(graph)
    assert sorted(D.rows.cells) == [x for x, p in position.items() if p % 2 == (cells == "edges")]
    assert D.array.toarray().tolist() == [
        [
            apart(graph, a, b, position[a], 0) if position[a] == position[b] else 0
            for b in D.rows.cells
        ]
        for a in D.rows.cells
    ]


@given(graphs(8, 7, 3), CELLS)
def test_distances_follow_the_definition(graph, cells):
    check_distances(relabelled(graph), cells)


@pytest.mark.parametrize("cells", ["vertices", "edges"])
def test_distances_in_wide_levels(cells):
    check_distances(random_graph(25, 9, loops=4), cells)


def test_the_sides_of_a_loop_meet_at_its_nearer_end():
    D = distance_matrix(torus(6), "vertices")
    assert [D.block(level).max() for level in range(9)] == [0, 0, 1, 2, 3, 2, 1, 0, 0]
    assert distance_matrix(md.MapperGraph([4, 4]), "vertices").block(4)[0, 1] == math.inf


@given(graphs())
def test_up_is_the_upper_endpoint(graph):
    graph = relabelled(graph)
    down, up = (images(boundary_matrix(graph, end)) for end in ("down", "up"))
    for e, ends in enumerate(graph.edges.tolist(), start=graph.n_vertices):
        assert [down[e], up[e]] == sorted(ends, key=graph.levels.__getitem__)


@given(graphs(6, 7), st.integers(1, 2), CELLS)
def test_inclusions_hold_their_cells_and_compose(graph, n, cells):
    first, second = (
        inclusion_matrix(graph, n, cells),
        inclusion_matrix(graph, 2 * n, cells, start=n),
    )
    held = graph.smoothing(n).representatives
    for x, image in images(first).items():
        assert held[image] in reference.component_of(graph, x, int(graph.positions[x]), n)
    assert (second.array @ first.array != inclusion_matrix(graph, 2 * n, cells).array).nnz == 0


def test_labels():
    matrix = inclusion_matrix(torus(3), 1, "edges")
    assert repr(matrix) == "<BlockMatrix: 8 edges of F^1 by 8 edges of F>"
    assert matrix.columns.levels.tolist() == [0, 1, 1, 2, 2, 3, 3, 4]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: boundary_matrix(torus(3), "left"), "one of down, up"),
        (lambda: distance_matrix(torus(3), "V"), "one of vertices, edges"),
        (lambda: inclusion_matrix(torus(3), 1, "edges", start=2), "at least 2"),
        (lambda: distance_matrix(torus(3), "edges").block(9), "no edges at level 9"),
        (lambda: distance_matrix(md.MapperGraph([0] * 3000), "vertices"), "entries"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(md.InputError, match=message):
        call()
