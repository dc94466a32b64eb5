import math

from hypothesis import given, settings

from mapperdist import MapperGraph
from tests import reference
from tests.strategies import graphs


@settings(max_examples=200)
@given(graphs(nodes=9, height=7, loops=6))
def test_bars_match_the_definition(graph):
    bars, upside_down = graph.barcode(), MapperGraph(-graph.levels, graph.edges)
    spans = [graph.positions[list(c)] // 2 for c in reference.between(graph, -math.inf, math.inf)]
    assert bars.components.tolist() == sorted([span.min(), span.max()] for span in spans)
    assert bars.downward_branches.tolist() == reference.downward_bars(graph)
    assert bars.upward_branches.tolist() == sorted(
        [-high, -low] for low, high in reference.downward_bars(upside_down)
    )
    assert bars.loops.tolist() == reference.loop_bars(graph)
    assert (len(bars.components), len(bars.loops)) == (graph.n_components, graph.n_loops)
