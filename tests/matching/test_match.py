"""Matchings, against a search of all leaf pairings in exact arithmetic."""

import functools
import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import mapperdist as md
from mapperdist.compare.matching import tight
from mapperdist.support import tuning


class Leaves:
    """A merge tree or forest from its definition."""

    def __init__(self, tree):
        sign = -1 if getattr(tree, "superlevel", False) else 1
        self.height = height = [Fraction(sign * value) for value in tree.heights.tolist()]
        parent = dict(sorted(edge, key=height.__getitem__) for edge in tree.edges.tolist())
        self.path = {v: [v] for v in range(len(height)) if v not in parent.values()}
        for path in self.path.values():
            while path[-1] in parent:
                path.append(parent[path[-1]])
        self.death, self.bar = {}, {}
        for leaf, path in self.path.items():
            elders = [v for v in self.path if (height[v], v) < (height[leaf], leaf)]
            self.death[leaf] = min([self.meet(leaf, v) for v in elders], default=math.inf)
            self.bar[leaf] = height[leaf], min(self.death[leaf], height[path[-1]])

    def meet(self, a, b):
        return next((self.height[v] for v in self.path[a] if v in self.path[b]), math.inf)


def alone(f, g, pairs):
    return [(t, v) for k, t in enumerate((f, g)) for v in t.path if v not in [p[k] for p in pairs]]


def distortion(f, g, pairs):
    meets = [(f.meet(a, b), g.meet(c, d)) for (a, c), (b, d) in itertools.product(pairs, repeat=2)]
    halves = [(tree.death[v] - tree.height[v]) / 2 for tree, v in alone(f, g, pairs)]
    return max([0, *halves, *(abs(s - t) for s, t in meets if s != t)])


def cost(f, g, pairs):
    moves = [(s - t) ** 2 for a, b in pairs for s, t in zip(f.bar[a], g.bar[b], strict=True)]
    return sum(moves) + sum((t.bar[v][1] - t.bar[v][0]) ** 2 / 2 for t, v in alone(f, g, pairs))


def pairings(f, g, n, pairs=(), done=0):
    """All that might witness n."""
    if done == len(f.path):
        yield pairs
        return
    a = [*f.path][done]
    yield from pairings(f, g, n, pairs, done + 1)
    for b in g.path.keys() - {b for _, b in pairs}:
        more = (*pairs, (a, b))
        if all(f.meet(a, c) - n <= g.meet(b, d) <= f.meet(a, c) + n for c, d in more):
            yield from pairings(f, g, n, more, done + 1)


def random_tree(rng, leaves, pieces=1, whole=False, sign=1):
    """Leaves of like heights joined at random, so that bars say little about the structure."""

    def draw():
        return int(rng.integers(1, 4)) if whole else rng.uniform(0.1, 3)

    values, edges = [draw() for _ in range(leaves)], []
    tops = [*range(leaves)]
    while len(tops) > pieces:
        below = [tops.pop(rng.integers(len(tops))) for _ in range(2)]
        values.append(max(values[v] for v in below) + draw())
        edges += [(v, len(values) - 1) for v in below]
        tops.append(len(values) - 1)
    return md.ReebGraph(sign * np.array(values), edges, merge_tree=True, superlevel=sign < 0)


def check_valid(found):
    f, g = Leaves(found.f), Leaves(found.g)
    pairs = [(found.f.ids.index(a), found.g.ids.index(b)) for a, b in found.pairs]
    assert math.nextafter(found.distortion, -1) < distortion(f, g, pairs) <= found.distortion
    assert found.interleaving.n == found.distortion
    found.interleaving.verify()
    return f, g, pairs


@pytest.mark.parametrize(("nodes", "trials"), [(tuning.FEW_MATCH_NODES, 40), (0, 30)])
def test_the_tight_matching_is_the_cheapest_that_witnesses_the_distance(monkeypatch, nodes, trials):
    monkeypatch.setattr(tuning, "FEW_MATCH_NODES", nodes)
    rng, constrained = np.random.default_rng(nodes), 0
    for trial in range(trials):
        style = {"pieces": 1 + (trial % 5 == 0), "sign": (-1) ** trial}
        found = md.match(*(random_tree(rng, rng.integers(3, 6), **style) for _ in range(2)))
        f, g, pairs = check_valid(found)
        assert found.least
        assert found.distortion == found.distance.value
        n = Fraction(found.distortion)
        least = min(cost(f, g, p) for p in pairings(f, g, n) if distortion(f, g, p) <= n)
        assert float(cost(f, g, pairs)) == pytest.approx(float(least), rel=1e-8)
        constrained += least > md.wasserstein(found.f, found.g) ** 2 * 1.001
    assert constrained > trials / 10


