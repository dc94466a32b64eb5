import functools
import json
import math
import pickle
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import mapperdist as md
from mapperdist.certificate.pairing import Pairing
from mapperdist.collection.couples import distances_of
from mapperdist.examples import line, path, random_graph, torus
from mapperdist.search.core import engine
from mapperdist.search.kinds import engine_for_pair
from mapperdist.support import tuning
from tests import reference
from tests.strategies import every, graphs, relabelled, side_by_side

DATA = Path(__file__).parents[1] / "data"


def by_definition(f, g, between=reference.distance):
    """Try every way to give each component a partner, or none."""
    ours, theirs = (
        [h.subgraph(h.components() == k) for k in range(h.n_components)] for h in (f, g)
    )
    count = max(len(ours), len(theirs))

    @functools.cache
    def cost(i, j):
        pair = ours[i : i + 1] + theirs[j : j + 1]
        vanish = max(math.ceil(np.ptp(part.levels) / 2) for part in pair)
        return min(vanish, between(*pair)) if len(pair) == 2 else vanish

    return min(max(map(cost, range(count), to), default=0) for to in permutations(range(count)))


def forest(seed, count):
    random = np.random.default_rng(seed)
    parts = (
        random_graph(7, random.integers(2, 12), seed=s) for s in random.integers(9, size=count)
    )
    return side_by_side(*(part.replace(levels=part.levels + random.integers(3)) for part in parts))


def check_known(pair, method):
    f, g = (md.MapperGraph(**pair[name]) for name in "fg")
    result = md.distance(f, g, method, partial=True)
    assert result.lower == result.upper == result.interleaving.n == pair["partial"]
    result.interleaving.verify()
    assert (result.feature is None) == (result.value == 0)


@pytest.mark.parametrize(("method", "step"), [("auto", 1), ("sat", 4)])
@pytest.mark.compiled
def test_the_known_partial_distances(method, step):
    for pair in every(step, json.loads((DATA / "partial_pairs.json").read_text())):
        check_known(pair, method)


@pytest.mark.parametrize("method", ["auto", "sat"])
def test_the_partial_distances_of_real_data(shared, method):
    for pair in json.loads((shared / "partial_pairs.json").read_text()):
        if "name" in pair:
            check_known(pair, method)


@settings(max_examples=60)
@given(graphs(height=6), graphs(height=6))
def test_it_agrees_with_the_definition(f, g):
    result = md.distance(f, g, partial=True)
    assert result.lower == result.upper == by_definition(f, g)
    result.interleaving.verify()


@pytest.mark.compiled
def test_many_tall_components_are_matched_best():
    for seed in range(40):
        f, g = forest(seed, 5), forest(seed + 100, 4 + seed % 3)
        n = by_definition(f, g, lambda a, b: md.distance(a, b).value)
        result = md.distance(f, g, partial=True)
        assert result.lower == result.upper == n
        result.interleaving.verify()
        md.find_interleaving(f, g, n + seed % 2, partial=True).verify()
        assert md.find_interleaving(f, g, n - 1, partial=True) is None
        assert md.barcode_bound(f, g, partial=True) <= n


@given(*[graphs(nodes=8, height=9)] * 3)
@pytest.mark.compiled
def test_it_is_a_pseudometric_below_the_distance(f, g, h):
    def d(a, b):
        return md.distance(a, b, partial=True).value

    assert d(f, relabelled(f)) == 0
    assert d(f, g) == d(g, f) <= md.distance(f, g).value
    assert d(f, h) <= d(f, g) + d(g, h)


