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
    assert not (tmp_path / "c.json").exists()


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
