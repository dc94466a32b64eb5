"""Each way of pairing leaves, forced on, against the reference on small trees with many ties."""

import math

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

import mapperdist as md
from mapperdist.search.core.engine import Engine
from mapperdist.search.core.state import FOUND, GAVE_UP, REFUTED
from mapperdist.search.merge_trees import auction, trials
from mapperdist.search.real.engine import ReebEngine
from mapperdist.support import tuning
from tests.real_reference import is_distance, random_pair
from tests.strategies import sample

AMPLE = 10**9


def tied_pair(seed):
    """By turns signals, dendrograms, forests and superlevel trees; on few values, or on floats."""
    random = np.random.default_rng(seed)

    def tree():
        size = random.integers(8, 40)
        values = random.integers(0, 9, size) if seed % 3 else 8 * random.random(size)
        if seed % 4 == 1:
            points = random.integers(0, 12, (size // 2, 2)) + 0.01 * np.arange(size // 2)[:, None]
            merges = linkage(points, "single", "cityblock")
            merges[:, 2] = np.ceil(merges[:, 2]) if seed % 3 else merges[:, 2]
            return md.as_graph(merges, real=True)
        if seed % 4 == 2:
            values = np.insert(values.astype(float), size // 2, np.nan)
        return md.merge_tree(values, superlevel=seed % 4 == 3)

    return tree(), tree()


@pytest.fixture(scope="module")
def cases():
    """Pairs with their distances, which the general search finds."""
    pairs = [tied_pair(seed) for seed in range(sample(60))]
    pairs += [
        pair for seed in range(2, sample(62), 3) if seed % 7 for pair in [random_pair(seed, 30)]
    ]
    found = []
    for f, g in pairs:
        engine = ReebEngine(ReebEngine.pack([f, g]))
        engine.narrow(tasks := engine.new_tasks(0, 1), AMPLE)
        assert tasks[0].lower == tasks[0].upper
        found.append((f, g, float(tasks[0].upper)))
    return found


@pytest.fixture
def no_auction(monkeypatch):
    monkeypatch.setattr(auction, "run", lambda *_: False)


def search_of(f, g):
    return ReebEngine(ReebEngine.pack([f, g])).leaf_search(0, 1)


def radii_below(distance):
    return [math.nextafter(distance, 0), 0.8 * distance, 0.5 * distance] if distance else []


@pytest.mark.compiled
def test_the_cases_have_the_references_distances(cases):
    assert all(is_distance(*case) for case in cases[::3])


@pytest.mark.parametrize("counts", [2, 64])
@pytest.mark.parametrize("counts_subtrees", [True, False])
def test_the_solver_alone_decides(cases, no_auction, monkeypatch, counts, counts_subtrees):
    monkeypatch.setattr(tuning, "MOST_COUNTS", counts)
    monkeypatch.setattr(tuning, "WORK_TO_COUNT", 0 if counts_subtrees else AMPLE)
    for f, g, distance in cases:
        search = search_of(f, g)
        assert all(search.decide(n, AMPLE) == REFUTED for n in radii_below(distance)[:2])
        assert search.decide(distance, AMPLE) == FOUND
        assert search.radius == distance
        md.Interleaving(f, g, distance, *search.maps()).verify()


@pytest.mark.parametrize("room", [1 << 24, 60])
def test_counting_subtrees_refutes_only_what_is_false(cases, monkeypatch, room):
    monkeypatch.setattr(tuning, "MOST_DESTINATIONS", room)
    refuted = 0
    for f, g, distance in cases:
        search = search_of(f, g)
        assert search.count(distance) == search.count(1.1 * distance) == GAVE_UP
        refuted += any(search.count(n) == REFUTED for n in radii_below(distance))
    assert refuted > len(cases) / (4 if room > 60 else 20)


@pytest.mark.parametrize("part", ["_by_tallest_leaves", "_by_troubled_leaves"])
@pytest.mark.compiled
def test_a_part_of_the_question_refutes_only_what_is_false(cases, no_auction, monkeypatch, part):
    monkeypatch.setattr(tuning, "FEWEST_TALLEST", 2)
    monkeypatch.setattr(tuning, "FEWEST_TROUBLED", 2)
    monkeypatch.setattr(tuning, "WORK_TO_COUNT", 0)
    refuted = 0
    for f, g, distance in cases:
        for n in [*radii_below(distance), distance, 1.1 * distance]:
            search = search_of(f, g)
            search._work, tall = 2_000_000, [search._tall(n)] * (part == "_by_troubled_leaves")
            answer = getattr(search, part)(*tall, n, search._destinations(n) or [])
            assert answer != REFUTED or n < distance
            refuted += answer == REFUTED
    assert refuted > len(cases) / 4


def test_what_the_auction_finds_is_an_interleaving(cases):
    found = 0
    for f, g, distance in cases:
        search = search_of(f, g)
        assert all(search.bid(n, 10**5) == GAVE_UP for n in radii_below(distance))
        if search.bid(1.2 * distance, 10**6) == FOUND:
            assert distance <= search.radius <= 1.2 * distance
            md.Interleaving(f, g, search.radius, *search.maps()).verify()
            found += 1
    assert found > 0.8 * len(cases)


def test_any_pairing_gives_an_interleaving_at_its_distortion(cases):
    random = np.random.default_rng(0)
    for f, g, distance in cases:
        search = search_of(f, g)
        search.pair_equal_ids(*(random.permutation(h.n_vertices).tolist() for h in (f, g)))
        assert search.radius >= distance
        if search.radius < math.inf:
            md.Interleaving(f, g, search.radius, *search.maps()).verify()


@pytest.mark.parametrize("most_options", [1 << 20, 150])
def test_the_whole_route(cases, monkeypatch, most_options):
    monkeypatch.setattr(Engine, "quick_effort", 1)
    for name in "CROWD", "THRONG":
        monkeypatch.setattr(tuning, name, 2)
    monkeypatch.setattr(tuning, "MOST_LEAF_OPTIONS", most_options)
    asked, decide = [], trials.LeafSearch.decide

    def until_a_round_has_passed(search, n, work):
        asked.append(n)
        if work > 2 * tuning.FIRST_LEAF_WORK:
            monkeypatch.setattr(tuning, "MOST_LEAF_OPTIONS", 1 << 20)
        return decide(search, n, work)

    monkeypatch.setattr(trials.LeafSearch, "decide", until_a_round_has_passed)
    for f, g, distance in cases[::4]:
        monkeypatch.setattr(tuning, "MOST_LEAF_OPTIONS", most_options)
        result = md.distance(f, g, time_limit=None)
        assert result.lower == result.upper == distance
        result.interleaving.verify()
        assert md.find_interleaving(f, g, distance, time_limit=None).n == distance
    assert asked


@pytest.mark.compiled
def test_everyday_dendrograms_are_exact():
    random = np.random.default_rng(0)
    points = random.random((60, 2))
    moved = points + random.normal(size=points.shape) * 0.1 / 60**0.5
    f, g = (md.as_graph(linkage(each, "single"), real=True) for each in (points, moved))
    result = md.distance(f, g, time_limit=None)
    assert result.lower == result.upper == 0.028445501617108154
    result.interleaving.verify()
