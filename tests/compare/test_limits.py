"""Running out of time or of room gives true bounds and a witness, never a guess."""

import os
import signal
import threading

import pytest
from hypothesis import given

import mapperdist as md
from mapperdist import MapperWarning
from mapperdist.compare.coarse import collapse
from mapperdist.examples import random_graph
from mapperdist.search.solvers import problem
from mapperdist.support import tuning
from tests.strategies import graphs

METHODS = ["auto", "sat"]


@pytest.fixture(scope="module")
def hard():
    return random_graph(1000, 30, loops=300, seed=0), random_graph(1000, 30, loops=300, seed=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("time_limit", [0, 0.3])
def test_a_time_out_gives_bounds_and_a_witness(hard, method, time_limit):
    with pytest.warns(MapperWarning, match="stopped short of the exact distance"):
        result = md.distance(*hard, method, time_limit)
    assert not result.exact
    assert result.lower < result.upper == result.value == result.interleaving.n
    result.interleaving.verify()


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("time_limit", [0, 0.002, 0.02])
def test_the_bounds_hold_the_distance_wherever_time_runs_out(method, time_limit):
    f, g = random_graph(50, 20, seed=0), random_graph(50, 20, seed=1)
    result = md.distance(f, g, method, time_limit)
    assert result.lower <= md.distance(f, g, time_limit=None).value <= result.upper


def test_an_unanswered_question_is_neither_yes_nor_no(hard):
    with pytest.raises(TimeoutError, match="n = 8"):
        md.find_interleaving(*hard, 8, time_limit=0)


def test_a_pair_too_large_for_memory_keeps_its_bounds(monkeypatch):
    f, g = random_graph(100, 20, seed=0), random_graph(100, 20, seed=1)
    expected = md.distance(f, g).value
    monkeypatch.setattr(tuning, "MAX_OPTIONS", 1)
    monkeypatch.setattr(problem, "MAX_ENTRIES", 1)
    with pytest.warns(MapperWarning):
        result = md.distance(f, g, time_limit=None)
    assert result.lower <= expected <= result.upper
    result.interleaving.verify()


def test_a_route_that_cannot_go_on_leaves_its_time_to_the_search(monkeypatch):
    monkeypatch.setattr(problem, "MAX_ENTRIES", 1)
    monkeypatch.setattr("mapperdist.support.tuning.EXTRA_TIME", 0)
    assert md.distance(md.examples.line(0, 13), md.examples.torus(11), "sat").value == 3


@given(graphs(nodes=7), graphs(nodes=7))
def test_the_witness_of_last_resort_is_an_interleaving(f, g):
    if f.n_components == g.n_components:
        collapse(f, g).verify()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_stops_a_solve_that_has_no_limit(hard, method):
    md.distance(hard[0], hard[0])
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        md.distance(*hard, method, time_limit=None)