def least_by_integer_program(f, g, n):
    """A variable for each two leaves, and a row for each two pairs that meet too far apart."""
    pairs = [(a, b) for a in f.path for b in g.path if abs(f.height[a] - g.height[b]) <= n]
    rows = [[pair[k] == v for pair in pairs] for k, t in enumerate((f, g)) for v in t.path]
    tall = [t.death[v] - t.height[v] > 2 * n for t in (f, g) for v in t.path]
    meet_f, meet_g = functools.cache(f.meet), functools.cache(g.meet)
    for (a, b), c in itertools.product(pairs, f.path):
        rows.append(
            [
                (x, y) == (a, b) or (x == c and abs(meet_f(a, x) - meet_g(b, y)) > n)
                for x, y in pairs
            ]
        )
    base = cost(f, g, [])
    found = milp(
        [float(cost(f, g, [pair]) - base) for pair in pairs],
        constraints=LinearConstraint(rows, tall + [0] * (len(rows) - len(tall)), 1),
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return found.fun + float(base)


@pytest.mark.parametrize("seed", range(3))
def test_branch_and_bound_agrees_with_an_integer_program(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    trees = [random_tree(rng, 11) for _ in range(2)]
    f, g, pairs = check_valid(found := md.match(*trees))
    least = least_by_integer_program(f, g, Fraction(found.distortion))
    assert float(cost(f, g, pairs)) == pytest.approx(least, rel=1e-6)
    monkeypatch.setattr(tight, "_MOST_WAITING", 1)
    assert float(cost(*check_valid(md.match(*trees)))) == pytest.approx(least, rel=1e-6)


def test_the_work_is_limited_unless_the_time_is_not(monkeypatch):
    monkeypatch.setattr(tuning, "FEW_MATCH_NODES", 0)
    monkeypatch.setattr(tuning, "MAX_MATCH_NODES", 1)
    rng = np.random.default_rng(0)
    trees = [random_tree(rng, 11) for _ in range(2)]
    with pytest.warns(md.MapperWarning, match="may not be the least; a longer time limit"):
        found = md.match(*trees)
    assert not found.least
    assert found.distortion == found.distance.value
    check_valid(found)
    assert md.match(*trees, time_limit=10**6).least
    assert md.match(*trees, time_limit=None).least


@pytest.mark.parametrize("on_levels", [False, True])
def test_trees_with_ties(on_levels):
    rng = np.random.default_rng(2)
    for _ in range(40):
        trees = [random_tree(rng, rng.integers(1, 9), whole=True) for _ in range(2)]
        if on_levels:
            trees = [md.MapperGraph(tree.values, tree.edges, merge_tree=True) for tree in trees]
        found = md.match(*trees)
        assert found.least
        assert found.distortion == md.distance(*trees).value
        found.interleaving.verify()


@pytest.mark.compiled
def test_out_of_time_it_is_valid_and_says_so():
    rng = np.random.default_rng(3)
    with pytest.warns(md.MapperWarning, match="may not be the least"):
        found = md.match(random_tree(rng, 40), random_tree(rng, 40), time_limit=0)
    assert not found.least
    assert "perhaps not the least" in repr(found)
    assert found.distortion <= found.distance.upper
    check_valid(found)


def test_any_pairing_by_place_has_its_distortion_and_interleaving():
    rng, finite = np.random.default_rng(4), 0
    for _ in range(20):
        signal = rng.normal(size=20)
        f, g = (md.merge_tree(signal + rng.normal(0, 0.4, 20)) for _ in range(2))
        found = md.match(f, g, by="place")
        assert found.distance.value <= found.distortion
        if found.distortion < math.inf:
            finite += bool(check_valid(found))
    assert finite > 10


def test_other_graphs_get_the_wasserstein_matching():
    rng = np.random.default_rng(5)
    f, g = (md.reeb_graph(rng.normal(size=(6, 6))) for _ in range(2))
    found = md.match(f, g)
    table = found.table
    sign = np.where(table["kind"] == "minimum", 1, -1)
    other_end = table["shift"] + sign * (table["height_g"] - table["height_f"])
    heights = np.fmax(table["height_f"], table["height_g"])
    costs = np.where(np.isnan(other_end), heights**2 / 2, table["shift"] ** 2 + other_end**2)
    # The first two rows are the two ends of the one component.
    assert table["kind"][:2].tolist() == ["minimum", "maximum"]
    assert costs[1:].sum() == pytest.approx(md.wasserstein(f, g) ** 2)
    assert found.distortion is found.interleaving is None


def test_loops_are_in_the_table_and_are_not_tips():
    f = md.ReebGraph([0, 1, 5, 6], [(0, 1), (1, 2), (1, 2), (2, 3)], ids="abcd")
    g = md.ReebGraph([7, 4, 1, 0, -9], [(0, 1), (1, 2), (1, 2), (2, 3)], ids="vwxyz")
    found = md.match(f, g)
    assert found.pairs == [("a", "y"), ("d", "v")]
    assert found.alone == ([], ["z"])
    rows = [*zip(*(found.table[name] for name in ("kind", "id_f", "id_g")), strict=True)]
    assert ("loop", "c", "w") in rows
    assert "move" not in found.table
    assert (
        repr(md.match(f, md.examples.line(0, 6))) == "<Matching: by shape, 2 pairs, 1 and 0 alone>"
    )
    assert repr(found) == "<Matching: by shape, 3 pairs, 0 and 1 alone>"


def bumps(*centres):
    x, y = np.mgrid[:40, :30]
    return sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 18) for a, b, h in centres)


