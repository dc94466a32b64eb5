"""Reeb graphs and merge trees through everything that takes mapper graphs."""

import json
import math
import pickle
import shutil
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist.collection import pairwise
from mapperdist.examples import line, path, random_graph, torus
from mapperdist.support import tuning
from tests.strategies import side_by_side

SAMPLES = Path(__file__).parents[1] / "io" / "version2"

STICK = md.ReebGraph([0, 1.5], [(0, 1)])
RING = md.ReebGraph([0, 0.25, 1.25, 1.5], [(0, 1), (1, 2), (1, 2), (2, 3)], ids="abcd")
VALLEYS = md.ReebGraph([0, 0.5, 2], [(0, 2), (1, 2)], merge_tree=True, ids=["deep", "dip", "pass"])


def jittered(graph, seed):
    noise = np.random.default_rng(seed).random(graph.n_vertices)
    return md.ReebGraph(0.1 * (graph.levels + 0.9 * noise), graph.edges)


def scattered(seed, count):
    parts = [random_graph(6, 3 + (seed + 3 * k) % 7, loops=2, seed=seed + k) for k in range(count)]
    return jittered(side_by_side(*parts), seed)


def upside_down(tree):
    return tree.replace(values=-tree.values, superlevel=True)


def test_the_distance_is_a_float_in_the_units_of_the_values():
    result = md.distance(STICK, RING)
    assert (repr(result), result.lens_value) == ("<Distance: 0.25, exact>", 0.25)
    assert result.explanation.startswith("below 0.25, the second graph's loop from 0.25 to 1.25")
    assert (result.feature.kind, result.feature.g.ids) == ("loop", ("b", "c"))
    assert type(md.distance(RING, RING).value) is float
    pickle.loads(pickle.dumps(result)).interleaving.verify()
    assert md.distance(STICK, RING.replace(rounding=0.125)).reeb_bounds == (0.125, 0.375)
    assert md.barcode_bound(STICK, RING) == 0.25


def test_a_mapper_graph_joins_in_at_its_lens_values():
    assert md.distance(line(0, 13), md.as_graph(torus(11), real=True)).value == 2.75
    assert md.distance(line(0, 3).replace(step=0.5, origin=0.125), STICK).value == 0.125
    matrix = md.pairwise_distances([line(0, 13), torus(11), STICK])
    assert matrix.upper[0, 1] == 2.75


def test_find_interleaving_takes_any_real_n():
    assert md.find_interleaving(STICK, RING, math.nextafter(0.25, 0)) is None
    for n in 0.25, 0.3, 1e9:
        md.find_interleaving(STICK, RING, n).verify()
    with pytest.raises(md.InputError, match="at least 0"):
        md.find_interleaving(STICK, RING, -0.5)


@pytest.mark.parametrize(("turn", "kind"), [(lambda t: t, "downward"), (upside_down, "upward")])
def test_merge_trees_either_way_up(turn, kind):
    result = md.distance(turn(VALLEYS), turn(md.ReebGraph([0], merge_tree=True)))
    assert (result.value, result.feature.kind) == (0.75, f"{kind} branch")
    assert result.feature.f.ids == ("dip", "pass")
    forest = md.ReebGraph([0, 5], merge_tree=True)
    result = md.distance(turn(forest), turn(forest.replace(values=[7, 0])), partial=True)
    assert (result.value, result.pairing.paired) == (2, ((0, 1), (1, 0)))
    assert result.feature.f.ids + result.feature.g.ids in [(1,), (0,)]
    result.interleaving.verify()
    result = md.distance(turn(forest), turn(VALLEYS), partial=True)
    assert (result.value, result.feature.kind) == (math.inf, "component")


