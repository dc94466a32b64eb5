"""Honest refutations are accepted, and nothing is accepted where there is an interleaving."""

import copy
import json
import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.cluster.hierarchy import linkage

import mapperdist as md
from mapperdist.certificate.lower import below, can_vanish, plain_pair, verify_lower
from mapperdist.certificate.refutation.bars import SIGNS, barcode
from mapperdist.certificate.refutation.points import clashes_in
from mapperdist.certificate.refutation.proof import scaled
from mapperdist.certificate.refutation.reading import Meter
from mapperdist.certificate.refutation.space import widened
from mapperdist.compare.clock import Clock
from mapperdist.compare.proving.clashes import Point, Scene, Table
from mapperdist.compare.proving.points import NoProof
from mapperdist.compare.proving.refuting import Refuter, refutation
from mapperdist.compare.proving.writing import written
from mapperdist.io.formats.native import parse_graph
from tests.certificate.cases import (
    KINDS,
    holds,
    is_least,
    joined,
    lookalikes,
    radii_from,
    random_pair,
)
from tests.strategies import graphs, known_pairs


def prove(f, g, n, partial=False):
    proof = refutation(f, g, n, Clock(None), vanishing=can_vanish(f, g, partial=partial))
    verify_lower(f, g, proof := json.loads(json.dumps(proof)), partial=partial)
    return proof


def is_accepted(f, g, proof, partial):
    try:
        verify_lower(f, g, proof, partial=partial)
    except ValueError:
        return False
    return True


def altered(proof, rng):
    """With one value, anywhere in it, changed, dropped or repeated."""
    proof, spots = copy.deepcopy(proof), []
    for holder in (holders := [proof]):
        for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
            spots.append((holder, key))
            if isinstance(holder[key], dict | list):
                holders.append(holder[key])
    holder, key = rng.choice(spots)
    value, way = holder[key], rng.randrange(5)
    if way == 0:
        del holder[key]
    elif way == 1 and isinstance(holder, list):
        holder.append(value)
    elif way == 2:
        holder[key] = rng.choice([None, [], {}, -1, True, 0.5, "f", "g", "1/2", "bars", "count"])
    elif isinstance(value, int):
        holder[key] += rng.choice([-1, 1])
    else:
        holder[key] = copy.deepcopy(rng.choice([h[k] for h, k in spots]))
    return proof


