from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist import examples, learn


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    md.write_graph(examples.line(0, 11), "line.json")
    md.write_graph(examples.torus(9), "torus.json")
    md.write_graph(md.MapperGraph([0, 5]), "two.json")
    cloud = learn.letters()["A-1"]
    np.savetxt("a.csv", cloud, delimiter=",")
    np.savetxt("values.csv", cloud[:, 0] + 700)
    np.savetxt("few.csv", cloud[:9, 0])
    np.save("field.npy", np.random.default_rng(0).normal(size=(8, 9)))
    np.save("other.npy", np.random.default_rng(1).normal(size=(7, 9)))
    Path("cell.swc").write_text("1 1 0 0 0 1 -1\n2 3 0 2 0 1 1\n3 3 3 6 0 1 1\n")
    Path("D.csv").write_text(",a,b,c\na,0,0.25,1\nb,0.25,0,1\nc,1,1,0\n")
    Image.fromarray(np.pad(np.tri(30, dtype=bool), 9)).save("shape.png")


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("torus.json", "level"),
        ("a.csv", "lens"),
        ("a.csv --values values.csv", "mean over members"),
        ("shape.png", "lens"),
        ("field.npy --descriptor superlevel", "value"),
        ("cell.swc --lens 1,1,0", "value"),
        ("field.npy other.npy --descriptor sublevel", "to blame"),
        ("field.npy other.npy --descriptor reeb -n 9.5", "F \\to G^{9.5}"),
        ("cell.swc torus.json --kind barcodes", "value"),
        ("a.csv --lens x --lens y --combine joint", "level of lens 1"),
        ("a.csv a.csv --lens x --lens y --combine joint", "The distance is 0"),
        ("D.csv --kind heat-map", "0.25"),
        ("D.csv --kind mds", "stress-1"),
        ("line.json torus.json --kind difference", "the loop to blame"),
        ("line.json two.json --partial", "The partial distance is"),
        ("line.json two.json --partial -n 9", "F \\to G^{9}"),
        ("a.csv shape.png --kind difference --intervals 9", "to blame"),
        ("torus.json --kind matrices -n 2", "vertices of $F^{2}$"),
        ("line.json torus.json", "F \\to G^{3}"),
        ("line.json torus.json -n 5", "F \\to G^{5}"),
        ("line.json two.json", "the distance is infinite"),
        ("line.json torus.json --kind smoothings", "F^{6}"),
        ("line.json torus.json --kind smoothings -n 2", "F^{4}"),
        ("line.json two.json --kind smoothings", "F^{2}"),
        ("line.json torus.json --kind barcodes", "The distance is 3"),
        ("line.json torus.json --kind matrices", "on edges, n = 3"),
        ("line.json torus.json --kind matrices -n 1", "on edges, n = 1"),
    ],
)
def test_each_picture(command, words, shown):
    assert command("plot", *words.split(), "-o", "out.svg")[:2] == (0, "")
    assert shown in Path("out.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("line.json -o out.jpg", "must end in .png, .svg or .pdf"),
        ("line.json -o missing/out.png", "there is no folder"),
        ("line.json --kind barcodes", "needs two inputs"),
        ("line.json torus.json --kind graph", "needs one input"),
        ("line.json --partial", "--partial has no part"),
        ("cell.swc --kind matrices", "those of mapper graphs"),
        ("line.json torus.json -n 1.5", "n must be a whole number"),
        ("line.json -n 1", "-n has no part"),
        ("line.json torus.json -n -1", "n must be a whole number"),
        ("line.json torus.json -n 2", "line.json and torus.json: there is no 2-interleaving"),
        ("line.json torus.json --values values.csv", "--values colours one graph"),
        ("line.json two.json --kind matrices", "there is no interleaving"),
        ("line.json two.json --kind matrices -n 0", "no 0-assignment"),
        ("line.json --values values.csv", "does not record its members"),
        ("a.csv --values few.csv", "a.csv and few.csv: the graph holds point"),
        ("a.csv --values a.csv", "one number for each"),
        ("a.csv --values line.json", "line.json: expected a column of numbers"),
        ("a.csv --lens x --lens y", "a picture needs one lens"),
    ],
)
def test_a_refusal_names_the_cause_and_keeps_the_old_file(command, words, message):
    Path("out.png").write_text("old")
    status, _, err = command("plot", "-o", "out.png", *words.split())
    assert status == 2
    assert message in err
    assert Path("out.png").read_text() == "old"


def test_an_input_image_is_not_drawn_over(command):
    before = Path("shape.png").read_bytes()
    status, _, err = command("plot", "shape.png", "-o", "./shape.png")
    assert (status, Path("shape.png").read_bytes()) == (2, before)
    assert "it is an input" in err


def test_a_matrix_is_drawn_and_reported_when_made_or_once_saved(command):
    inputs = "line.json", "torus.json", "two.json", "--partial"
    outputs = "-o", "M.csv", "--plot", "M.svg", "--report", "M.html"
    assert command("matrix", *inputs, *outputs)[0] == 0
    assert "torus" in Path("M.svg").read_text("utf-8")
    assert command("plot", "M.csv", "--kind", "report", "-o", "again.html")[0] == 0
    first, again = (Path(name).read_text("utf-8") for name in ("M.html", "again.html"))
    assert "Distances of 3 items" in first and "Distances of 3 items" in again
    assert "--partial" in first and "<path id" in first
    assert "must end in .png" in command("matrix", *inputs, "--plot", "M.jpg")[2]