def test_components_with_one_barcode_are_told_apart():
    """Each pair of these has equal bars, so only searches can match them."""
    shapes = [path([0, 30, 10, 20, 12, 40]), path([0, 20, 12, 30, 10, 40])]
    assert md.barcode_bound(*shapes) == 0 < (apart := md.distance(*shapes).value)
    f = side_by_side(*(relabelled(shapes[k % 2], k) for k in range(20)))
    g = side_by_side(*(relabelled(shapes[k // 10], k) for k in range(20)))
    assert md.distance(f, g, partial=True).value == 0
    result = md.distance(f, side_by_side(*shapes * 9, shapes[0], shapes[0]), partial=True)
    assert (result.value, result.reason, result.feature.kind) == (apart, "search", "band")


def test_the_witness_lists_the_paired_and_the_vanished():
    f = side_by_side(line(4, 5), line(0, 13))
    g = side_by_side(torus(11), md.MapperGraph([7]), line(40, 46))
    result = md.distance(f, g, partial=True)
    assert repr(result) == "<Distance: 3, exact, partial>"
    assert result.pairing == result.interleaving.pairing == (((1, 0),), (0,), (1, 2))
    assert pickle.loads(pickle.dumps(result)).pairing == result.pairing
    assert md.distance(f, g, "ilp", partial=True).value == 3


def test_a_merge_tree_never_vanishes():
    a, b = (line(k, k + 1).replace(merge_tree=True) for k in (0, 9))
    assert md.distance(a, b, partial=True).value == 9
    two = side_by_side(a, b).replace(merge_tree=True)
    assert md.distance(a, two, partial=True).value == math.inf
    with pytest.warns(md.MapperWarning, match="never vanishes"):
        matrix = md.pairwise_distances([a, b, two], partial=True)
    assert matrix.upper[0].tolist() == [0, 9, math.inf]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": 2}, "vanishes, but its height 6"),
        ({"pairing": Pairing(((0, 0),))}, "each component of F exactly once"),
        ({"pairing": Pairing(((1, 0),), (0,))}, "its height 13"),
        ({"pairing": None}, "not a cell"),
    ],
)
def test_a_tampered_witness_is_rejected(change, message):
    witness = md.distance(
        side_by_side(line(0, 13), line(0, 6)), torus(11), partial=True
    ).interleaving
    with pytest.raises(ValueError, match=message):
        replace(witness, **change).verify()


def test_the_diagrams_of_the_paired_components_are_checked():
    f = side_by_side(line(3, 4), line(0, 13))
    witness = md.distance(f, torus(11), partial=True).interleaving
    with pytest.raises(ValueError, match="paired components"):
        replace(witness, n=2).verify()


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize("extra_time", [0, 0.05])
@pytest.mark.parametrize("size", [50, 1000])
@pytest.mark.compiled
def test_a_time_out_gives_bounds_and_a_witness(monkeypatch, extra_time, size):
    f, g = (
        side_by_side(random_graph(size, 30, loops=size // 4, seed=k), line(k, 4)) for k in range(2)
    )
    expected = md.distance(f, g, partial=True).value if size == 50 else None
    monkeypatch.setattr("mapperdist.support.tuning.EXTRA_TIME", extra_time)
    result = md.distance(f, g, time_limit=0, partial=True)
    assert result.lower <= (expected or result.upper - 1) <= result.upper == result.interleaving.n
    result.interleaving.verify()


@pytest.mark.parametrize("setting", ["auto", "sat", "in pieces", "no effort"])
@pytest.mark.compiled
def test_collections_agree_with_single_pairs(monkeypatch, setting):
    items = [forest(seed % 11, seed % 11 % 4) for seed in range(6 if setting == "sat" else 14)]
    expected = np.array([[md.distance(f, g, partial=True).value for g in items] for f in items])
    if setting == "in pieces":
        monkeypatch.setattr(tuning, "SLOTS_AT_ONCE", 5)
    if setting == "no effort":
        monkeypatch.setattr(engine.Engine, "quick_effort", 20)
    options = {"partial": True, "method": "sat" if setting == "sat" else "auto"}
    matrix = md.pairwise_distances(items, **options)
    assert matrix.exact.all() and np.array_equal(matrix, expected)
    found = md.nearest(items[2], items, 4, **options)
    assert [item.name for item in found] == np.argsort(expected[2], kind="stable")[:4].tolist()
    lower, upper = distances_of(list(zip(items, items[::-1], strict=True)), **options)
    assert lower.tolist() == upper.tolist() == expected[:, ::-1].diagonal().tolist()


def test_views_combine_partial_distances():
    a, b = [forest(1, 3), forest(2, 1)], [forest(3, 1), forest(4, 2)]
    (d00, d01), (d10, d11) = md.pairwise_distances(a, b, partial=True).upper
    turns = [(0, 1), (1, 0)]
    matrix = md.pairwise_distances([md.Views(h, poses=turns) for h in (a, b)], partial=True)
    assert matrix.upper[0, 1] == min(d00 + d11, d01 + d10)


def test_a_checkpoint_keeps_to_its_kind_of_distance(tmp_path):
    items, saved = [forest(seed, seed) for seed in range(4)], tmp_path / "saved"
    first = md.pairwise_distances(items, partial=True, checkpoint=saved)
    size = saved.stat().st_size
    assert np.array_equal(md.pairwise_distances(items, partial=True, checkpoint=saved), first)
    assert saved.stat().st_size == size
    with pytest.raises(md.InputError, match="checkpoint of partial distances"):
        md.pairwise_distances(items, checkpoint=saved)


@pytest.mark.parametrize("partial", [False, True])
def test_tall_graphs_cost_only_their_critical_vertices(partial):
    f, g = (
        side_by_side(path([0, *(50 * turn for turn in turns), 2000]), line(5, 9))
        for turns in ([30, 10, 20, 12], [20, 12, 30, 10])
    )
    small = md.distance(*(path([0, *turns, 40]) for turns in ([30, 10, 20, 12], [20, 12, 30, 10])))
    assert engine_for_pair(f, g).__name__ == "ChainEngine"
    result = md.distance(f, g, partial=partial)
    assert result.lower == result.upper == 50 * small.value
    assert (type(result.value), result.feature.kind) == (int, "band")
    result.interleaving.verify()
