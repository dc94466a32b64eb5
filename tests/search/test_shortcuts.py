"""No shortcut may change an answer, so each is forced on and off."""

import math

import pytest
from hypothesis import given, settings

import mapperdist as md
from mapperdist.compare.bracket import Bracket
from mapperdist.examples import random_graph, star
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.state import INFINITE
from mapperdist.search.levels import engine
from mapperdist.search.levels.engine import LevelEngine
from mapperdist.support import tuning
from mapperdist.topology.levels.layer_cache import new_layer_cache
from mapperdist.topology.levels.pack import pack
from tests import reference
from tests.strategies import graphs, known_pairs, relabelled

AMPLE = 10**9
connected = graphs(connected=True)
middling = [
    (random_graph(14, 8, loops=seed % 4, seed=seed), random_graph(14, 8, loops=2, seed=seed + 99))
    for seed in range(60)
]


def barcode_bound(f, g):
    tasks = LevelEngine.new_tasks([0], [1])
    LevelEngine(pack([f, g])).narrow(tasks, effort=0)
    return math.inf if tasks[0].bound == INFINITE else tasks[0].bound


def by_search_alone(f, g, greedy, barcode):
    bracket = Bracket(f, g, None)
    bracket.engine.starts_greedy = greedy
    bracket.search(AMPLE, barcode=barcode)
    assert bracket.settled
    bracket.witness.verify()
    return bracket.upper


def test_the_barcode_bound_on_known_pairs():
    pairs = known_pairs()
    assert [barcode_bound(p["f"], p["g"]) for p in pairs] == [p["barcode_bound"] for p in pairs]


@given(graphs(), graphs())
def test_the_barcode_bound_is_never_too_high(f, g):
    assert barcode_bound(f, g) <= reference.distance(f, g)


@pytest.mark.parametrize("barcode", [True, False])
@pytest.mark.parametrize("greedy", [True, False])
class TestTheSearchAlone:
    @settings(max_examples=50)
    @given(f=connected, g=connected)
    def test_agrees_with_the_definition(self, greedy, barcode, f, g):
        assert by_search_alone(f, g, greedy, barcode) == reference.distance(f, g)

    @pytest.mark.compiled
    def test_on_known_pairs(self, greedy, barcode):
        for pair in known_pairs():
            if pair["distance"] < math.inf:
                assert by_search_alone(pair["f"], pair["g"], greedy, barcode) == pair["distance"]

    @pytest.mark.compiled
    def test_counts_legs(self, greedy, barcode):
        assert by_search_alone(star([6] * 30), star([6] * 31), greedy, barcode) == 3


@pytest.mark.compiled
def test_the_search_and_sat_agree_on_larger_pairs():
    for f, g in middling:
        expected = md.distance(f, g, "sat").value
        assert by_search_alone(f, g, greedy=True, barcode=False) == expected
        assert by_search_alone(f, g, greedy=False, barcode=True) == expected


@pytest.mark.parametrize("wide", [-1, 10**9])
@pytest.mark.parametrize("effort", [1, 300, 1500])
@pytest.mark.compiled
def test_learning_may_take_over_at_any_moment(effort, wide, monkeypatch):
    expected = [md.distance(f, g).value for f, g in middling[:25]]
    monkeypatch.setattr(Engine, "quick_effort", effort)
    monkeypatch.setattr(tuning, "WORK_TO_STATE", 0)
    monkeypatch.setattr(tuning, "LEARNING_SHARE", 1000)
    monkeypatch.setattr(tuning, "WIDE", wide)
    results = [md.distance(f, g) for f, g in middling[:25]]
    assert [(result.lower, result.upper) for result in results] == [(n, n) for n in expected]
    assert any(result.steps for result in results)
    for result in results:
        result.interleaving.verify()


def test_wide_graphs_are_anchored_by_guessing():
    f = random_graph(400, 6, loops=40, seed=3)
    assert by_search_alone(f, relabelled(f), greedy=True, barcode=False) == 0


@pytest.mark.compiled
def test_a_cramped_cache_is_emptied_and_grown(monkeypatch):
    pairs = [pair for pair in known_pairs() if pair["distance"] < math.inf][:60]
    monkeypatch.setattr(engine, "new_layer_cache", lambda layers, cells: new_layer_cache(6, cells))
    monkeypatch.setattr(tuning, "CACHE_CELLS", 32)
    tasks = LevelEngine.new_tasks(range(0, 120, 2), range(1, 120, 2))
    LevelEngine(pack([pair[name] for pair in pairs for name in "fg"])).narrow(tasks, AMPLE)
    assert tasks["lower"].tolist() == tasks["upper"].tolist() == [p["distance"] for p in pairs]
