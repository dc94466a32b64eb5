"""The public classes as each release pickled them. Never regenerate the samples."""

import copy
import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md

TORUS, LINE = md.examples.torus(5), md.examples.line(0, 7)
ANGLES = np.linspace(0, 6.28, 80)
RING = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


DATA = Path(__file__).parent / "data"
FILES = {
    1: ["release1.pickle", "release1_more.pickle"],
    2: ["release2.pickle"],
    3: ["release3.pickle"],
}


def released(release):
    return {
        k: v for name in FILES[release] for k, v in pickle.loads((DATA / name).read_bytes()).items()
    }


@pytest.fixture(scope="module", params=["release 1", "release 2", "pickled again"])
def old(request, second):
    if request.param == "pickled again":
        return pickle.loads(pickle.dumps(second))
    return released(1) if request.param == "release 1" else second


@pytest.fixture(scope="module")
def second():
    return released(2)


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


def test_neighbours(second):
    assert [neighbour.name for neighbour in released(1)["neighbours"]] == ["a-1", "b-2"]
    assert [neighbour.name for neighbour in second["neighbours"]] == ["a-1", "a-2"]


def test_a_matrix_and_its_evaluation(old, tmp_path):
    md.write_matrix(old["matrix"], tmp_path / "D.npy")
    assert md.read_matrix(tmp_path / "D.npy").upper[0].tolist() == [0, 1, 7, 8]
    assert repr(old["evaluation"]) == repr(md.learn.evaluate(old["matrix"]))


def test_settings_and_estimators(old):
    assert old["mapper"].graph(RING) == md.Mapper(lens="x", intervals=6).graph(RING)
    assert old["estimator"].transform([LINE]).tolist() == [[2, 0]]
    assert old["transformer"].transform([RING])[0].n_loops == 1
    assert old["estimator"].get_params() == md.learn.InterleavingDistance().get_params()


def test_smoothings_are_rebuilt_from_their_graphs(old, second):
    cells, fresh = np.arange(TORUS.n_cells)[:, None], TORUS.smoothing(1)
    assert old["smoothing"].graph == fresh.graph
    assert (old["smoothing"].locate(cells, range(15)) == fresh.locate(cells, range(15))).all()
    cells, fresh, values = (
        np.arange(8)[:, None],
        second["reeb"].smoothing(0.25),
        np.arange(-1, 5, 0.5),
    )
    assert second["real_smoothing"].graph == fresh.graph
    assert (second["real_smoothing"].locate(cells, values) == fresh.locate(cells, values)).all()


def test_the_papers_objects(old):
    assert old["assignment"].loss == old["assignment"].extend().n - 2
    assert (old["block_matrix"].array != md.paper.boundary_matrix(TORUS, "up").array).nnz == 0
    assert repr(old["program"]) == repr(md.paper.Program(TORUS, LINE, 1, "decision"))
    assert len(old["program"].to_pulp().constraints) == old["program"].n_constraints
    assert old["lower_bound"].lower == 2
    assert old["lower_bound"].assignment.n == 2


def test_what_results_hold(old):
    assert [step.answer for step in old["sat_distance"].steps] == [False, True]
    assert isinstance(old["broken"], ValueError)
    assert "the triangle fails" in str(old["broken"])
    assert len(old["candidates"]) == 2
    assert old["shared_transformer"].transform([RING])[0].n_loops == 1


def test_real_values_complexes_and_partial_distances(second):
    for name in "real_distance", "complex_distance", "partial_distance":
        result = second[name]
        result.interleaving.verify()
        assert result.value == md.distance(result.f, result.g, partial=result.partial).value
        assert result.feature.kind
    tree = md.merge_tree(np.array([[0.0, 2, 0.5], [3, 3, 3]]))
    assert (second["tree"], list(second["tree"].ids)) == (tree, list(tree.ids))
    assert second["complex"].n_cells == 9


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
def test_fitted_settings_and_tests(second):
    assert second["pooled_mapper"].graph(RING * [2, 1]).n_loops == 1
    assert second["embedded_mapper"].graph(RING).n_vertices
    assert 0 < second["test"].p_value <= 1


def test_matchings_tracks_and_proofs():
    third = released(3)
    tree = md.merge_tree([0.0, 5, 1, 9])
    assert (third["tree"], third["tree"].reading) == (tree, "a signal, as a sublevel merge tree")
    assert third["tree"].places.tolist() == tree.places.tolist()
    assert third["matching"].pairs == [(0, 0), (2, 2)]
    assert third["tracks"].table["value"].tolist() == [0, 0, 1, 1.25]
    assert third["wasserstein_matrix"].measure == "Wasserstein distance"
    assert third["wasserstein_estimator"].transform([tree]).tolist() == [[0, 0.25]]
    assert third["group_test"].p_value == 0.2
    assert third["distance"].feature.kind == "band"
    assert third["certificate"].refutation["n"] == 1
    third["certificate"].verify()


def test_a_new_pickle_names_no_module_of_ours(second):
    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            named.add((module, name))
            return super().find_class(module, name)

    named = set()
    pickler = pickle.Pickler(file := io.BytesIO())
    pickler.dispatch_table = {}  # Dask installs its own way to pickle every exception
    pickler.dump(second)
    Watching(io.BytesIO(file.getvalue())).load()
    assert {pair for pair in named if "mapperdist" in pair[0]} == {("mapperdist", "_restore")}


@pytest.mark.parametrize("name", [name for names in FILES.values() for name in names])
def test_a_pickle_loads_before_the_package_is_imported(name):
    code = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb'))))"
    assert int(subprocess.check_output([sys.executable, "-c", code, DATA / name])) > 5


class Tagged(md.InputError):
    pass


def test_a_subclass_keeps_its_own_class():
    assert type(copy.copy(Tagged("why"))) is Tagged
    assert pickle.loads(pickle.dumps(md.InputError("why"), 0)).args == ("why",)
