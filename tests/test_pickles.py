"""The public classes as the first release pickled them. Never regenerate the sample."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md

TORUS, LINE = md.examples.torus(5), md.examples.line(0, 7)
ANGLES = np.linspace(0, 6.28, 80)
RING = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


@pytest.fixture(scope="module")
def old():
    with (Path(__file__).parent / "data/release1.pickle").open("rb") as file:
        return pickle.load(file)


def test_graphs(old):
    assert old["graph"] == old["graph"].replace() == TORUS
    assert old["views"] == md.Views((TORUS, LINE))
    assert old["barcode"].loops.tolist() == [[1, 6]]


def test_results(old):
    assert (old["distance"].value, old["distance"].exact) == (2, True)
    assert old["distance"].explanation == md.distance(TORUS, LINE).explanation
    assert repr(old["distance"]) == "<Distance: 2, exact>"
    old["interleaving"].verify()
    assert old["loss"].value == md.min_loss(TORUS, LINE, 1).value
    assert old["assignment"].n == 2
    assert [neighbour.name for neighbour in old["neighbours"]] == ["a-1", "b-2"]


@pytest.mark.filterwarnings("ignore:k stops at")
def test_a_matrix_and_its_evaluation(old, tmp_path):
    md.write_matrix(old["matrix"], tmp_path / "D.npy")
    assert md.read_matrix(tmp_path / "D.npy").upper[0].tolist() == [0, 1, 7, 8]
    assert repr(old["evaluation"]) == repr(md.learn.evaluate(old["matrix"]))


def test_settings_and_estimators(old):
    assert old["mapper"].graph(RING) == md.Mapper(lens="x", intervals=6).graph(RING)
    assert old["estimator"].transform([LINE]).tolist() == [[2, 0]]
    assert old["transformer"].transform([RING])[0].n_loops == 1
    assert old["estimator"].get_params() == md.learn.InterleavingDistance().get_params()