def forged(f, g, n, rng):
    """Proofs that are well formed at n, so that only their logic can fail."""
    spaces, radius, scale = scaled(plain_pair(f, g), n)

    def texts(heights):
        return [str(Fraction(height, scale)) for height in heights]

    points, bands = [], []
    for side, space in enumerate(spaces):
        for cell, (low, high) in space.extents.items():
            at = [(a + b) // 2 for a, b in zip(low, high, strict=True)]
            images = spaces[1 - side].components(widened(space.band(at, at), radius))
            points.append(
                {
                    "graph": "fg"[side],
                    "cell": cell,
                    "at": texts(at),
                    "images": [*{*images.values()}],
                }
            )
        ends = [end for own in spaces for pair in own.extents.values() for end in pair]
        for _ in range(30):
            low, high = (
                [end + rng.choice([-1, 0, 0, 1]) * rng.choice([1, radius]) for end in corner]
                for corner in sorted(rng.choices(ends, k=2))
            )
            bands.append({"graph": "fg"[side], "low": texts(low), "high": texts(high)})
    every, count = [*range(len(points))], sum(len(point["images"]) for point in points)
    base = {"n": n, "by": "points", "points": points, "bands": bands}
    yield base | {"lemmas": [{"one_of": [], "from": 3 * every}]}
    for groups in [[*range(count)]], [[k] for k in range(count)], []:
        yield base | {"lemmas": [{"one_of": [], "from": every, "crowd": every, "groups": groups}]}
    yield {"n": n, "by": "count"}
    for name in "fg":
        for size in range(1, 4):
            some = [*range(size)]
            for kind in SIGNS:
                yield {"n": n, "by": "bars", "graph": name, "kind": kind, "lens": 0, "bars": some}
            crowd = {"graph": name, "components": some, "partners": some[1:], "pairs": []}
            yield {"n": n, "by": "components"} | crowd


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_no_refutation_is_accepted_where_the_reference_finds_an_interleaving(kind, partial):
    rng, proved = random.Random(0), 0
    for seed in range(10):
        f, g = random_pair(kind, seed)
        n = md.distance(f, g, partial=partial).value
        honest = prove(f, g, below(f, n), partial) if n else {}
        if n == math.inf:
            assert f.n_components != g.n_components
            continue
        assert is_least(f, g, n, partial)
        assert not any(is_accepted(f, g, proof, partial) for proof in forged(f, g, n, rng))
        for radius in radii_from(f, n) if honest else ():
            proved += 1
            for proof in honest, *(altered(honest, rng) for _ in range(4)):
                assert not is_accepted(f, g, proof | {"n": radius}, partial)
    assert proved >= 9


@pytest.mark.parametrize("kind", KINDS)
def test_a_proof_by_points_fails_at_the_distance_however_it_is_altered(kind):
    """Points refute what bars do, and so are tried on every connected pair."""
    rng, pairs = random.Random(2), (random_pair(kind, seed) for seed in range(20, 40))
    connected = [(f, g) for f, g in pairs if f.n_components == g.n_components == 1][:5]
    assert len(connected) == 5
    for f, g in connected:
        if n := md.distance(f, g).value:
            refuter = Refuter(f, g, below(f, n), Clock(None))
            honest = written(*refuter.points(), refuter.scale)
            assert is_accepted(f, g, honest | {"n": below(f, n)}, False) and holds(f, g, n, False)
            for proof in honest, *(altered(honest, rng) for _ in range(20)):
                assert not is_accepted(f, g, proof | {"n": n}, False)


@pytest.mark.parametrize("real", [False, True])
def test_a_proof_holds_for_other_graphs_only_if_they_too_are_apart(real):
    rng, accepted = random.Random(1), 0
    for seed in range(12):
        f, g = lookalikes(seed, real)
        if not (n := md.distance(f, g, partial=True).value):
            continue
        honest = prove(f, g, n := below(f, n), partial=True)
        for _ in range(6):
            edges = f.edges.copy()
            edge, end = rng.randrange(len(edges)), rng.randrange(2)
            edges[edge, end] = rng.choice(np.flatnonzero(f.heights == f.heights[edges[edge, end]]))
            for proof in honest, altered(honest, rng) | {"n": n}:
                if is_accepted(other := f.replace(edges=edges), g, proof, True):
                    accepted += 1
                    assert not holds(other, g, n, True)
    assert accepted


@pytest.mark.parametrize("kind", KINDS)
def test_no_proof_is_found_at_the_distance(kind):
    """The search tries every band, so this tests the rule itself."""
    for seed in range(10, 16):
        f, g = random_pair(kind, seed)
        if (n := md.distance(f, g, partial=seed % 2 == 0).value) < math.inf:
            with pytest.raises(NoProof):
                prove(f, g, n, partial=seed % 2 == 0)


@pytest.mark.parametrize(("real", "count"), [(False, 8), (True, 16)])
def test_partial_distances_that_a_search_settles_agree_with_the_reference(real, count):
    results = (md.distance(*lookalikes(seed, real), partial=True) for seed in range(3000))
    settled = (result for result in results if result.reason == "search")
    for result in [next(settled) for _ in range(count)]:
        assert is_least(result.f, result.g, result.value, partial=True)
        prove(result.f, result.g, below(result.f, result.value), partial=True)


@given(graphs(nodes=8, height=6, loops=4))
def test_the_checkers_barcode_is_the_graphs(graph):
    space = scaled(plain_pair(graph, graph), 0)[0][0]
    for kind in SIGNS:
        bars = [[low // 2, high // 2] for low, high in barcode(space, 0, kind, Meter())]
        assert bars == getattr(graph.barcode(), kind).tolist()


def test_known_distances_are_proved():
    ways = Counter(
        prove(pair["f"], pair["g"], below(pair["f"], pair["distance"]))["by"]
        for pair in known_pairs()[::8]
        if pair["distance"]
    )
    assert ways["points"] > 10 and ways["bars"] > 2


@pytest.mark.parametrize("name", ["reeb_pairs", "tree_pairs", "partial_pairs", "complex_pairs"])
def test_shared_distances_are_proved(shared, name):
    for pair in json.loads((shared / f"{name}.json").read_text())[:130:16]:
        f, g = parse_graph(pair["f"]), parse_graph(pair["g"])
        for key in {"distance", "partial"} & pair.keys():
            if (n := math.inf if pair[key] == "inf" else pair[key]) > 0:
                assert prove(f, g, below(f, n), key == "partial")


def bundles(*sizes):
    """A merge tree with leaves at 0, which meet in bundles at 10; the bundles meet at 20."""
    forks = np.repeat(np.arange(1, len(sizes) + 1), sizes).tolist()
    values = [20] + [10] * len(sizes) + [0] * len(forks)
    edges = [*enumerate([0] * len(sizes) + forks, 1)]
    return md.ReebGraph(values, edges, merge_tree=True)


def test_a_symmetric_shape_is_refuted_by_counting():
    proof = prove(bundles(14, 12), bundles(13, 13), math.nextafter(5, 0))
    assert any("crowd" in lemma for lemma in proof["lemmas"])
    assert len(proof["lemmas"]) < 2000


@pytest.mark.parametrize("scale", [5e-324, 1e-20, 0.1, 1e299])
def test_a_real_distance_is_refuted_at_the_float_before_and_no_later(scale):
    f = md.ReebGraph([0, scale, 4 * scale], [(0, 2), (1, 2)], merge_tree=True)
    g = md.ReebGraph([0], merge_tree=True)
    n = md.distance(f, g).value
    gap = (Fraction(4 * scale) - Fraction(scale)) / 2
    assert math.nextafter(n, 0) < gap <= n
    assert not is_accepted(f, g, prove(f, g, math.nextafter(n, 0)) | {"n": n}, False)


def test_a_proof_of_the_whole_distance_does_not_serve_for_the_partial_one():
    f, g = md.examples.line(0, 2), md.examples.line(20, 22)
    point = {"graph": "f", "cell": 0, "at": ["0"], "images": []}
    by_points = {"n": 5, "by": "points", "points": [point], "bands": [], "lemmas": []}
    for other, proof in (g, prove(f, g, 5)), (g, by_points), (joined([g, g]), {"by": "count"}):
        assert is_accepted(f, other, proof | {"n": 5}, partial=False)
        assert not is_accepted(f, other, proof | {"n": 5}, partial=True)


@pytest.mark.parametrize("seed", range(2))
def test_everyday_dendrograms_are_refuted(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((30, 2))
    result = md.distance(linkage(points), linkage(points + rng.normal(0, 0.02, points.shape)))
    assert prove(result.f, result.g, below(result.f, result.value))["by"] == "points"


def test_clashes_are_the_same_however_a_table_grew():
    f, g = (md.merge_tree(row) for row in np.random.default_rng(0).normal(size=(2, 30)))
    refuter = Refuter(f, g, 0.8, Clock(None))
    scene = Scene(refuter.spaces, refuter.radius, refuter.clock.deadline)
    points = [
        Point(side, cell, low)
        for side, space in enumerate(scene.spaces)
        for cell, (low, high) in space.spans.items()
        if low == high
    ]
    grown, whole = Table(scene), Table(scene, points)
    for start in range(0, len(points), 7):
        grown.extend(points[start : start + 7])
        for k in range(start % 3, len(grown.choices), 3):
            grown.clashes(k, at_once=2)
    expected = [whole.domain(points[owner]) & ~(1 << k) for k, owner in enumerate(whole.owner)]
    for side in range(2):
        for band in {band for choice in whole.choices for band in choice.bands} | {
            (end,) for end in scene.ends
        }:
            for k, others in clashes_in(side, band, whole.choices, scene.spaces, scene.n):
                expected[k] |= others
    assert [grown.clashes(k, at_once=5) for k in range(len(expected))] == expected
