"""What the theory promises of the graphs of fields, and the reference data."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import mapperdist as md
from tests.fields.level_sets import grid_cells, torus_cells
from tests.fields.test_reading import BUILD

DOMAINS = {"grid": grid_cells((5, 6)), "volume": grid_cells((2, 3, 5)), "torus": torus_cells(5, 6)}


def bars(pairs):
    return sorted((low, high) for low, high in np.reshape(pairs, (-1, 2)).tolist() if low != high)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("cells", DOMAINS.values(), ids=DOMAINS)
def test_barcodes_equal_gudhis(cells, ties):
    gudhi, rng = pytest.importorskip("gudhi"), np.random.default_rng(0)

    def finite_bars(values):
        tree = gudhi.SimplexTree()
        for cell in cells:
            tree.insert(cell, -np.inf)
        for vertex, value in enumerate(values):
            tree.assign_filtration([vertex], value)
        tree.make_filtration_non_decreasing()
        tree.compute_persistence()
        found = tree.persistence_intervals_in_dimension(0)
        return found[np.isfinite(found[:, 1])]

    for _ in range(10):
        values = rng.normal(size=30).round(0 if ties else 9)
        down, up = bars(finite_bars(values)), bars(-finite_bars(-values)[:, ::-1])
        reeb = md.reeb_graph(values, cells).barcode()
        assert (bars(reeb.downward_branches), bars(reeb.upward_branches)) == (down, up)
        assert bars(reeb.components) == [(values.min(), values.max())]
        assert bars(md.merge_tree(values, cells).barcode().downward_branches) == down
        assert bars(md.merge_tree(values, cells, superlevel=True).barcode().upward_branches) == up


@pytest.mark.parametrize("descriptor", BUILD)
def test_a_field_moved_by_delta_moves_by_at_most_delta(descriptor):
    rng, build = np.random.default_rng(1), BUILD[descriptor]
    for delta in [1, 3, 10, 30] * 3:
        values = rng.integers(0, 64, (6, 7)) / 64
        values[rng.integers(1, 5), rng.integers(1, 6)] = np.nan  # a loop
        moved = values + rng.integers(-delta, delta + 1, values.shape) / 128
        assert md.distance(build(values), build(moved)).value <= delta / 128
        assert md.distance(build(values), build(values + delta)).value == delta


@pytest.mark.parametrize("superlevel", [False, True])
def test_simplifying_moves_a_tree_by_its_rounding(superlevel):
    rng = np.random.default_rng(2)
    for height in 4, 10, 25, 64:
        fields = rng.integers(0, 64, (2, 8, 8))
        whole = [md.merge_tree(values, superlevel=superlevel) for values in fields]
        simple = [
            md.merge_tree(values, superlevel=superlevel, simplify=height) for values in fields
        ]
        assert md.distance(whole[0], simple[0]).value == simple[0].rounding <= height / 2
        low, high = md.distance(*simple).reeb_bounds
        assert low <= md.distance(*whole).value <= high


def test_the_command_compares_a_folder_of_fields(tmp_path, command):
    for name, dip in ("a", 1), ("b", 1.5), ("c", 3):
        np.save(tmp_path / f"{name}.npy", [0, 8, dip])
    out = tmp_path / "D.csv"
    assert command("matrix", tmp_path, "--descriptor", "sublevel", "-o", out).status == 0
    assert md.read_matrix(out).upper.tolist() == [[0, 0.5, 2], [0.5, 0, 1.5], [2, 1.5, 0]]


@pytest.mark.parametrize(
    ("name", "pattern", "options", "is_rounded"),
    [
        ("vortex", "step_0?0.vti", {}, False),
        ("isabel", "isabel_02.vti", {"descriptor": "superlevel"}, False),
        ("neurons", "31[34]*.swc", {}, True),
        ("meshes", "h*[fn].o??", {"lens": "y"}, True),
    ],
)
def test_real_data_give_the_reference_graphs(shared, name, pattern, options, is_rounded):
    pytest.importorskip("vtkmodules")
    expected = json.loads((shared / "real" / "graphs" / f"{name}.json").read_text())
    graphs = md.read_collection(sorted((shared / "real" / name).glob(pattern)), **options)
    known = graphs.keys() & expected.keys()
    assert known
    for item in known:
        graph = graphs[item]
        values = graph.values.astype(np.float32) if is_rounded else graph.values
        plain = md.ReebGraph(-values if graph.superlevel else values, graph.edges, graph.merge_tree)
        assert md.distance(plain, md.ReebGraph(**expected[item])).value == 0


@pytest.mark.parametrize(("name", "loops"), [("fertility", 4), ("casting", 9)])
def test_real_surfaces_have_a_loop_for_each_handle(shared, name, loops):
    pytest.importorskip("vtkmodules")
    assert md.read_graph(shared / "real" / "meshes" / f"{name}.vtu").n_loops == loops


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
def test_the_experiment_finds_the_period_of_a_series(tmp_path, monkeypatch, capsys):
    pytest.importorskip("gudhi")
    examples = Path(__file__).parents[2] / "examples"
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(examples)
    monkeypatch.setattr("sys.argv", ["", ".", "--only", "vortex"])
    Path("vortex").mkdir()
    for step in range(12):
        np.save(f"vortex/{step}.npy", [0, 9, 3 + np.sin(step * 2 * np.pi / 5)])
    runpy.run_path(str(examples / "fields_and_neurons.py"), run_name="__main__")
    assert capsys.readouterr().out.count("recurs after 5 (0.0000)") == 3


def test_the_rounding_is_a_bound_to_the_last_digit():
    for values in np.random.default_rng(0).normal(size=(60, 5)).round(1):
        simple = md.merge_tree(values, simplify=9)
        assert md.distance(simple, md.merge_tree(values)).value <= simple.rounding
