import json

import pytest

import mapperdist as md
from mapperdist.cli import COMMANDS
from mapperdist.examples import line, torus


@pytest.fixture
def pair(tmp_path):
    md.write_graph(line(0, 13), tmp_path / "line.json")
    md.write_graph(torus(11), tmp_path / "torus.json")
    return tmp_path / "line.json", tmp_path / "torus.json"


@pytest.mark.parametrize("method", ["auto", "sat"])
def test_the_distance_alone_goes_to_standard_output(command, pair, method):
    assert command("distance", *pair, "--method", method)[:2] == (0, "3\n")


def test_json(command, pair):
    result = json.loads(command("distance", *pair, "--json", "--refine", 4).out)
    assert [result[key] for key in ("value", "lower", "upper", "exact")] == [11, 11, 11, True]
    assert (result["reason"], result["reeb_bounds"]) == ("barcode", [2.5, 2.75])


def test_an_infinite_distance_is_explained(command, pair, tmp_path):
    md.write_graph(md.MapperGraph([0, 0]), pair[0])
    status, out, err = command("distance", *pair, "--json", "--certificate", tmp_path / "c.json")
    assert (status, json.loads(out)["value"], json.loads(out)["exact"]) == (0, "inf", True)
    assert "has 2 components and the second has 1" in err
    assert command("verify", tmp_path / "c.json").out.endswith("is infinite\n")


def test_the_certificate_verifies_until_it_is_tampered_with(command, pair, tmp_path):
    proof = tmp_path / "proof.json"
    command("distance", *pair, "--certificate", proof)
    assert command("verify", proof).status == 0
    proof.write_text(json.dumps(json.loads(proof.read_text()) | {"n": 2}))
    assert command("verify", proof).status == 1


def test_several_lenses_are_summed(command, pair, tmp_path):
    md.write_graph(md.Views([line(0, 13), line(0, 5)]), pair[0])
    md.write_graph(md.Views([torus(11), line(0, 7)]), pair[1])
    assert command("distance", *pair)[:2] == (0, "5\n")
    status, _, err = command("distance", *pair, "--certificate", tmp_path / "c.json")
    assert (status, "need a single lens" in err) == (2, True)


@pytest.mark.parametrize("words", [("distance", "--certificate"), ("graph", "-o")])
def test_an_input_is_never_overwritten(command, pair, words):
    before = pair[0].read_bytes()
    status, _, err = command(words[0], *pair, words[1], pair[0])
    assert (status, pair[0].read_bytes()) == (2, before)
    assert "it is an input" in err


def test_graphs_too_far_apart_are_refused_by_name(command, pair):
    md.write_graph(line(10**9, 10**9 + 1), pair[0])
    status, out, err = command("distance", *pair)
    assert (status, out) == (2, "")
    assert "line.json and " in err
    assert "limit on their span" in err


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_examples(command, name):
    status, out, _ = command(name, "--help")
    assert status == 0
    assert f"  mapperdist {name} " in out.partition("examples:")[2]


def test_version_and_usage(command):
    assert command("--version")[:2] == (0, f"mapperdist {md.__version__}\n")
    assert command()[:2] == (2, "")


def test_a_dash_is_not_a_file_name(command, pair):
    status, _, err = command("matrix", *pair, "-o", "-")
    assert (status, "cannot write to -" in err) == (2, True)


@pytest.fixture
def speckled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ids, members = ["foot", "fork", "head", "hand", "speck"], [[0], [1, 2], [3], [2, 4], [5]]
    graph = md.MapperGraph([0, 2, 9, 6, 3], [(0, 1), (1, 2), (1, 3)], ids=ids, members=members)
    md.write_graph(graph, "a.json")
    md.write_graph(md.examples.line(0, 9), "b.json")
    return "a.json", "b.json"


def test_an_infinite_distance_gives_the_partial_one(command, speckled):
    _, out, err = command("distance", *speckled)
    assert out == "inf\n"
    assert "the partial distance is 2" in err and "--partial" in err


def test_where_they_differ_is_told_in_lines_and_in_json(command, speckled):
    assert command("distance", *speckled, "--partial", "--explain").out.splitlines()[2:] == [
        "where: in a.json, the upward branch from 2 to 6",
        "  vertices: fork, hand",
        "  data points: 1, 2, 4",
        "paired: 1 component, one from 0 to 9 with one from 0 to 9",
        "vanished: 1 component of a.json, at 3",
    ]
    found = json.loads(command("distance", *speckled, "--partial", "--json").out)
    assert (found["value"], found["feature"]["f"]["ids"]) == (2, ["fork", "hand"])
    assert found["pairing"] == {"paired": [[0, 0]], "vanished_f": [1], "vanished_g": []}
    assert found["components"]["f"][1] == {"id": "speck", "vertices": 1, "low": 3, "high": 3}


def test_a_partial_certificate_is_checked(command, speckled, tmp_path):
    command("distance", *speckled, "--partial", "--certificate", "proof.json")
    assert "partial distance between" in command("verify", "proof.json").out
    proof = json.loads((tmp_path / "proof.json").read_text())
    swapped = {"paired": [[1, 0]], "vanished_f": [0], "vanished_g": []}
    for status, change in (1, {"n": 1}), (1, {"pairing": swapped}), (2, {"pairing": {}}):
        (tmp_path / "wrong.json").write_text(json.dumps(proof | change))
        assert command("verify", "wrong.json").status == status


def test_the_other_commands_take_partial(command, speckled):
    assert command("matrix", *speckled, "--partial").out.splitlines()[1] == "a,0.0,2.0"
    assert command("nearest", *speckled, "--partial").out == "b\t2\n"


def test_two_bare_paths_get_a_hint(command, speckled):
    md.write_graph(md.examples.line(0, 9).replace(scaled_to=10), "a.json")
    _, out, err = command("distance", "a.json", "a.json")
    assert out == "0\n" and "this lens sees two bare paths" in err
    assert command("distance", "b.json", "b.json").err == ""


def test_help_explains_the_common_options_and_names_the_rest(command):
    short, full = (command("distance", flag).out for flag in ("--help", "--help-all"))
    assert short.startswith("usage: mapperdist distance A B [options]\n")
    assert "say where the two differ" in short and "--min-samples" in short
    assert "DBSCAN" in full and "DBSCAN" not in short
