import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.compare.coarse import coarse_interleaving
from mapperdist.examples import line, random_graph, torus
from tests.paper import slow_loss
from tests.strategies import graphs, known_pairs

METHODS = ["auto", "sat", "ilp"]


def branched(tip):
    """The line from 0 to 6, with a branch from level 5 down to `tip`."""
    return md.MapperGraph([0, 5, 6, tip], [(0, 1), (1, 2), (1, 3)])


def lines(ends):
    return md.MapperGraph(np.ravel(ends), np.arange(2 * len(ends)).reshape(-1, 2))


def test_every_known_loss_on_the_engine():
    for k, pair in enumerate(known_pairs()):
        for n, expected in enumerate(pair["min_loss"]):
            result = md.min_loss(pair["f"], pair["g"], n)
            assert result.lower == result.value == expected
            if expected == math.inf:
                assert result.assignment is None
            elif k % 30 == 0:
                assert (result.assignment.n, result.assignment.loss) == (n, expected)
                result.interleaving.verify()


@pytest.mark.parametrize("method", METHODS)
def test_the_line_and_the_torus(method):
    losses = [md.min_loss(line(0, 13), torus(11), n, method) for n in range(5)]
    assert [loss.value for loss in losses] == [3, 2, 1, 0, 0]
    assert [loss.assignment.loss for loss in losses] == [3, 2, 1, 0, 0]
    assert repr(losses[1]) == "<Loss at n = 1: 2, exact>"


@pytest.mark.parametrize("method", METHODS)
def test_one_n_is_not_enough(method):
    f, g = branched(0), branched(2)
    assert [md.min_loss(f, g, n, method).value for n in range(3)] == [3, 2, 0]
    assert md.distance(f, g, method).value == 2


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(graphs(4, 4, 1), st.data(), st.integers(0, 1))
def test_the_least_of_all_assignments(method, f, data, n):
    # A copy with its inner levels moved keeps most losses finite.
    inner = st.integers(min(f.levels, default=0), max(f.levels, default=0))
    g = data.draw(graphs(4, 4, 1))
    if f.n_vertices and data.draw(st.integers(0, 3)):
        turns = [f.levels.min(), *data.draw(st.lists(inner, max_size=2)), f.levels.max()]
        g = md.examples.path(turns)
    assume(math.prod(map(len, slow_loss.blocks(f, g, n) + slow_loss.blocks(g, f, n))) <= 64)
    result = md.min_loss(f, g, n, method)
    assert result.lower == result.upper == slow_loss.least_loss(f, g, n)


def test_the_loss_is_finite_exactly_if_the_components_pair_off():
    random, outcomes = np.random.default_rng(0), []
    for _ in range(150):
        ours, theirs = np.sort(random.integers(0, 4, (2, 5, 2)))
        pair_off = any(np.abs(ours - order).max() <= 1 for order in permutations(theirs))
        coarse = coarse_interleaving(lines(ours), lines(theirs), 1)
        assert (coarse is not None) == pair_off
        if coarse:
            coarse.verify()
            md.paper.Assignment(coarse.f, coarse.g, 1, coarse.phi, coarse.psi)
        outcomes.append(pair_off)
    assert 30 < sum(outcomes) < 120


def test_many_components_that_almost_pair_off():
    f = lines([(0, 0)] * 3000 + [(0, 4)] * 3001)
    g = lines([(0, 0)] * 3001 + [(0, 4)] * 3000)
    assert md.min_loss(f, g, 1).lower == math.inf


def test_empty_graphs_and_a_huge_n():
    empty = md.MapperGraph([])
    assert md.min_loss(empty, empty, 0).assignment.is_interleaving
    assert md.min_loss(empty, line(0, 1), 5).lower == math.inf
    assert md.min_loss(torus(5), line(0, 1), 10**30).value == 0


@pytest.mark.filterwarnings("ignore:stopped short")
@pytest.mark.parametrize("method", METHODS)
def test_with_no_time_the_bounds_are_true_and_have_an_assignment(method):
    f, g = (random_graph(60, 25, loops=8, jitter=jitter) for jitter in (0, 2))
    result = md.min_loss(f, g, 2, method, time_limit=0)
    assert result.lower <= md.min_loss(f, g, 2).value <= result.assignment.loss <= result.upper
    result.interleaving.verify()


def test_bounds_that_do_not_meet_are_reported(monkeypatch):
    monkeypatch.setattr("mapperdist.compare.routes.close", lambda bracket, route: None)
    with pytest.warns(md.MapperWarning, match="from 0 to 12"):
        result = md.min_loss(line(0, 13), torus(11), 1)
    assert not result.exact
    assert 2 <= result.assignment.loss <= result.value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": -1}, "n must be"),
        ({"n": 1.5}, "n must be"),
        ({"n": 9, "method": "lp"}, "method must be"),
        ({"n": 9, "time_limit": -1}, "time limit"),
        ({"n": 9, "solver": "cbc"}, "needs the method 'ilp'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(md.InputError, match=message):
        md.min_loss(line(0, 1), line(0, 1), **options)
