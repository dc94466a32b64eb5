"""Each experiment runs as its documented command does, on a small stand-in for MPEG-7."""

import ast
import runpy
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from mapperdist import read_matrix

EXAMPLES = Path(__file__).parents[2] / "examples"

pytestmark = pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLES)

    def run(script, *words):
        monkeypatch.setattr(sys, "argv", [script, *map(str, words)])
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out

    return run


@pytest.fixture
def images(tmp_path):
    """Four classes of two: bars with none to three holes."""
    (folder := tmp_path / "images").mkdir()
    for holes, kind in enumerate("abcd"):
        for number in 1, 2:
            shape = np.full((120 + number, 40), 255, np.uint8)
            for rows in np.array_split(np.arange(4, 116), holes) if holes else ():
                shape[rows[2:-2], 4:-4] = 0
            Image.fromarray(np.pad(shape, 30)).save(folder / f"{kind}-{number}.gif")
    return folder


def test_the_demonstration_says_where_its_report_is(run):
    report = Path(run("letters.py").rpartition("The report is in ")[2].strip())
    assert report == Path("out/letters/report.html").resolve()
    assert "R-9" in report.read_text("utf-8")


def test_all_shapes_reports_the_halves_apart(run, images):
    rows = [line.split() for line in run("all_shapes.py", images, "--only", "shapes").splitlines()]
    assert [" ".join(row[1:7]) for row in rows[1:4]] == [
        "4 classes, a to d 100.00%",
        "2 classes, a to b 100.00%",
        "2 classes, c to d 100.00%",
    ]


def test_other_distances(run, images):
    pytest.importorskip("gudhi")
    pytest.importorskip("ot")
    out = run("other_distances.py", images, "--only", "height", "shapes")
    assert out.count("bottleneck") == 2
    assert "the bound is too low for 0 of 28 pairs" in out


def test_the_papers_experiment_gives_the_published_matrix(run, shared):
    assert "89.49%" in run("paper_shapes.py", shared / "mpeg7")
    ours, theirs = map(read_matrix, ["out/paper_shapes/D.csv", shared / "paper60_distances.csv"])
    assert ours.names == theirs.names
    assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_the_examples_import_public_names_only(script):
    for node in ast.walk(ast.parse(script.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mapperdist"):
            assert node.module.split(".")[-1] in [
                "mapperdist",
                *import_module("mapperdist").__all__,
            ]
            assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__)
