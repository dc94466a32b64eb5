import json
import math
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.examples import random_graph
from mapperdist.graphs.reeb_graph import as_reeb
from mapperdist.search.real.engine import ReebEngine
from tests.real_reference import is_distance, random_pair, solved
from tests.strategies import every


def known(name):
    pairs = json.loads((Path(__file__).parents[1] / "data" / name).read_text())
    return [pair | {side: md.ReebGraph(**pair[side]) for side in "fg"} for pair in pairs]


def narrowed(graphs, f, g, effort):
    tasks = ReebEngine.new_tasks(f, g)
    ReebEngine(ReebEngine.pack(graphs)).narrow(tasks, effort)
    return tasks


def path(*values):
    return md.ReebGraph(values, [(v, v + 1) for v in range(len(values) - 1)])


def agrees(f, g, pair, route=routes.by_search):
    """The known values are rounded to the nearest float, and ours up."""
    found = solved(f, g, route), narrowed([f, g], 0, 1, 0)[0].bound
    expected = float(pair["distance"]), float(pair["barcode_bound"])
    return all(a in (b, math.nextafter(b, math.inf)) for a, b in zip(found, expected, strict=True))


@pytest.mark.parametrize("name", ["reeb_pairs.json", "tree_pairs.json"])
@pytest.mark.compiled
def test_known_pairs(name):
    assert all(agrees(pair["f"], pair["g"], pair) for pair in known(name))


@pytest.mark.compiled
def test_known_pairs_by_sat():
    pairs = every(10, known("reeb_pairs.json") + known("tree_pairs.json"))
    assert all(agrees(pair["f"], pair["g"], pair, routes.by_sat) for pair in pairs)


@pytest.mark.compiled
def test_known_distances_in_real_data(shared):
    folder, collections = shared / "real" / "graphs", {}
    for pair in json.loads((folder / "distances.json").read_text()):
        if pair["file"] not in collections:
            collections[pair["file"]] = json.loads((folder / pair["file"]).read_text())
        f, g = (md.ReebGraph(**collections[pair["file"]][pair[side]]) for side in "ab")
        assert agrees(f, g, pair), pair


@pytest.mark.parametrize("greedy", [True, False])
@pytest.mark.compiled
def test_agrees_with_the_reference(greedy, monkeypatch):
    monkeypatch.setattr(ReebEngine, "starts_greedy", greedy)
    for seed in range(greedy * 150, greedy * 150 + 150):
        f, g = random_pair(seed)
        assert is_distance(f, g, solved(f, g)), seed


@pytest.mark.compiled
def test_the_search_needs_no_barcode_bound():
    for seed in range(120):
        f, g = random_pair(seed, nodes=14)
        if (expected := solved(f, g)) < math.inf:
            bracket = Bracket(f, g, None)
            bracket.search(10**9)
            assert bracket.lower == bracket.upper == expected, seed


@pytest.mark.compiled
def test_the_triangle_inequality():
    for kind in range(1, 7):
        graphs = [h for seed in range(kind, 60, 6) if seed % 7 for h in random_pair(seed, 12)]
        f, g = np.indices((len(graphs),) * 2).reshape(2, -1)
        tasks = narrowed(graphs, f, g, 10**8)
        assert (tasks["lower"] == tasks["upper"]).all()
        d = tasks["upper"].reshape(len(graphs), -1)
        assert (d == d.T).all()
        assert (d[:, None] <= (d[:, :, None] + d[None]).transpose(0, 1, 2) * (1 + 2**-50)).all()


@pytest.mark.parametrize(("scale", "shift"), [(2.0**40, 0), (2.0**-1000, 0), (1, 2.0**52), (-1, 3)])
def test_shifting_and_scaling(scale, shift):
    for seed in range(1, 80, 2):
        pair = random_pair(seed)
        moved = [
            h.replace(values=scale * h.values + shift, superlevel=h.merge_tree and scale < 0)
            for h in pair
        ]
        assert solved(*moved) == abs(scale) * solved(*pair), seed


@pytest.mark.compiled
def test_the_mapper_distance_is_the_ceiling():
    for seed in range(60):
        f, g = (random_graph(10, 9, loops=seed % 4, seed=seed + k) for k in (0, 100))
        real = solved(as_reeb(f), as_reeb(g))
        assert math.ceil(real) == md.distance(f, g).value
        assert 4 * real == md.distance(f, g, refine=4).value


def test_values_of_very_different_sizes():
    assert solved(path(2, 0, 1e-20, -1), path(2, -1)) == 1e-20 / 2
    assert solved(path(1e-300, 2), path(0, 2)) == 1e-300
    assert solved(path(0, 1e300), path(0, -1e300)) == 1e300
    assert solved(path(-1e-20, 2), path(2)) == math.nextafter(2, 3)
    loop = md.ReebGraph([-2, 0, 3e-20, 2], [(0, 1), (1, 2), (1, 2), (2, 3)])
    assert solved(loop, path(-2, 2)) == 3e-20 / 4


def test_a_distance_does_not_depend_on_the_rest_of_a_pack():
    f, g = random_pair(4)
    assert narrowed([path(1e200), f, g], 1, 2, 10**6)[0].upper == solved(f, g)


def test_empty_graphs():
    assert solved(path(), path()) == 0
    assert solved(path(), path(1)) == math.inf


@pytest.mark.compiled
def test_many_cuts_get_more_room():
    rungs = [(v, v + 1) for v in range(60)] * 2
    f, g = (
        md.ReebGraph([*range(61), *[end] * 9], rungs + [(0, v) for v in range(61, 70)])
        for end in (60, 60.125)
    )
    assert solved(f, g) == solved(f, g, routes.by_sat) == 0.125


def test_a_witness_follows_the_graphs_and_serves_at_greater_radii():
    for seed in range(60):
        bracket = Bracket(*random_pair(seed, nodes=20), None)
        routes.close(bracket, routes.by_search)
        if witness := bracket.witness:
            assert sum(map(len, witness.turns)) <= 3 * (len(witness.phi) + len(witness.psi))
            for more in 0.01, 0.7, 5:
                md.Interleaving(**vars(witness) | {"n": witness.n + more}).verify()


def test_a_noisy_tree_against_a_perturbed_copy():
    random = np.random.default_rng(0)
    field = random.random((60, 60))
    moved = field + random.uniform(-0.002, 0.002, field.shape)
    f, g = md.merge_tree(field), md.merge_tree(moved)
    assert narrowed([f, g], 0, 1, 0)[0].bound <= solved(f, g) <= 0.002