@pytest.mark.parametrize(
    ("pair", "options", "message"),
    [
        ((VALLEYS, RING), {}, "only one is a merge tree"),
        ((VALLEYS, upside_down(VALLEYS)), {}, "superlevel"),
        ((STICK, RING), {"method": "ilp"}, "'ilp'.*for mapper graphs"),
        ((STICK, RING), {"refine": 4}, "refine is for mapper graphs"),
    ],
)
def test_what_has_no_meaning_is_refused(pair, options, message):
    with pytest.raises(md.InputError, match=message):
        md.distance(*pair, **options)
    if "refine" not in options:
        with pytest.raises(md.InputError, match=message):
            md.pairwise_distances(pair, **options)


def partial_by_definition(f, g):
    ours, theirs = (
        [h.subgraph(h.components() == k) for k in range(h.n_components)] for h in (f, g)
    )

    def cost(i, j):
        pair = ours[i : i + 1] + theirs[j : j + 1]
        half = max((Fraction(h.values.max()) - Fraction(h.values.min())) / 2 for h in pair)
        vanish = float(half) if float(half) >= half else math.nextafter(half, math.inf)
        return min(vanish, md.distance(*pair).value) if len(pair) == 2 else vanish

    count = range(max(len(ours), len(theirs)))
    costs = np.array([[cost(i, j) for j in count] for i in count])
    return min(costs[count, to].max() for to in permutations(count))


@pytest.mark.parametrize("method", ["auto", "sat"])
def test_the_partial_distance_agrees_with_the_definition(tmp_path, method):
    turns = 0
    for seed in range(30 if method == "auto" else 8):
        f, g = scattered(seed, 1 + seed % 4), scattered(seed + 7 * (seed % 2) + 1, 3)
        result = md.distance(f, g, method, partial=True)
        assert result.lower == result.upper == partial_by_definition(f, g)
        assert len(result.feature.f.vertices) + len(result.feature.g.vertices)
        md.write_certificate(result.interleaving, tmp_path / "proof.json")
        witness = md.read_certificate(tmp_path / "proof.json")
        witness.verify()
        with pytest.raises(ValueError, match=r"phi|psi|vanishes"):
            replace(witness, n=math.nextafter(witness.n, 0)).verify()
        turns += sum(map(len, witness.turns))
    assert turns


def test_an_exhausted_search_names_a_few_points():
    f, g = path([-20, 30, 10, 20, 12, 70]), path([-20, 20, 12, 30, 10, 70])
    result = md.distance(jittered(f, 0), jittered(g, 1))
    assert (result.reason, result.feature.kind) == ("search", "band")
    assert len(result.feature.f.vertices) + len(result.feature.g.vertices) == 2


@pytest.fixture(scope="module")
def items():
    return [scattered(seed % 6, 1) for seed in range(8)] + [STICK.replace(values=[1e-20, 2 / 3])]


@pytest.mark.parametrize("setting", ["plain", "partial", "alone", "in blocks"])
def test_collections_agree_with_single_pairs(monkeypatch, items, setting):
    partial = setting == "partial"
    items = items + [scattered(seed, 3) for seed in range(3 * partial)]
    expected = np.array([[md.distance(f, g, partial=partial).value for g in items] for f in items])
    if setting == "alone":
        monkeypatch.setattr(tuning, "MAX_PACKED_CELLS", 0)
    if setting == "in blocks":
        monkeypatch.setattr(pairwise, "_block_side", lambda worker: 2)
    matrix = md.pairwise_distances(items, partial=partial)
    assert matrix.exact.all() and np.array_equal(matrix, expected)
    assert (md.pairwise_barcode_bounds(items, partial=partial) <= expected).all()
    order = np.argsort(expected[6], kind="stable")[:4]
    found = md.nearest(items[6], items, 4, partial=partial)
    assert [(item.name, item.value) for item in found] == [(k, expected[6, k]) for k in order]


def test_views_may_be_real(items):
    (d00, d01), (d10, d11) = md.pairwise_distances(items[:2], items[2:4]).upper
    views = [md.Views(items[k : k + 2], poses=[(0, 1), (1, 0)]) for k in (0, 2)]
    assert md.pairwise_distances(views).upper[0, 1] == min(d00 + d11, d01 + d10)


