import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.compare.ilp_route import search
from mapperdist.examples import line, path, torus
from tests import reference
from tests.strategies import graphs

STRATEGIES = ["decision", "loss"]


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=40)
@given(graphs(), graphs())
def test_agrees_with_the_definition(strategy, f, g):
    result = md.distance(f, g, "ilp", strategy=strategy)
    assert result.lower == result.upper == reference.distance(f, g)
    if result.interleaving:
        result.interleaving.verify()


def test_the_steps_of_both_algorithms():
    f, g = line(0, 38), torus(36)
    doubling = [(n, "decision", n == 16) for n in (0, 1, 2, 4, 8, 16)]
    first, second = (md.distance(f, g, "ilp", strategy=strategy) for strategy in STRATEGIES)
    assert list(first.steps) == doubling + [(n, "decision", True) for n in (12, 10, 9)]
    assert list(second.steps) == doubling + [(n, "loss", 0) for n in (12, 10, 9)]


def test_a_loss_cuts_the_search_short():
    f, g = line(0, 54), torus(52)
    first, second = (md.distance(f, g, "ilp", strategy=strategy) for strategy in STRATEGIES)
    assert [step.n for step in first.steps[6:]] == [12, 14, 13]
    assert second.steps[6:] == ((12, "loss", 1),)
    assert first.value == second.value == second.interleaving.n == 13
    second.interleaving.verify()


@given(st.integers(0, 200), st.integers(0, 9), st.sampled_from(STRATEGIES))
def test_the_search_finds_any_distance_and_repeats_no_question(distance, slack, strategy):
    asked = []

    def ask(n, question):
        asked.append(n)
        return 0 if n >= distance else distance - n + slack if question == "loss" else math.inf

    assert search(ask, strategy, 0, 10**9) == distance
    assert len(set(asked)) == len(asked) <= 2 * distance.bit_length() + 1


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_zero_and_infinity(strategy):
    same = md.distance(torus(4), torus(4), "ilp", strategy=strategy)
    assert (same.value, same.steps) == (0, ((0, "decision", True),))
    apart = md.distance(torus(4), md.MapperGraph([0, 6]), "ilp", strategy=strategy)
    assert (apart.lower, apart.reason, apart.steps) == (math.inf, "components", ())


def test_the_question_at_one_n():
    f, g = path([0, 3, 0, 4]), path([1, 3, 1, 2])
    assert md.find_interleaving(f, g, 1, "ilp") is None
    md.find_interleaving(f, g, 2, "ilp").verify()


def test_a_program_past_the_limit_on_size_is_reported(monkeypatch):
    monkeypatch.setattr("mapperdist.search.solvers.problem.MAX_ENTRIES", 5)
    with pytest.warns(md.MapperWarning, match="unanswered: the problem has over"):
        result = md.distance(line(0, 13), torus(11), "ilp")
    assert result.steps == ((0, "decision", None),)
    assert result.lower <= 3 <= result.upper


def test_an_unknown_strategy_is_refused():
    with pytest.raises(md.InputError, match="decision, loss"):
        md.distance(line(0, 1), line(0, 1), "ilp", strategy="fast")
