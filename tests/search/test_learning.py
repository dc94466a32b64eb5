"""The solver against trying every way."""

from itertools import product

import numpy as np
import pytest

import mapperdist as md
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.state import FOUND, GAVE_UP, REFUTED
from mapperdist.search.learning.formula import Attempt, Counts, Formula
from mapperdist.search.real.engine import ReebEngine
from mapperdist.search.real.variables import HALT
from mapperdist.search.solvers.problem import listed
from mapperdist.support import tuning
from tests import cube_reference
from tests.real_reference import is_distance, random_pair, solved
from tests.strategies import sample

AMPLE = 10**9


def formula_of(choices, width, needs, counts):
    """Choice c has the options from c * width on. A count is a list of choices, each with slots."""
    options, items = np.arange(choices * width), [item for count in counts for item in count]
    return Formula(
        np.zeros(len(options)),
        np.arange(choices + 1) * width,
        options,
        options % width,
        np.ones(choices, bool),
        np.array([premise for premise, _ in needs], int),
        np.cumsum([0, *(len(some) for _, some in needs)]),
        np.array([option for _, some in needs for option in some], int),
        Counts(
            np.cumsum([0, *map(len, counts)]),
            np.full(len(counts), choices * width),
            np.array([choice for choice, _ in items], int),
            width * np.arange(len(items)),
            np.array([slots for _, slots in items], int).ravel(),
        ),
    )


def holds(taken, width, needs, counts):
    chosen = {choice * width + key for choice, key in enumerate(taken)}
    return all(premise not in chosen or chosen & {*some} for premise, some in needs) and all(
        len({slots[taken[choice]] for choice, slots in count}) == len(count) for count in counts
    )


def attempt_at(formula):
    return Attempt(formula, np.zeros(len(formula.required)), np.zeros(1, HALT))


def test_random_formulas():
    random, answers = np.random.default_rng(0), []
    for _ in range(150):
        choices, width = 6, 3
        needs = []
        for _ in range(random.integers(5, 40)):
            premise, *some = random.permutation(choices * width)[: random.integers(2, 6)].tolist()
            needs.append((premise, some))
        counts = [
            [(c, random.integers(0, 5, width).tolist()) for c in random.permutation(choices)[:4]]
            for _ in range(random.integers(3))
        ]
        attempt = attempt_at(formula_of(choices, width, needs, counts))
        while (answer := attempt.run(40)) == GAVE_UP:  # each call goes on from the last
            pass
        answers.append(answer)
        if answer == FOUND:
            assert holds(np.flatnonzero(attempt.solution) % width, width, needs, counts)
        else:
            every = product(range(width), repeat=choices)
            assert not any(holds(taken, width, needs, counts) for taken in every)
    assert min(answers.count(FOUND), answers.count(REFUTED)) > 30


def pigeons(count, holes):
    """No two in one hole, said pair by pair."""
    return [
        (a * holes + hole, [b * holes + other for other in range(holes) if other != hole])
        for a, b, hole in product(range(count), range(count), range(holes))
        if a < b
    ]


@pytest.mark.parametrize("room", [1 << 21, 600])
@pytest.mark.compiled
def test_a_long_refutation_survives_restarts_and_forgetting(monkeypatch, room):
    monkeypatch.setattr(tuning, "ROOM_TO_LEARN", room)
    assert attempt_at(formula_of(8, 7, pigeons(8, 7), [])).run(AMPLE) == REFUTED
    assert attempt_at(formula_of(8, 8, pigeons(8, 8), [])).run(AMPLE) == FOUND


def test_a_count_spares_trying_every_way():
    count = [(choice, range(30)) for choice in range(31)]
    assert attempt_at(formula_of(31, 30, [], [count])).run(10_000) == REFUTED


@pytest.fixture
def learning_alone(monkeypatch):
    monkeypatch.setattr(Engine, "quick_effort", 1)
    monkeypatch.setattr(tuning, "WORK_TO_STATE", 0)
    monkeypatch.setattr(tuning, "LEARNING_SHARE", AMPLE)


def test_reeb_graphs_by_learning_alone(learning_alone):
    for seed in (seed for seed in range(sample(120)) if seed % 3 < 2):
        f, g = random_pair(seed, nodes=10)
        assert is_distance(f, g, solved(f, g)), seed


def test_symmetric_shapes_and_complexes_by_learning_alone(learning_alone):
    result = md.distance(md.examples.star([6] * 12), md.examples.star([6] * 11 + [5, 5]))
    assert result.lower == result.upper == 3
    for seed in range(sample(12)):
        f, g = (cube_reference.random_complex(seed + k) for k in (0, 50))
        result = md.distance(f, g)
        assert result.lower == result.upper == md.distance(f, g, "sat").value
        result.interleaving.verify()


def test_a_problem_is_the_same_whatever_room_it_is_first_given(monkeypatch):
    f, g = (md.ReebGraph([0, *range(20, 32)], [(0, k) for k in range(1, 13)]) for _ in "fg")
    engine, problems = ReebEngine(ReebEngine.pack([f, g])), []
    for room in [10**5, *(int(1.5**k) for k in range(5, 20))]:
        monkeypatch.setattr(tuning, "FIRST_ROOM_TO_LIST", room)
        problem = listed(engine, f, g, (0, 1), 6.0, 10**5)
        problems.append([part.tolist() for part in (problem.conclusions, *problem.counts)])
    assert all(problems[0]) and all(problem == problems[0] for problem in problems)


def test_long_runs_on_wide_pairs_change_no_answer(monkeypatch):
    monkeypatch.setattr(Engine, "quick_effort", 1)
    monkeypatch.setattr(tuning, "WIDE", -1)
    for seed in range(sample(30)):
        f, g = random_pair(3 * seed, nodes=10)
        assert is_distance(f, g, solved(f, g)), seed
