"""The feature, the explanation, the command and the picture tell one story."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mapperdist as md
from mapperdist.cli import explain
from mapperdist.compare import account
from mapperdist.examples import line, path
from tests.certificate.cases import KINDS, lookalikes, random_pair


def forked(fork, tip):
    return md.MapperGraph([0, fork, 30, tip], [(0, 1), (1, 2), (1, 3)], ids="abcd")


def test_a_bar_that_moved_is_named_with_its_partner():
    result = md.distance(forked(5, 20), forked(5, 23))
    assert "too far from its partner" in result.explanation
    assert result.explanation.endswith("the top has moved by 3")
    assert {result.feature[:3], result.partner[:3]} == {("upward branch", 5, k) for k in (20, 23)}
    assert explain.as_json(result)["partner"]["high"] == result.partner.high
    rings = [line for ax in md.plot.difference(result, Figure()) for line in ax.lines]
    (ring,) = (line for line in rings if line.get_gid() == "partner")
    assert sorted(ring.get_ydata()) == [5, result.partner.high]


def test_a_bar_that_is_new_has_no_partner():
    result = md.distance(forked(5, 11), line(0, 30))
    assert result.partner is None and result.explanation.endswith("left without a partner")


def test_of_groups_that_could_both_vanish_only_the_overhang_is_blamed():
    result = md.distance(line(1, 9), line(0, 5), partial=True)
    assert result.feature[:3] == ("component", 6, 9)
    assert "reaches up to level 9, and the second only to level 5" in result.explanation
    assert not any("vanished" in text for text in explain.as_lines(result, "FG"))
    assert explain.as_json(result)["pairing"]["paired"] == ((0, 0),)


def nested(host):
    """Two basins that join at 40, and a third that joins one of them at 20."""
    values, other = [0, 4, 8, 20, 40], 1 - host
    edges = [(2, 3), (host, 3), (3, 4), (other, 4)]
    return md.ReebGraph(values, edges, merge_tree=True, ids=["x", "y", "z", "low", "high"])


def test_after_a_search_the_few_points_are_named_with_their_joins():
    result = md.distance(nested(0), nested(1))
    assert (result.reason, result.value) == ("search", 4)
    kind, _, high, ours, theirs = result.feature
    assert (kind, high) == ("band", 20)
    assert {*ours.ids, *theirs.ids} in ({"x", "z"}, {"y", "z"}, {"x", "y", "z"})
    assert "joins" in result.explanation and "vertex z (at 8)" in result.explanation


def test_if_no_few_points_are_found_that_is_said(monkeypatch):
    monkeypatch.setattr(account, "_SECONDS", 0)
    result = md.distance(path([-20, 30, 10, 20, 12, 70]), path([-20, 20, 12, 30, 10, 70]))
    assert "no small set" in result.explanation
    assert len(result.feature.f.vertices) == result.f.n_vertices


def test_rows_are_given_by_a_data_frames_index():
    frames = [
        pd.DataFrame({"x": 0.0, "y": np.arange(count) / 10}, [f"row{k}" for k in range(count)])
        for count in (100, 50)
    ]
    result = md.distance(*md.Mapper(lens="y", scale="shared").graphs(frames))
    place = pickle.loads(pickle.dumps(result)).feature.f
    assert place.rows == tuple(frames[0].index[place.points]) and "row99" in place.rows
    assert pickle.loads(pickle.dumps(place)).rows == place.rows
    assert f"  data points: {place.rows[0]}, " in "\n".join(explain.as_lines(result, "FG"))


@pytest.mark.parametrize("method", ["auto", "sat"])
@pytest.mark.parametrize("partial", [False, True])
def test_every_result_has_an_account(method, partial):
    pairs = [random_pair(kind, seed) for kind in KINDS for seed in range(6)]
    for f, g in [*pairs, *map(lookalikes, range(4))][:: 1 if method == "auto" else 4]:
        result = md.distance(f, g, method, partial=partial)
        told = json.dumps(explain.as_json(result), default=str) + result.explanation
        assert "nan" not in told and "no small set" not in told
        if result.value:
            assert len(result.feature.f.vertices) + len(result.feature.g.vertices)
