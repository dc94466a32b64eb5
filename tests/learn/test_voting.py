from collections import Counter
from itertools import permutations
from math import comb, inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapperdist.learn import voting

VOTERS = st.lists(
    st.tuples(st.sampled_from([0, 1, 2, inf]), st.integers(0, 3)), min_size=1, max_size=7
)


def rankings(voters):
    """The classes of the voters, in every order that their distances allow."""
    return [
        [label for _, label in order]
        for order in permutations(voters)
        if sorted(order, key=lambda voter: voter[0]) == list(order)
    ]


def share(seated, own):
    votes = Counter(seated)
    winners = [label for label in votes if votes[label] == max(votes.values())]
    return (own in winners) / len(winners)


def arrays(voters):
    return np.array([d for d, _ in voters], float), np.array([label for _, label in voters])


@given(VOTERS, st.integers(0, 4), st.integers(1, 8))
def test_chances_are_the_mean_over_every_order(voters, own, most):
    orders = rankings(voters)
    expected = [
        np.mean([share(order[:k], own) for order in orders]) if k <= len(voters) else 0
        for k in range(1, most + 1)
    ]
    assert voting.chances(*arrays(voters), own, most) == pytest.approx(expected)


@given(VOTERS, st.integers(1, 8))
def test_hits_are_the_mean_over_every_order(voters, count):
    distances, classes = arrays(voters)
    expected = np.mean([order[:count].count(0) for order in rankings(voters)])
    assert voting.expected_hits(distances, classes == 0, count) == pytest.approx(expected)


@pytest.mark.parametrize("n_classes", [2, 5, 70])
def test_the_chances_of_all_classes_sum_to_one(n_classes):
    random = np.random.default_rng(n_classes)
    distances = random.binomial(6, 0.5, 700).astype(float)
    classes = random.integers(n_classes, size=700)
    total = sum(voting.chances(distances, classes, own, 30) for own in range(n_classes))
    assert total == pytest.approx(np.ones(30))


def test_one_huge_tie_is_hypergeometric():
    classes = np.repeat([0, 1], [60_000, 40_000])
    majorities = sum(comb(60_000, m) * comb(40_000, 29 - m) for m in range(15, 30))
    chance = voting.chances(np.zeros(100_000), classes, 0, 30)[28]
    assert chance == pytest.approx(majorities / comb(100_000, 29))
