"""Series in order of time, and domains in pieces."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.io.formats.order import in_order
from mapperdist.io.reading.find import find_all

pv = pytest.importorskip("pyvista")

TOPS = {"c": 1.0, "a": 2.0, "b": 3.0}  # in order of time
TIMES = {"a": 2.5, "b": 10, "c": -1}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def step(name):
    grid = pv.ImageData(dimensions=(3, 1, 1))
    grid["f"] = [0, 4, TOPS[name]]
    return grid


def tops(series):
    return [tree.values[1] for tree in series.values()]


def index(path, kind, body):
    Path(path).write_text(f'<VTKFile type="{kind}"><{kind}>{body}</{kind}></VTKFile>')
    return path


def same(graph, other):
    """At distance 0, and more: the same values, joined alike."""
    shapes = [sorted(map(sorted, g.values[g.edges].tolist())) for g in (graph, other)]
    return shapes[0] == shapes[1] and md.distance(graph, other).upper == 0


def volume(shape=(5, 4, 3), seed=0):
    grid = pv.ImageData(dimensions=shape, origin=(0.1, 0.2, 0.3), spacing=(0.1, 0.7, 3))
    grid["f"] = np.random.default_rng(seed).random(grid.n_points)
    return grid


@pytest.mark.parametrize("form", ["pvd", "series", "cinema"])
def test_an_index_gives_the_order_of_time(form):
    Path("run.cdb/data").mkdir(parents=True)
    for name in TOPS:
        step(name).save(f"run.cdb/data/{name}.vti")
    if form == "pvd":
        body = "".join(f'<DataSet timestep="{t}" file="data\\{n}.vti"/>' for n, t in TIMES.items())
        path = index("run.cdb/run.pvd", "Collection", body)
    elif form == "series":
        files = [{"name": f"data/{name}.vti", "time": time} for name, time in TIMES.items()]
        (path := Path("run.cdb/run.vti.series")).write_text(json.dumps({"files": files}))
    else:
        rows = "".join(f"1,{time},data/{name}.vti\n" for name, time in TIMES.items())
        (path := Path("run.cdb/data.csv")).write_text(f"sim,Time,FILE\n{rows}")
    assert tops(md.read_collection(path)) == [1, 2, 3]
    assert list(md.read_collection("run.cdb")) == ["data/c", "data/a", "data/b"]
    Path("run.cdb/data/a.vti").unlink()
    with pytest.raises(md.InputError, match=r"a\.vti.* is missing"):
        md.read_collection(path)


def test_blocks_that_lie_on_each_other_are_steps():
    pv.MultiBlock({name: step(name) for name in TOPS}).save("one.vtm")
    assert list(series := md.read_collection("one.vtm")) == [*TOPS]
    assert md.read_graph("one.vtm:a") == series["a"]
    timed = {name: step(name) for name in TIMES}
    for name, grid in timed.items():
        grid.field_data["TimeValue"] = [float(TIMES[name])]
    pv.MultiBlock(timed).save("two.vtm")
    for paths in ["one.vtm", "two.vtm"], ["."]:
        both = md.read_collection(paths)
        assert list(both) == [f"{stem}/{name}" for stem in ("one", "two") for name in TOPS]
        assert tops(both) == [1, 2, 3] * 2


def test_an_array_for_each_step():
    grid = pv.ImageData(dimensions=(3, 1, 1))
    for name, top in ("t10", 3), ("t2.5", 2), ("t2.25", 1):
        grid[name], grid[f"wind_{name}"] = [0.0, 4, top], np.outer([0, 4, top], [0, -1, 0])
    grid.save("a.vti")
    with pytest.raises(md.InputError, match="series=True"):
        md.read_collection("a.vti")
    series = md.read_collection("a.vti", series=True)
    assert (list(series), tops(series)) == (["t2.25", "t2.5", "t10"], [1, 2, 3])
    assert tops(md.read_collection("a.vti", series=True, magnitude=True, field="wind")) == [1, 2, 3]


@pytest.mark.parametrize(
    "names",
    [
        "t0 t0.25 t0.5 t0.75 t1 t1.5 t10",
        "t0.05 t0.10 t0.15 t1.00",
        "t_-1.5 t_-1 t_0 t_1e-05 t_0.001",
        "run2.1 run2.9 run2.10 run2.11",
        "v1.2.9 v1.2.11 v1.11.0",
        "apple-1 apple-2 apple-10 Bat-1",
        "2020-01-31 2020-02-01 2020-10-01",
    ],
)
def test_the_order_of_names(names):
    assert in_order(sorted(names.split(), reverse=True)) == names.split()


def test_files_and_folders_are_in_order_of_time():
    for time in "0.5", "0.25", "1":
        Path(time).mkdir()
        for own in "0.5", "0.25":
            np.save(f"{time}/t{own}.npy", [0, 1])
    names = [f"{time}/t{own}" for time in ("0.25", "0.5", "1") for own in ("0.25", "0.5")]
    assert list(md.read_collection(".", descriptor="sublevel")) == names


@settings(max_examples=12)
@given(st.integers(0, 999), st.integers(2, 5), st.sampled_from(["solid", "surface", "lines"]))
def test_a_mesh_in_pieces_is_at_distance_0_from_the_whole(tmp_path_factory, seed, count, kind):
    whole = volume((3, 3, 3) if kind == "solid" else (5, 4, 1), seed).triangulate()
    whole = whole.extract_all_edges().cast_to_unstructured_grid() if kind == "lines" else whole
    owner = np.random.default_rng(seed).permutation(whole.n_cells) % count
    pieces = [whole.extract_cells(np.flatnonzero(owner == k)) for k in range(count)]
    folder = tmp_path_factory.mktemp("pieces")
    for k, piece in enumerate(pieces):
        piece["region"] = np.full(piece.n_points, k + 0.5)
        piece.save(folder / f"{k}.vtu")
    body = "".join(f'<Piece Source="{k}.vtu"/>' for k in range(count))
    path = index(folder / "a.pvtu", "PUnstructuredGrid", body)
    assert same(md.read_graph(path, field="f"), md.merge_tree(whole, field="f"))
    if kind != "lines":  # whose seams are only at their ends
        appended = pv.merge(pieces, merge_points=False)
        assert same(md.reeb_graph(appended, field="f"), md.reeb_graph(whole, field="f"))


def in_parallel(kind, path, ghosts):
    """VTK's wavelet in three pieces, and whole."""
    from vtkmodules import vtkIOParallelXML
    from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkImageDataToPointSet
    from vtkmodules.vtkImagingCore import vtkRTAnalyticSource

    source = vtkRTAnalyticSource()
    source.SetWholeExtent(-3, 4, -2, 3, 0, 2)
    filters = {
        "StructuredGrid": vtkImageDataToPointSet,
        "UnstructuredGrid": vtkDataSetTriangleFilter,
    }
    last = filters[kind]() if kind in filters else source
    if last is not source:
        last.SetInputConnection(source.GetOutputPort())
    writer = getattr(vtkIOParallelXML, f"vtkXMLP{kind}Writer")()
    writer.SetInputConnection(last.GetOutputPort())
    writer.SetFileName(path)
    writer.SetNumberOfPieces(3)
    writer.SetEndPiece(2)
    writer.SetGhostLevel(ghosts)
    writer.Write()
    last.UpdateWholeExtent()
    return last.GetOutput()


