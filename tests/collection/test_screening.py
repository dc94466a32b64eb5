import json
import math

import numpy as np
import pytest

import mapperdist as md
from mapperdist.examples import line, path, torus
from mapperdist.support import tuning
from tests.strategies import known_pairs


def test_the_bound_of_a_pair_is_the_known_one():
    for pair in known_pairs()[::4]:
        assert md.barcode_bound(pair["f"], pair["g"]) == pair["barcode_bound"]


def test_a_matrix_of_bounds_agrees_with_its_pairs(monkeypatch):
    monkeypatch.setattr(tuning, "SCREENING_BLOCK", 4)
    graphs = [pair["f"] for pair in known_pairs()[::40]]
    expected = np.array([[md.barcode_bound(f, g) for g in graphs] for f in graphs])
    assert np.array_equal(md.pairwise_barcode_bounds(graphs), expected)
    assert np.array_equal(md.pairwise_barcode_bounds(graphs[:3], graphs), expected[:3])
    assert md.pairwise_barcode_bounds([], graphs).shape == (0, len(graphs))


def test_large_graphs_and_views_have_bounds():
    assert md.barcode_bound(line(0, 30_000), line(0, 30_007)) == 7
    a, b = [line(0, 13), torus(11)], [torus(11), line(0, 15)]
    assert md.barcode_bound(md.Views(a), md.Views(b)) == 6


@pytest.fixture
def saved(tmp_path):
    graphs = {"a": path([0, 3, 0, 4]), "b": line(0, 9), "two": md.MapperGraph([0, 0])}
    md.write_collection(graphs, tmp_path / "all.json")
    return tmp_path / "all.json"


def test_the_command_never_shows_a_bound_as_the_distance(command, saved):
    pair = "distance", f"{saved}:a", f"{saved}:b", "--barcode-bound"
    assert command(*pair).out == "5 to inf\n"
    assert json.loads(command(*pair, "--json").out)["exact"] is False
    assert "takes no --refine" in command(*pair, "--refine", 2).err


@pytest.mark.parametrize("name", ["B.csv", "B.npy"])
def test_a_saved_matrix_of_bounds_is_inexact(command, saved, name):
    done = command("matrix", saved, "--barcode-bound", "-o", saved.parent / name)
    assert done.out == "3 by 3, 5 entries inexact, 4 entries infinite\n"
    matrix = md.read_matrix(saved.parent / name)
    assert matrix.lower[0].tolist() == [0, 5, math.inf]
    assert matrix.exact[0].tolist() == [False, False, True]
