import math
from itertools import product

import numpy as np
import pytest

import mapperdist as md
from mapperdist.collection import worker
from mapperdist.collection.items import prepare
from mapperdist.examples import line, random_graph

TURNS = [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
POSES = {
    "in place": [],
    "turns": TURNS,
    "one way only": TURNS[:2],
    "never in place": TURNS[1:],
}


def seen(seed, combine="sum", poses=()):
    graphs = [random_graph(5, 7, loops=1, seed=3 * seed + lens) for lens in range(3)]
    return md.Views(graphs, combine, poses)


def with_upside_down_copy(seed, top=7):
    a, b = (random_graph(5, 7, seed=2 * seed + lens) for lens in range(2))
    flipped = [graph.replace(levels=top - graph.levels) for graph in (a, b)]
    return md.Views([a, b, *flipped], "sum", [(0, 1), (1, 2), (2, 3), (3, 0)])


def by_definition(items, others):
    def between(a, b):
        combine = sum if a.combine == "sum" else max
        return min(
            combine(md.distance(a.graphs[i], b.graphs[j]).value for i, j in enumerate(pose))
            for pose in a.poses
        )

    return [[between(a, b) for b in others] for a in items]


@pytest.mark.parametrize(("combine", "poses"), list(product(["sum", "max"], POSES)))
@pytest.mark.parametrize("method", ["auto", "sat"])
def test_lenses_combine_and_the_best_pose_wins(combine, poses, method):
    items = [seen(seed, combine, POSES[poses]) for seed in (0, 1, 2, 3, 1)]
    matrix = md.pairwise_distances(items, method=method)
    assert matrix.exact.all()
    assert matrix.upper.tolist() == by_definition(items, items)


def test_poses_without_their_inverses_give_an_asymmetric_matrix():
    matrix = md.pairwise_distances([seen(seed, poses=TURNS[:2]) for seed in range(6)]).upper
    assert (matrix != matrix.T).any()


@pytest.mark.parametrize(("tops", "symmetric"), [([7] * 5, True), ([7, 7, 9, 7, 4], False)])
def test_only_true_upside_down_copies_make_short_poses_symmetric(tops, symmetric):
    items = [with_upside_down_copy(seed, top) for seed, top in enumerate(tops)]
    assert prepare([("", item) for item in items]).is_symmetric() == symmetric
    assert md.pairwise_distances(items).upper.tolist() == by_definition(items, items)


def test_the_barcode_spares_most_lens_pairs_a_search(monkeypatch):
    searched, in_pack = [], worker.Worker._in_pack

    def counting(self, tasks, *, search):
        searched.append(len(tasks) * search)
        in_pack(self, tasks, search=search)

    monkeypatch.setattr(worker.Worker, "_in_pack", counting)
    md.pairwise_distances([seen(seed, poses=TURNS) for seed in range(20)])
    assert 190 * 3 <= sum(searched) < 190 * 4  # of the 9 lens pairs of each of 190 pairs


def test_a_pose_can_avoid_an_infinite_lens_pair():
    one, two = line(0, 3), md.MapperGraph([0, 3])
    items = [(one, two), (two, one), (one, one)]
    with pytest.warns(md.MapperWarning, match=r"graphs\[0\] has 2 and graphs\[2\] has 1"):
        matrix = md.pairwise_distances([md.Views(item, poses=[(0, 1), (1, 0)]) for item in items])
    assert matrix.upper[0].tolist() == [0, 0, math.inf]


def test_lenses_that_never_meet_may_have_different_steps():
    items = [md.Views([line(0, n), line(0, 2 * n).replace(step=0.5)]) for n in (1, 3)]
    assert np.asarray(md.pairwise_distances(items))[0, 1] == 2 + 4


def test_a_sum_may_exceed_the_type_of_one_distance():
    items = [md.Views([line(0, n)] * 3) for n in (1, 201)]
    assert np.asarray(md.pairwise_distances(items))[0, 1] == 600


def test_nearest_takes_views():
    items = [seen(seed, poses=TURNS) for seed in range(12)]
    [row] = by_definition(items[:1], items[1:])
    found = md.nearest(items[0], items[1:], k=4)
    assert [(n.value, n.name) for n in found] == sorted(zip(row, range(11), strict=True))[:4]


@pytest.mark.parametrize("other", [line(0, 1), seen(1, "max"), seen(1, poses=TURNS)])
def test_items_built_differently_are_refused(other):
    with pytest.raises(md.InputError, match="cannot compare 'a' with 'b': they differ"):
        md.pairwise_distances({"a": seen(0), "b": other})
