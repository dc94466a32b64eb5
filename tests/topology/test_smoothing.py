import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapperdist import InputError, MapperGraph, examples
from tests import reference
from tests.strategies import graphs


@settings(max_examples=150)
@given(graphs(nodes=8, height=12, loops=3), st.integers(0, 5))
def test_cells_are_the_components_of_the_windows(graph, n):
    smoothing = graph.smoothing(n)
    cells, own, positions = (
        np.arange(len(graph.positions)),
        graph.positions,
        smoothing.graph.positions,
    )
    holds = [
        frozenset(cells[smoothing.locate(cells, p) == c].tolist()) for c, p in enumerate(positions)
    ]
    for p in range(-2 * n - 5, 2 * n + 27):
        found = [holds[c] for c in np.flatnonzero(positions == p)]
        assert sorted(found, key=min) == sorted(reference.components(graph, p, n), key=min)
    for c, cell in enumerate(smoothing.representatives):
        assert cell in holds[c]
        assert abs(own[cell] - positions[c]) == min(abs(own[x] - positions[c]) for x in holds[c])
    for edge, ends in enumerate(smoothing.graph.edges, start=smoothing.graph.n_vertices):
        assert all(holds[edge] <= holds[end] for end in ends)
    assert all(x in holds[c] and positions[c] == own[x] for x, c in enumerate(smoothing.inclusion))


def test_a_loop_shrinks_by_2n_and_the_ends_grow_by_n():
    bars = examples.torus(11).smoothing(3).graph.barcode()
    assert bars.loops.tolist() == [[4, 9]]
    assert bars.components.tolist() == [[-3, 16]]


def test_levels_far_from_zero_are_kept():
    graph = MapperGraph([10**12, 10**12 + 1], [(0, 1)])
    assert graph.smoothing(1).graph.levels.tolist() == [10**12 + k for k in range(-1, 3)]


@pytest.mark.parametrize(("n", "cause"), [(-1, "at least 0"), (0.5, "whole"), (10**12, "span")])
def test_bad_n_is_refused(n, cause):
    with pytest.raises(InputError, match=cause):
        examples.line(0, 2).smoothing(n)


@pytest.mark.compiled
def test_an_oversized_smoothing_is_refused():
    with pytest.raises(InputError, match="limit"):
        MapperGraph([0] * 1000).smoothing(100_000)
