"""Mapper graphs get the same answers from the engine for real values."""

import math

import pytest

import mapperdist as md
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.examples import line, random_graph, torus
from mapperdist.search.real.chains import ChainEngine
from tests.strategies import known_pairs


def by_chains(f, g, route=routes.by_search):
    bracket = Bracket(f, g, None, within=(ChainEngine(ChainEngine.pack([f, g])), 0, 1))
    routes.close(bracket, route)
    assert bracket.settled
    if bracket.upper == ChainEngine.infinite:
        return math.inf
    bracket.witness.verify()
    assert type(bracket.upper) is type(bracket.lower) is int
    return bracket.upper


@pytest.mark.parametrize(("route", "step"), [(routes.by_search, 1), (routes.by_sat, 10)])
@pytest.mark.compiled
def test_known_pairs(route, step):
    for pair in known_pairs()[::step]:
        assert by_chains(pair["f"], pair["g"], route) == pair["distance"]


@pytest.mark.compiled
def test_a_pack_of_many():
    pairs = known_pairs()
    tasks = ChainEngine.new_tasks(range(1, 801, 2), range(2, 801, 2))
    graphs = [md.MapperGraph([]), *(pair[side] for pair in pairs for side in "fg")]
    ChainEngine(ChainEngine.pack(graphs)).narrow(tasks, 10**7)
    for name, known in ("bound", "barcode_bound"), ("lower", "distance"), ("upper", "distance"):
        assert tasks[name].tolist() == [min(p[known], ChainEngine.infinite) for p in pairs]


@pytest.mark.compiled
def test_tall_graphs():
    assert by_chains(md.MapperGraph([]), md.MapperGraph([])) == 0
    assert by_chains(line(0, 1003), torus(1001)) == md.distance(line(0, 1003), torus(1001)).value
    for seed in range(20):
        f, g = (random_graph(12, 40, loops=seed % 5, seed=seed + k) for k in (0, 50))
        assert by_chains(f, g) == md.distance(f, g).value
