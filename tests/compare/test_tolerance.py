"""Stopping early by choice."""

import json
import math

import numpy as np
import pytest

import mapperdist as md
from mapperdist.collection.worker import Worker
from mapperdist.search.core.engine import Engine


@pytest.fixture
def trees(monkeypatch):
    """Trees that the quick search leaves open."""
    monkeypatch.setattr(Engine, "quick_effort", 1)
    return [md.merge_tree(row) for row in np.random.default_rng(1).normal(size=(3, 200))]


@pytest.mark.parametrize("partial", [False, True])
def test_a_pair_stops_within_the_tolerance_without_a_warning(trees, partial):
    exact = md.distance(*trees[:2], time_limit=None).value
    result = md.distance(*trees[:2], time_limit=None, partial=partial, tolerance=0.5)
    assert result.lower <= exact <= result.upper <= 1.5 * result.lower
    assert not result.exact
    result.interleaving.verify()


def test_bounds_beyond_the_tolerance_still_warn(trees, monkeypatch):
    monkeypatch.setattr("mapperdist.support.tuning.EXTRA_TIME", 0)
    with pytest.warns(md.MapperWarning, match="stopped short"):
        md.distance(*trees[:2], time_limit=0, tolerance=0.01)


def test_a_checkpoint_tightens_what_a_tolerance_left(trees, tmp_path, monkeypatch):
    options = {"checkpoint": tmp_path / "D.checkpoint", "time_limit": 3600}
    rough = md.pairwise_distances(trees, tolerance=0.5, **options)
    assert not rough.exact.all()
    assert (rough.upper <= 1.5 * rough.lower).all()
    with monkeypatch.context() as patch:
        patch.setattr(Worker, "solve", None)  # nothing is left to do
        assert (md.pairwise_distances(trees, tolerance=0.5, **options).upper == rough.upper).all()
    exact = md.pairwise_distances(trees, **options)
    assert exact.exact.all()
    assert ((rough.lower <= exact.upper) & (exact.upper <= rough.upper)).all()


def test_the_command_takes_a_share_or_a_percentage(trees, tmp_path, command):
    files = [tmp_path / f"{k}.json" for k in range(3)]
    for tree, file in zip(trees, files, strict=True):
        md.write_graph(tree, file)
    status, out, err = command("distance", *files[:2], "--tolerance", "50%", "--json")
    found = json.loads(out)
    assert (status, err, found["exact"]) == (0, "", False)
    assert found["upper"] <= 1.5 * found["lower"]
    assert (
        "inexact" in command("matrix", *files, "--tolerance", "0.5", "-o", tmp_path / "D.csv").out
    )
    assert "such as 0.05" in command("distance", *files[:2], "--tolerance", "loose").err


@pytest.mark.parametrize("tolerance", [-0.1, 5, math.nan, math.inf, "5%", True])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(md.InputError, match="the tolerance must be"):
        md.distance(md.examples.line(0, 1), md.examples.line(0, 2), tolerance=tolerance)


def test_progress_shows_the_bounds(trees, capsys):
    result = md.distance(*trees[:2], time_limit=None, progress=True)
    lines = [line.split() for line in capsys.readouterr().err.split("\r") if "distance is" in line]
    lowers, uppers = ([float(line[k]) for line in lines] for k in (4, 6))
    assert lowers == sorted(lowers) and uppers == sorted(uppers, reverse=True)
    assert lowers[0] < result.value < uppers[0]
    md.distance(*trees[:2], time_limit=None)
    assert capsys.readouterr().err == ""
