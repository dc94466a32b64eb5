"""The known answers by the integer programs: a sample, or with MAPPERDIST_FULL=1 all of them."""

import math
import os

import pytest

import mapperdist as md
from mapperdist.paper import published_distance
from tests.strategies import known_pairs

PAIRS = dict(enumerate(known_pairs()))


def sample(every):
    """Some of the pairs, and some of the few on which the published program falls short."""
    if os.environ.get("MAPPERDIST_FULL"):
        return list(PAIRS)
    short = [k for k, pair in PAIRS.items() if pair["published"] < pair["distance"]]
    return sorted({*list(PAIRS)[1::every], *short[1::every]})


@pytest.mark.parametrize("strategy", ["decision", "loss"])
@pytest.mark.parametrize("k", sample(40))
def test_distance(k, strategy):
    pair = PAIRS[k]
    result = md.distance(pair["f"], pair["g"], "ilp", None, strategy=strategy)
    assert result.lower == result.upper == pair["distance"]
    if result.value < math.inf:
        assert result.steps
        result.interleaving.verify()


@pytest.mark.parametrize("k", sample(50))
def test_least_loss(k):
    pair = PAIRS[k]
    for n, expected in enumerate(pair["min_loss"]):
        result = md.min_loss(pair["f"], pair["g"], n, "ilp", None)
        assert result.lower == result.upper == expected
        if expected < math.inf:
            assert result.assignment.loss == expected


@pytest.mark.parametrize("k", sample(60))
def test_published_distance(k):
    pair = PAIRS[k]
    result = published_distance(pair["f"], pair["g"], time_limit=None)
    assert result.finished
    assert result.lower == pair["published"]
