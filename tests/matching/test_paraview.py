"""Graphs and branches as VTK reads them back."""

import numpy as np
import pytest

import mapperdist as md

pyvista = pytest.importorskip("pyvista")

VALUES = np.array([[0.0, 5, 1, 2], [3, 6, 4, 7]]).T
BRANCH_VALUES = [0, 0, 1, 1, 0, 0, 1, 0]  # the value at the tip of each point's branch, x first


def test_a_graph_lies_on_its_data(command, tmp_path):
    image = pyvista.ImageData(dimensions=(4, 2, 1), spacing=(2, 3, 1), origin=(10, 20, 30))
    image["speed"] = VALUES.ravel("F")
    image.save(tmp_path / "a.vti")
    outputs = "-o", tmp_path / "g.vtp", "--branches", tmp_path / "b.vti"
    assert command("graph", tmp_path / "a.vti", *outputs).status == 0
    graph, branches = pyvista.read(tmp_path / "g.vtp"), pyvista.read(tmp_path / "b.vti")
    assert graph.n_lines == graph.n_points - 1
    assert graph["value"] == pytest.approx(graph.sample(image)["speed"])
    assert branches.points == pytest.approx(image.points)
    assert branches["speed"].tolist() == image["speed"].tolist()
    assert graph["value"][branches["branch"]].tolist() == BRANCH_VALUES


def test_a_graph_without_places_has_its_heights_upwards(tmp_path):
    md.write_graph(torus := md.examples.torus(5), tmp_path / "g.vtp")
    read = pyvista.read(tmp_path / "g.vtp")
    assert read.points[:, 1].tolist() == torus.levels.tolist()
    assert read.lines.reshape(-1, 3)[:, 1:].tolist() == torus.edges.tolist()
    with pytest.raises(md.InputError, match="one graph of one lens"):
        md.write_graph(md.Views([torus, torus]), tmp_path / "g.vtp")


def test_an_uneven_grid_keeps_its_points(command, tmp_path):
    grid = pyvista.RectilinearGrid([0.0, 1, 3, 9], [0.0, 1])
    grid["speed"] = VALUES.ravel("F")
    grid.save(path := tmp_path / "a.vtr")
    assert "goes in .vts" in command("graph", path, "--branches", tmp_path / "b.vti").err
    assert command("graph", path, "--branches", tmp_path / "b.vts").status == 0
    assert pyvista.read(tmp_path / "b.vts").points == pytest.approx(grid.points)


@pytest.mark.parametrize("suffix", [".vti", ".vtu"])
def test_values_on_cells_have_their_branches_at_the_centres(command, tmp_path, suffix):
    image = pyvista.ImageData(dimensions=(5, 3, 1))
    image.cell_data["speed"] = VALUES.ravel("F")
    path, output = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    (image if suffix == ".vti" else image.cast_to_unstructured_grid()).save(path)
    assert command("graph", path, "--field", "speed", "--branches", output).status == 0
    read = pyvista.read(output)
    assert read.points == pytest.approx(image.cell_centers().points)
    assert md.read_graph(path, field="speed").values[read["branch"][[0, 2, 3]]].tolist() == [
        0,
        1,
        1,
    ]


def test_a_neurons_samples_are_listed_by_their_own_numbers(command, tmp_path):
    rows = "5 1 0 0 0 1 -1", "6 3 1 0 0 1 5", "7 3 9 0 0 1 6", "8 3 1 2 0 1 6", "9 3 1 4 0 1 8"
    (path := tmp_path / "cell.swc").write_text("\n".join(rows))
    for name in "b.csv", "b.npy", "b.vtu":
        assert command("graph", path, "--branches", tmp_path / name).status == 0
    table = np.loadtxt(tmp_path / "b.csv", int, delimiter=",", skiprows=1)
    assert table[:, [0, 2]].tolist() == [[5, 5], [6, 5], [7, 5], [8, 9], [9, 9]]
    assert np.load(tmp_path / "b.npy").tolist() == table[:, 1].tolist()
    assert pyvista.read(tmp_path / "b.vtu")["branch"].tolist() == table[:, 1].tolist()


def test_a_graph_that_is_read_has_no_points_to_label(command, tmp_path):
    md.write_graph(md.examples.line(0, 3), tmp_path / "g.json")
    status, _, err = command("graph", tmp_path / "g.json", "--branches", tmp_path / "b.csv")
    assert status == 2
    assert "--branches needs the merge tree or Reeb graph of a field" in err
