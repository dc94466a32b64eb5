import json
from pathlib import Path

import pytest

import mapperdist as md
from mapperdist.examples import line, torus


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, graph in {
        "line": line(0, 13),
        "torus": torus(11),
        "short": line(0, 3),
        "dots": md.MapperGraph([0, 13]),
    }.items():
        md.write_graph(graph, f"{name}.json")


@pytest.mark.parametrize("method", ["auto", "sat", "ilp"])
def test_prints_the_loss(command, method):
    assert command("loss", "line.json", "torus.json", "-n", 1, "--method", method) == (0, "2\n", "")


def test_json(command):
    out = command("loss", "line.json", "torus.json", "-n", 0, "--json").out
    assert json.loads(out) == {"value": 3, "lower": 3, "upper": 3, "exact": True}


@pytest.mark.parametrize(("other", "why"), [("short", "larger -n"), ("dots", "1 and 2 components")])
def test_an_infinite_loss_is_explained(command, other, why):
    status, out, err = command("loss", "line.json", f"{other}.json", "-n", 1, "--json")
    assert (status, json.loads(out)["value"]) == (0, "inf")
    assert why in err


def test_the_published_program_gives_a_lower_bound_only(command):
    words = "loss", "line.json", "torus.json", "-n", 1, "--published"
    assert command(*words).out == "at least 2\n"
    assert json.loads(command(*words, "--json").out) == {"lower": 2, "finished": True}


def test_export(command):
    words = "loss", "line.json", "torus.json", "-n", 1, "--export"
    assert command(*words, "compact.lp") == command(*words, "own.lp", "--published") == (0, "", "")
    assert "zF_" in Path("own.lp").read_text()
    assert "zF_" not in Path("compact.lp").read_text()


def test_several_lenses_are_refused(command):
    Path("cloud.csv").write_text("".join(f"{k},{k}\n" for k in range(100)))
    status, _, err = command(
        "loss", "cloud.csv", "cloud.csv", "-n", 0, "--lens", "x", "--lens", "y"
    )
    assert status == 2
    assert "use one lens" in err


def test_distance_by_the_integer_program(command):
    options = "--method", "ilp", "--solver", "highs", "--strategy", "loss"
    assert command("distance", "line.json", "torus.json", *options) == (0, "3\n", "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "required: -n"),
        (["-n", -1], "n must be"),
        (["-n", 1, "--solver", "cbc"], "needs the method 'ilp'"),
        (["-n", 1, "--method", "ilp", "--solver", "simplex"], "one of highs"),
        (["-n", 1, "--published", "--method", "sat"], "not --method sat"),
        (["-n", 1, "--export", "program.txt"], ".lp or .mps"),
        (["-n", 1, "--export", "missing/program.lp"], "no folder"),
    ],
)
def test_bad_usage(command, options, message):
    status, out, err = command("loss", "line.json", "torus.json", *options)
    assert (status, out) == (2, "")
    assert message in err