def test_peaks_that_swap_heights_are_told_apart_by_place():
    fields = bumps((10, 10, 1), (30, 20, 0.9)), bumps((13, 14, 0.9), (30, 21, 1))
    f, g = (md.merge_tree(field, superlevel=True) for field in fields)
    assert md.match(f, g).pairs == [((10, 10), (30, 21)), ((30, 20), (13, 14))]
    found = md.match(f, g, by="place")
    assert found.pairs == [((10, 10), (13, 14)), ((30, 20), (30, 21))]
    assert found.table["kind"].tolist() == ["maximum"] * 2
    assert found.table["move"].tolist() == [5, 1]
    assert found.table["y_g"].tolist() == [14, 21]
    assert found.table["shift"] == pytest.approx([-0.1, 0.1])
    assert pickle.loads(pickle.dumps(found)).pairs == found.pairs
    pytest.importorskip("pandas")
    assert found.to_frame()["id_g"].tolist() == [(13, 14), (30, 21)]


def test_places_go_the_short_way_round():
    def tree(*places):
        return md.ReebGraph(
            [0, 0.1, 5], [(0, 2), (1, 2)], True, places=np.c_[[*places]], periods=[100]
        )

    found = md.match(tree(1, 80, 50), tree(75, 98, 50), by="place")
    assert found.pairs == [(0, 1), (1, 0)]
    assert found.table["move"].tolist() == [3, 5]


def test_forests_of_different_sizes_and_empty_graphs():
    tree, forest = md.merge_tree([0, 5]), md.merge_tree([0, 5, np.nan, 3, 4])
    found = md.match(tree, forest)
    assert (found.pairs, found.alone) == ([(0, 0)], ([], [3]))
    assert found.distortion == found.distance.value == math.inf
    for by in "shape", "place":
        assert md.match(md.ReebGraph([]), tree, by).alone == ([], [0])
        assert md.match(md.ReebGraph([]), md.ReebGraph([]), by).table["kind"].size == 0
        assert "0 pairs" in repr(md.match(md.ReebGraph([]), md.ReebGraph([]), by))


LINE, TREE = md.examples.line(0, 3), md.ReebGraph([0, 1], [(0, 1)], True, places=[[0], [1]])


@pytest.mark.parametrize(
    ("f", "g", "by", "message"),
    [
        (LINE, LINE, "place", "the first graph has no places"),
        (TREE, TREE.replace(places=[[0, 0], [1, 1]], extent=None), "place", "1 and 2 coordinates"),
        (TREE, TREE.replace(periods=[2]), "place", "do not wrap round in the same way"),
        (TREE, TREE.replace(superlevel=True), "shape", "sublevel tree and the other a superlevel"),
        (TREE, LINE, "shape", "only one is a merge tree"),
        (LINE, md.MapperComplex([(0, 0)]), "shape", "the second graph is a complex of 2 lenses"),
        (md.Views([LINE, LINE]), LINE, "shape", "the first graph has several lenses"),
        (LINE, LINE, "size", "by must be one of shape, place"),
    ],
)
def test_what_cannot_be_matched_gets_one_message(f, g, by, message):
    with pytest.raises(md.InputError, match=message):
        md.match(f, g, by)
