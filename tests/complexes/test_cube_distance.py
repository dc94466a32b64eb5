import json
import math
from itertools import product

import numpy as np
import pytest

import mapperdist as md
from mapperdist import MapperComplex
from mapperdist.search.cubical.engine import CubeEngine
from tests import cube_reference as reference
from tests.cube_reference import random_complex
from tests.strategies import every


def pairs(count, **options):
    return [[random_complex(2 * k + side, **options) for side in range(2)] for k in range(count)]


def proved(f, g, **options):
    result = md.distance(f, g, **options)
    assert result.exact
    if result.value < math.inf:
        assert result.interleaving.n == result.value
        result.interleaving.verify()
    return result.value


@pytest.mark.parametrize(("method", "step"), [("auto", 1), ("sat", 7)])
@pytest.mark.compiled
def test_the_known_pairs(shared, method, step):
    known = json.loads((shared / "complex_pairs.json").read_text())
    assert len(known) == 160
    for pair in every(step, known):
        f, g = MapperComplex(**pair["f"]), MapperComplex(**pair["g"])
        assert proved(f, g, method=method) == float(pair["distance"])
        assert proved(f, g, method=method, partial=True) == pair["partial"]
        if "axis_bound" in pair and method == "auto":
            axes = max(md.distance(f.axis(k), g.axis(k)).value for k in range(f.n_lenses))
            assert md.barcode_bound(f, g) <= axes == float(pair["axis_bound"])


@pytest.mark.parametrize(("lenses", "cubes", "pieces"), [(2, 12, 1), (2, 4, 2), (3, 4, 1)])
@pytest.mark.compiled
def test_agreement_with_the_definition(lenses, cubes, pieces, monkeypatch):
    for f, g in pairs(12, lenses=lenses, cubes=cubes, pieces=pieces):
        expected = reference.distance(f, g)
        assert proved(f, g) == proved(f, g, method="sat") == expected
        assert proved(f, g, partial=True) == reference.partial_distance(f, g)
        assert md.find_interleaving(f, g, expected) is not None
        assert not expected or md.find_interleaving(f, g, expected - 1) is None
        with monkeypatch.context() as patch:
            patch.setattr(CubeEngine, "starts_greedy", False)
            assert proved(f, g) == expected


def test_the_checker_agrees_with_the_definition_on_altered_witnesses():
    random, verdicts = np.random.default_rng(0), []
    for f, g in [*pairs(8, cubes=12), *([k, k] for k, _ in pairs(4, lenses=3, cubes=3))]:
        witness = md.distance(f, g).interleaving
        for _ in range(8):
            n, phi = max(0, witness.n - random.integers(2)), witness.phi.copy()
            phi[random.integers(len(phi))] = random.choice(phi)
            verdicts.append(reference.is_interleaving(f, g, n, phi, witness.psi))
            altered = md.Interleaving(f, g, n, phi, witness.psi)
            if verdicts[-1]:
                altered.verify()
            else:
                with pytest.raises(ValueError, match=r"window|naturality|triangle"):
                    altered.verify()
    assert 10 < sum(verdicts) < len(verdicts) - 10


def test_the_checker_names_each_kind_of_fault():
    fork = MapperComplex([(0, 0), (1, 0), (1, 0)], [(0, 1), (0, 2)])
    for phi, message in [
        ([0, 1, 2, 3], "4 entries for the 5 cells"),
        ([0, 1, 2, 3, 5], "not a cell of G"),
        ([1, 1, 2, 3, 4], r"cell 0 of F \(at levels 0, 0\).*outside its window"),
        ([0, 2, 1, 3, 4], r"naturality of phi fails at cell 3 of F \(at levels 0 to 1, 0\)"),
        ([0, 2, 1, 4, 3], "the triangle fails at x = cell 1 of F"),
    ]:
        with pytest.raises(ValueError, match=message):
            md.Interleaving(fork, fork, 0, np.array(phi), np.arange(5)).verify()
    with pytest.raises(ValueError, match="F is a MapperComplex and G a MapperGraph"):
        md.Interleaving(fork, fork.axis(0), 0, np.arange(5), np.arange(5)).verify()


@pytest.mark.filterwarnings("ignore:some distances are infinite")
@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.compiled
def test_it_is_a_metric(partial):
    some = [random_complex(k, cubes=30, width=5, pieces=1 + k % 2) for k in range(14)]
    d = np.array([[md.distance(f, g, partial=partial).value for g in some] for f in some])
    assert (d == d.T).all() and not d.diagonal().any() and len(np.unique(d)) > 3
    assert (d[:, None, :] <= d[:, :, None] + d).all()
    assert (md.pairwise_distances(some, partial=partial, progress=False).upper == d).all()


@pytest.mark.parametrize("lenses", [2, 3])
@pytest.mark.compiled
def test_the_order_of_axes_and_vertices_does_not_count(lenses):
    def turned(complex_):
        levels = np.roll(complex_.levels, 1, axis=1)[::-1] * [-1, 1, 1][:lenses] + 10**12
        return MapperComplex(levels, [[len(levels) - 1 - v for v in c] for c in complex_.cubes])

    for f, g in pairs(15, lenses=lenses, cubes=20, width=4):
        assert proved(turned(f), turned(g)) == proved(f, g) >= md.barcode_bound(f, g)


@pytest.mark.compiled
def test_one_lens_gives_the_mapper_distance():
    for f, g in pairs(30, lenses=1, cubes=30, width=6, pieces=2):
        graphs = [md.MapperGraph(each.levels[:, 0], each.edges) for each in (f, g)]
        lifted = [MapperComplex(k.levels * [1, 0], k.cubes) for k in (f, g)]
        for partial in False, True:
            expected = md.distance(*graphs, partial=partial).value
            assert proved(f, g, partial=partial) == proved(*lifted, partial=partial) == expected


def test_many_specks_are_matched_and_not_searched():
    """Each axis sees equal sets of points. In the plane, 25 points have 24 within 1 level."""
    grid = np.array(list(product(range(2), repeat=2)) * 6)
    f = MapperComplex([*grid, (0, 0), (9, 9), (0, 9), (9, 0)])
    g = MapperComplex([*grid, (0, 9), (9, 0), (0, 9), (9, 0)])
    assert md.barcode_bound(f, g) == 0
    assert proved(f, g, time_limit=20) == 8


def test_empty_complexes():
    empty, point = MapperComplex([]), MapperComplex([(0, 0, 0)])
    assert proved(empty, empty) == proved(empty, point, partial=True) == 0
    assert proved(point, empty) == math.inf