@pytest.mark.parametrize("ghosts", [0, 1])
@pytest.mark.parametrize("kind", ["ImageData", "StructuredGrid", "UnstructuredGrid"])
def test_a_parallel_file_is_one_item(kind, ghosts):
    whole = md.merge_tree(in_parallel(kind, f"run.pvt{kind[0].lower()}", ghosts))
    [(name, tree)] = md.read_collection(".").items()
    assert name == "run" and same(tree, whole)
    assert sorted(tree.places.tolist()) == sorted(whole.places.tolist())


def test_each_piece_is_checked():
    in_parallel("ImageData", "run.pvti", 0)
    Path("run_1.vti").write_bytes(Path("run_1.vti").read_bytes().replace(b' 0 2"', b' 0 99999999"'))
    with pytest.raises(md.InputError, match=r"run_1\.vti: .* declares [\d,]+ items"):
        md.read_graph("run.pvti")
    Path("run_1.vti").unlink()
    for path in "run.pvti", ".":
        with pytest.raises(md.InputError, match=r"run_1\.vti, which is missing"):
            md.read_collection(path)


@pytest.mark.parametrize("cast", ["copy", "cast_to_rectilinear_grid", "cast_to_structured_grid"])
def test_blocks_side_by_side_are_one_domain(cast):
    whole = volume()
    whole.spacing, whole.origin = (
        ((1, 2, 4), (0, 1, 2)) if cast != "copy" else (whole.spacing, whole.origin)
    )
    boxes = [(0, 2, 0, 3, 0, 2), (2, 4, 0, 1, 0, 2), (2, 4, 1, 3, 0, 2)]
    pv.MultiBlock([getattr(whole.extract_subset(box), cast)() for box in boxes]).save("a.vtm")
    assert same(tree := md.read_graph("a.vtm"), md.merge_tree(whole))
    assert "joined at shared points" in tree.reading
    assert len(md.read_collection("a.vtm", series=True)) == 3


def test_the_stale_ghosts_of_a_piece_do_not_count():
    whole = volume()
    for k, (box, ghost) in enumerate([((0, 3), 2), ((1, 4), 0)]):
        piece = whole.extract_subset((*box, 0, 3, 0, 2))
        piece.cell_data["vtkGhostType"] = np.uint8(np.arange(piece.n_cells) % 3 == ghost)
        piece["f"] = np.where(np.arange(piece.n_points) % 4 == ghost * 3 // 2, -9, piece["f"])
        piece.save(f"{k}.vti")
    body = (
        '<DataSet timestep="0" part="0" file="0.vti"/><DataSet timestep="0" part="1" file="1.vti"/>'
    )
    assert same(md.read_graph(index("a.pvd", "Collection", body)), md.merge_tree(whole))
    assert md.read_graph("0.vti").values.min() >= 0


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("vtkMultiBlockDataSet", '<DataSet index="0" file="a.vtm"/>', "in a circle"),
        ("vtkMultiBlockDataSet", '<DataSet index="0"/>', "names none"),
        ("vtkMultiBlockDataSet", "<Block>", "damaged or cut short"),
        ("Collection", '<DataSet timestep="soon" file="b.vti"/>', "'soon' for a time"),
        ("vtkOverlappingAMR", "", "refined grid, which is not read"),
    ],
)
def test_bad_indexes(kind, body, message):
    with pytest.raises(md.InputError, match=f"^a.vtm: .*{message}"):
        md.read_collection(index("a.vtm", kind, body))


def test_a_table_that_is_only_named_like_a_database():
    Path("data.csv").write_text("FILE,x,y\n" + "".join(f"shot{k},{k},{k % 3}\n" for k in range(9)))
    assert [Path(file.path).name for file in find_all(["."])] == ["data.csv"]
