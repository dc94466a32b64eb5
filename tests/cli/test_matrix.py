"""mapperdist matrix and mapperdist nearest"""

import io
import json
import sys

import numpy as np
import pytest

import mapperdist as md
from mapperdist.cli import main
from mapperdist.examples import line, torus

TABLE = ",line,torus,tall\nline,0.0,3.0,2.0\ntorus,3.0,0.0,3.0\ntall,2.0,3.0,0.0\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    md.write_collection({"line": line(0, 13), "torus": torus(11)}, "two.json")
    md.write_graph(line(0, 15), "tall.json")


def test_the_published_matrix(shared, command, tmp_path):
    outcome = command("matrix", shared / "paper60.json", "-o", "D.csv")
    assert outcome[:2] == (0, "60 by 60, all exact\n")
    assert (tmp_path / "D.csv").read_text() == (shared / "paper60_distances.csv").read_text()


def test_the_matrix_goes_to_a_file_or_to_standard_output(command, tmp_path):
    assert command("matrix", "two.json", "tall.json")[:2] == (0, TABLE)
    assert command("matrix", "two.json", "tall.json", "-o", "D.csv", "-j", 1).status == 0
    assert (tmp_path / "D.csv").read_text() == TABLE
    assert command("matrix", "two.json", "-o", "D.npy").status == 0
    assert np.load("D.npy").tolist() == [[0, 3], [3, 0]]


def test_infinite_entries_are_counted_and_explained(command):
    md.write_graph(md.MapperGraph([0, 0]), "specks.json")
    status, out, err = command("matrix", "two.json", "specks.json", "-o", "D.npy")
    assert (status, out) == (0, "3 by 3, all exact, 4 entries infinite\n")
    assert "--components largest" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["matrix", "missing.json"], "missing.json"),
        (["matrix", "none.json"], "found no graphs"),
        (["matrix", "two.json", "-o", "two.json"], "as .csv or as .npy"),
        (["matrix", "cloud.csv", "-o", "./cloud.csv"], "an input"),
        (["matrix", "two.json", "--checkpoint", "tall.json"], "not a checkpoint"),
        (["matrix", "two.json", "--time-limit", "nan"], "time limit"),
        (["matrix", "two.json", "-j", "0"], "number of threads"),
        (["nearest", "two.json", "tall.json"], "pick one"),
        (["nearest", "tall.json", "none.json"], "found no graphs"),
        (["nearest", "tall.json", "two.json", "-k", "0"], "k must be"),
    ],
)
def test_bad_input_changes_no_file(command, tmp_path, words, message):
    md.write_collection({}, "none.json")
    (tmp_path / "cloud.csv").write_text("0,0\n1,1\n")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    status, out, err = command(*words)
    assert (status, out, message in err) == (2, "", True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_nearest(command):
    assert command("nearest", "tall.json", "two.json", "-k", 5)[:2] == (0, "line\t2\ntorus\t3\n")
    out = command("nearest", "two.json:torus", "tall.json", "two.json", "-k", 2, "--json").out
    assert json.loads(out)["nearest"] == [
        {"name": "torus", "value": 0, "lower": 0, "upper": 0, "exact": True},
        {"name": "tall", "value": 3, "lower": 3, "upper": 3, "exact": True},
    ]


def test_a_neighbour_takes_one_line_whatever_its_name(command):
    md.write_collection({"a\tb\n": line(0, 15)}, "odd.json")
    assert command("nearest", "tall.json", "odd.json").out == "'a\\tb\\n'\t0\n"


def test_a_query_shares_the_collections_cover(command):
    for name, low in ("query", 40), ("below", 0), ("beside", 40):
        np.savetxt(f"{name}.csv", [(0, low + y / 10) for y in range(100)], delimiter=",")
    out = command("nearest", "query.csv", "below.csv", "beside.csv", "--scale", "shared").out
    assert out == "beside\t0\n"


def test_the_printed_matrix_is_the_saved_one_in_any_encoding(tmp_path, monkeypatch):
    source = str(tmp_path / "graphs.json")
    md.write_collection({"café": md.examples.line(0, 2), "猫": md.examples.line(0, 5)}, source)
    main(["matrix", source, "-o", str(tmp_path / "D.csv")])
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n"))
    assert main(["matrix", source]) == 0
    assert sys.stdout.buffer.getvalue() == (tmp_path / "D.csv").read_bytes()


def test_an_input_inside_a_folder_is_never_the_output(tmp_path, command):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(points := "0,0\n1,1\n2,0\n")
    status, _, err = command("matrix", tmp_path, "-o", tmp_path / "a.csv")
    assert (status, "a.csv" in err, (tmp_path / "a.csv").read_text()) == (2, True, points)


@pytest.fixture
def lines(tmp_path):
    tops = {"a-1": 3, "a-2": 4, "b-1": 9, "b-2": 11}
    graphs = {name: md.examples.line(0, top) for name, top in tops.items()}
    md.write_collection(graphs, tmp_path / "lines.json")
    return tmp_path / "lines.json"


@pytest.mark.filterwarnings("ignore:there are only")
@pytest.mark.parametrize("name", ["D.csv", "D.npy"])
def test_a_saved_wasserstein_matrix_says_what_it_is(command, lines, tmp_path, name):
    saved, page = tmp_path / name, tmp_path / "report.html"
    out = command("matrix", lines, "--wasserstein", "-o", saved).out
    assert out == "4 by 4, Wasserstein distances\n"
    matrix = md.read_matrix(saved)
    assert repr(matrix) == "<DistanceMatrix: 4 by 4, Wasserstein distances>"
    assert (matrix.names[3], matrix.upper[0].tolist()) == ("b-2", [0, 1, 6, 8])
    assert md.learn.group_test(matrix, permutations=9).measure == "Wasserstein distance"
    assert "the mean Wasserstein distance" in command("test", saved).out
    assert command("plot", saved, "--kind", "report", "-o", page).status == 0
    assert "4 by 4, Wasserstein distances" in page.read_text("utf-8")


def test_saved_barcode_bounds_are_not_taken_for_distances(command, lines, tmp_path):
    saved, page = tmp_path / "D.csv", tmp_path / "report.html"
    assert command("matrix", lines, "--barcode-bound", "-o", saved).status == 0
    status, _, err = command("classify", saved)
    assert (status, "only lower bounds" in err) == (2, True)
    assert "only lower bounds" in command("plot", saved, "--kind", "report", "-o", page).err
    assert "no other known to be at a finite distance" in page.read_text("utf-8")