@pytest.mark.parametrize("name", ["D.csv", "D.npy"])
def test_a_saved_matrix_keeps_every_digit(tmp_path, items, name):
    extremes = [STICK.replace(values=[0, 2 / 3]), STICK.replace(values=[0, 1e200])]
    with pytest.warns(md.MapperWarning, match="the partial distance is"):
        matrix = md.pairwise_distances([*items, *extremes, scattered(0, 2)], out=tmp_path / name)
    assert matrix.upper[len(items) - 1, len(items)] == 1e-20
    assert np.array_equal(md.read_matrix(tmp_path / name), matrix)


def test_a_checkpoint_knows_its_values(tmp_path, items):
    saved = tmp_path / "saved"
    first, size = md.pairwise_distances(items, checkpoint=saved), saved.stat().st_size
    assert np.array_equal(md.pairwise_distances(items, checkpoint=saved), first)
    assert saved.stat().st_size == size
    with pytest.raises(md.InputError, match="other inputs"):
        md.pairwise_distances([*items[:-1], STICK.replace(values=[0, 0.6])], checkpoint=saved)


def test_the_commands_take_real_values(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    md.write_collection({"stick": STICK, "ring": RING}, "all.json")
    pair = "all.json:stick", "all.json:ring"
    assert command("distance", *pair, "--certificate", "proof.json").out == "0.25\n"
    assert command("verify", "proof.json").out.endswith("exactly 0.25\n")
    assert command("distance", *pair, "--barcode-bound").out == "0.25 to inf\n"
    assert json.loads(command("distance", *pair, "--json").out)["feature"]["high"] == 1.25
    assert command("matrix", "all.json").out.splitlines()[1] == "stick,0.0,0.25"
    assert command("nearest", pair[0], "all.json", "-k", 2).out == "stick\t0.0\nring\t0.25\n"
    assert "for mapper graphs" in command("loss", *pair, "-n", 1).err
    proof = json.loads((tmp_path / "proof.json").read_text())
    level = {"values": [0, 0], "edges": [[0, 1]]}
    for status, change in (1, {"n": 0.2499}), (2, {"turns": [[[1]], []]}), (2, {"f": level}):
        (tmp_path / "wrong.json").write_text(json.dumps(proof | change))
        assert command("verify", "wrong.json").status == status


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_classifying_does_not_depend_on_the_unit(command, tmp_path, unit):
    graphs = {
        f"{name}-{k}": shape.replace(values=unit * (shape.values + k / 100))
        for name, shape in [("stick", STICK), ("ring", RING)]
        for k in range(3)
    }
    matrix = md.learn.InterleavingDistance().fit_transform(graphs.values())
    assert matrix[0, 3] == pytest.approx(0.25 * unit, rel=1e-9, abs=0)
    found = md.learn.evaluate(matrix, names=list(graphs))
    assert found.accuracy == 1 and 0 < found.stress < 0.1
    md.write_collection(graphs, tmp_path / "all.json")
    assert json.loads(command("classify", tmp_path / "all.json", "--json").out)["accuracy"] == 1


def test_the_samples_of_version_2_open(tmp_path):
    witness = md.read_certificate(SAMPLES / "real_certificate.json")
    witness.verify()
    assert sum(map(len, witness.turns))
    for partial, name, value in (False, "real", 0.25), (True, "partial", 2):
        saved = Path(shutil.copy(SAMPLES / f"{name}.checkpoint", tmp_path))
        pair = [line(0, 1), line(9, 13)] if partial else [STICK, RING]
        assert md.pairwise_distances(pair, partial=partial, checkpoint=saved).upper[0, 1] == value
        assert saved.read_bytes() == (SAMPLES / saved.name).read_bytes()


def test_reeb_bounds_round_outwards():
    low, high = md.distance(STICK, RING.replace(rounding=1e-30)).reeb_bounds
    assert low < md.distance(STICK, RING).value < high
