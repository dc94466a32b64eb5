"""Complexes through all that takes graphs: results, units, files, collections and the command."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from mapperdist import InputError, MapperComplex, MapperWarning
from mapperdist.collection import worker
from tests.cube_reference import random_complex

DATA = Path(__file__).parents[1] / "data"
SQUARE = MapperComplex([(0, 0), (0, 1), (1, 0), (1, 1)], [range(4)])


def sheet(side, without=(), **options):
    """A filled grid, less some vertices. Each vertex is named by its levels."""
    levels = [*np.ndindex(side, side)]
    squares = [
        (v, v + 1, v + side, v + side + 1) for v, at in enumerate(levels) if max(at) < side - 1
    ]
    whole = MapperComplex(levels, squares, ids=levels, members=np.c_[: side**2], **options)
    return whole.subgraph([at not in without for at in levels])


def path(*corners):
    levels = [corners[0]]
    for corner in corners[1:]:
        while levels[-1] != corner:
            levels.append(
                tuple(a + np.sign(b - a) for a, b in zip(levels[-1], corner, strict=True))
            )
    return MapperComplex(levels, [(v, v + 1) for v in range(len(levels) - 1)], ids=levels)


@pytest.fixture(scope="module")
def some():
    return [random_complex(k % 9, cubes=20, width=5, pieces=1 + k % 3) for k in range(12)]


@pytest.fixture(scope="module")
def expected(some):
    return np.array([[md.distance(f, g, partial=True).value for g in some] for f in some])


def test_a_bar_of_one_lens_is_found_in_the_complex():
    notch = [(x, 2) for x in range(2, 9)]
    result = md.distance(sheet(9), sheet(9, notch))
    assert (result.value, result.reason) == (4, "barcode")
    assert result.bar == ("g", "upward_branches", 1, 8, 0)
    assert "upward branch from level 1 to 8 of lens 0" in result.explanation
    feature = result.feature
    assert feature.kind == "upward branch" and not len(feature.f.vertices)
    assert {(8, 0), (8, 8)} & set(feature.g.ids) and not {(8, 0), (8, 8)} <= set(feature.g.ids)
    assert len(feature.g.points) == len(feature.g.ids) and feature.high[0] == 8


def test_what_no_axis_sees_is_found_in_a_box():
    f, g = path((0, 0), (6, 0), (6, 6)), path((0, 0), (0, 6), (6, 6))
    result = md.distance(f, g)
    assert (md.barcode_bound(f, g), result.value, result.reason) == (0, 6, "search")
    feature = result.feature
    assert feature.kind == "box" and feature.low == feature.high
    tall = [path((0, 0), (0, 20), (x, 26 - x), (6, 26), (6, 40)) for x in (0, 6)]
    assert md.distance(*tall, partial=True).feature.kind == "box"
    assert [*feature.f.ids, *feature.g.ids] == [feature.low] and feature.low[0] == 6


@pytest.mark.parametrize("partial", [False, True])
def test_every_bound_has_its_place(some, partial):
    reasons = set()
    for f in some:
        for g in some[:6]:
            result = pickle.loads(pickle.dumps(md.distance(f, g, partial=partial)))
            reasons.add(result.reason)
            assert result.partial == partial and "None" not in result.explanation + repr(result)
            assert (result.feature is None) == (result.value == 0)
            if feature := result.feature:
                levels = np.vstack([f.levels[feature.f.vertices], g.levels[feature.g.vertices]])
                assert len(levels) and (levels.clip(feature.low, feature.high) == levels).all()
    assert reasons >= {"zero", "components", "barcode"} and (partial or "search" in reasons)


def test_a_time_out_gives_bounds_and_a_witness():
    f, g = sheet(80), sheet(80, [(x, y) for x in range(10, 70) for y in range(10, 70) if x > y])
    with pytest.warns(MapperWarning, match="stopped short"):
        result = md.distance(f, g, method="sat", time_limit=0)
    assert result.lower <= md.distance(f, g).value <= result.upper == result.interleaving.n


def test_each_lens_is_put_on_one_scale():
    f = SQUARE.replace(step=(0.5, 2), origin=(0, 1))
    result = md.distance(f, f.replace(origin=(1.5, -1)))
    assert result.g.levels[0].tolist() == [3, -1] and result.g.origin == (0, 1)
    assert (result.value, result.lens_value) == (3, (1.5, 6))
    scaled = SQUARE.replace(scaled_to=(2, 4))
    assert md.distance(scaled, scaled.replace(step=3).subgraph([0])).lens_value == (0.5, 0.25)
    assert md.distance(MapperComplex([0, 1], [(0, 1)]), md.examples.line(0, 3)).value == 2


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (MapperComplex([(0, 0, 0)]), "the first has 2 lenses and the second has 3"),
        (md.examples.line(0, 3), "the first has 2 lenses and the second has 1"),
        (md.ReebGraph([0.5]), "the first has 2 lenses and the second has 1"),
        (SQUARE.replace(step=(1, 2)), r"\(lens 1\): their steps differ.*with one cover$"),
        (SQUARE.replace(origin=(0.5, 0)), r"\(lens 0\): their origins"),
        (SQUARE.replace(origin=(0, 10**7)), "limit on their span"),
    ],
)
def test_what_cannot_be_compared_is_refused(other, message):
    for compare in md.distance, lambda *both: md.pairwise_distances(both):
        with pytest.raises(InputError, match=message):
            compare(SQUARE, other)


@pytest.mark.parametrize(
    "call",
    [
        lambda: md.distance(SQUARE, SQUARE, "ilp"),
        lambda: md.distance(SQUARE, SQUARE, refine=2),
        lambda: md.distance(SQUARE, SQUARE).reeb_bounds,
        lambda: md.pairwise_distances([SQUARE] * 2, method="ilp"),
        lambda: md.min_loss(SQUARE, SQUARE, 1),
        lambda: md.paper.published_distance(SQUARE, SQUARE),
    ],
)
def test_what_is_for_graphs_says_so(call):
    with pytest.raises(InputError, match=r"is for (mapper )?graphs.*complexes"):
        call()


def test_files_keep_a_complex_whole(tmp_path):
    full = sheet(3, [(1, 1)], step=(1, 0.5), origin=(2, 3), scaled_to=3)
    items = {
        "full": full,
        "empty": MapperComplex(np.empty((0, 3))),
        "graph": md.examples.line(0, 1),
    }
    md.write_collection(items, tmp_path / "all.json")
    assert json.loads((tmp_path / "all.json").read_text())["version"] == 2
    again = md.read_collection(tmp_path / "all.json")
    assert again == items and again["full"].ids == full.ids
    assert np.array_equal(again["full"].members, full.members)

    own = tmp_path / "own.json"
    own.write_text('{"levels": [[0, 0], [0, 1], [1, 0], [1, 1]], "cubes": [[3, 0, 2, 1]]}')
    assert md.read_graph(own) == SQUARE
    own.write_text('{"levels": [[0, 0], [1, 1]], "cubes": [[0, 1]]}')
    with pytest.raises(InputError, match=r"own\.json: cube 0 does not fill"):
        md.read_graph(own)
    own.write_text('{"levels": [0, 2], "edges": [[0, 1]], "cubes": 10}')
    assert isinstance(md.read_graph(own), md.MapperGraph)


def test_the_samples_of_version_2_open(tmp_path, monkeypatch):
    f = md.read_graph(DATA / "version2_complex.json")
    assert f == sheet(3, [(0, 0)], step=(1, 0.5), scaled_to=3) and f.ids[0] == (0, 1)
    witness = md.read_certificate(DATA / "version2_complex_certificate.json")
    witness.verify()
    assert (witness.f, witness.n) == (f, 1)
    monkeypatch.setattr(worker.Worker, "solve", None)
    saved = shutil.copy(DATA / "version2_complex.checkpoint", tmp_path)
    assert md.pairwise_distances([witness.f, witness.g], checkpoint=saved).upper[0, 1] == 1


def test_the_command(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    md.write_graph(sheet(9), "a.json")
    md.write_graph(sheet(9, [(x, 2) for x in range(2, 9)] + [(7, 8), (8, 7)]), "b.json")
    assert command("distance", "a.json", "b.json").out == "inf\n"
    words = "distance", "a.json", "b.json", "--partial"
    said = command(*words, "--explain", "--certificate", "proof.json").out
    assert said.startswith("4\n") and "of b.json, from (0, 0) to (8, 8), at (8, 8)" in said
    found = json.loads(command(*words, "--json").out)
    assert (found["value"], found["lens_value"], found["feature"]["high"][0]) == (4, [4, 4], 8)
    assert "4" in command(*words, "--barcode-bound").out
    assert command("verify", "proof.json").status == 0
    Path("wrong.json").write_text(json.dumps(json.loads(Path("proof.json").read_text()) | {"n": 3}))
    assert command("verify", "wrong.json").status == 1
    assert "0,4" in command("matrix", "a.json", "b.json", "--partial").out
    assert "complex takes no step" in command(*words, "--step", "2").err


def test_matrices_neighbours_and_the_estimator(some, expected):
    assert (md.pairwise_distances(some[:5], some, partial=True).upper == expected[:5]).all()
    assert (
        md.pairwise_distances(some[:4], partial=True, method="sat").upper == expected[:4, :4]
    ).all()
    assert (md.pairwise_barcode_bounds(some, partial=True) <= expected).all()
    near = md.nearest(some[1], some, 4, partial=True)
    assert [each.name for each in near] == np.argsort(expected[1], kind="stable")[:4].tolist()
    assert (md.learn.InterleavingDistance(partial=True).fit_transform(some) == expected).all()


def test_a_checkpoint_knows_its_squares(tmp_path):
    hollow = SQUARE.replace(cubes=SQUARE.edges)
    assert md.pairwise_distances([SQUARE, hollow], checkpoint=tmp_path / "run").upper[0, 1] == 1
    with pytest.raises(InputError, match="other inputs"):
        md.pairwise_distances([hollow, SQUARE], checkpoint=tmp_path / "run")


def test_the_views_of_an_item_need_one_number_of_lenses():
    with pytest.raises(InputError, match=r"\(view 0\) with graphs\[0\] \(view 1\).*2 lenses"):
        md.pairwise_distances([md.Views((SQUARE, SQUARE.axis(0)))])
