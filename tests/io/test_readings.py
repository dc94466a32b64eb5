"""What a graph says of how it was read, and how messages word their remedies."""

import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist.builders.readings import Reading, ways
from mapperdist.cli import main
from mapperdist.io.formats import registry, tables
from mapperdist.io.reading.options import Options
from mapperdist.support.errors import blaming, naming_flags, worded

SIGNAL = np.array([3.0, 0, 4, 1, 6])


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_command_says_each_way_once(capsys):
    for name in "abc":
        np.save(name, SIGNAL)
    Image.fromarray(np.eye(4, dtype="u1")).save("d.png")
    assert main(["matrix", ".", "--descriptor", "superlevel"]) == 0
    said = re.findall("mapperdist: read (.*)", capsys.readouterr().err)
    assert len(said) == 2
    assert re.fullmatch(r"3 \w+s \(NumPy\), as superlevel merge trees.*", said[0])
    assert said[1] == "an image (PNG), as a superlevel merge tree of the grey values"
    assert main(["matrix", ".", "--descriptor", "superlevel", "--quiet"]) == 0
    assert "read" not in capsys.readouterr().err


def test_the_reading_says_what_was_left_out_and_survives_a_file(command):
    Path("a.csv").write_text("x,y,label\n" + "".join(f"{k}.5,{k}.25,a\n" for k in range(30)))
    shown = command("graph", "a.csv", "-o", "a.json").out.splitlines()[-1]
    assert re.match(r"reading +a .* \(table\), as a mapper graph.*ignoring column 2", shown)
    assert command("graph", "a.json").out.splitlines()[-1] == shown
    assert "; rescaled to 4 levels" in command("graph", "a.json", "--intervals", 4).out


def test_as_graph_says_what_it_took():
    nx.set_node_attributes(path := nx.path_graph(2), {0: 0.1, 1: 0.9}, "f")
    graph = md.as_graph(path, level="f", step=0.5)
    assert graph.reading == (
        "a NetworkX graph, as a mapper graph of the attribute 'f'; rounded to multiples of 0.5"
    )
    assert md.as_graph(graph) is graph


@pytest.mark.parametrize(
    ("label", "several"),
    [
        ("a mesh (OFF), as a Reeb graph of 'a, as a b'; x; y", "2 meshes (OFF), as Reeb graphs of"),
        ("a distance matrix, as a mapper complex", "2 distance matrices, as mapper complexes"),
        ("my own words", "2 of: my own words"),
    ],
)
def test_labels_in_the_plural(label, several):
    [line] = ways([md.MapperGraph([0], reading=label)] * 2 + [md.MapperGraph([0])])
    assert line.startswith(several)
    assert Reading.of(label).words().endswith(label)


def test_many_ways_are_cut_short():
    graphs = [md.MapperGraph([0], reading=str(k)) for k in range(9)]
    assert ways(graphs, most=3) == ["0", "1", "the rest in 7 other ways"]


def test_a_field_for_each_input(command):
    np.savez("a.npz", low=SIGNAL, high=SIGNAL + 2)
    words = "distance", "a.npz", "a.npz", "--descriptor", "sublevel", "--field", "low", "--field"
    assert float(command(*words, "high").out) == 2
    assert "--field is given 3 times for 2 inputs" in command(*words, "low", "--field", "low").err


def test_the_points_of_all_the_inputs_are_parsed_once(monkeypatch):
    lens, parsed, parse = np.arange(6) + 0.5, [], tables.parse
    np.savetxt("lens.txt", lens)
    for name in "ab":
        np.save(name, abs(lens[:, None] - lens))
    monkeypatch.setattr(tables, "parse", lambda *given: parsed.append(1) or parse(*given))
    mapper = md.Mapper(metric="precomputed", intervals=2)
    assert len(md.read_collection(["a.npy", "b.npy"], mapper=mapper, lens="lens.txt")) == 2
    assert len(parsed) == 1


@pytest.mark.parametrize("read", [md.read_graph, md.read_collection])
def test_every_option_is_documented(read):
    assert (
        set(re.findall(r"(?m)^ *(\w+) : ", read.__doc__)) - {"path", "paths"}
        == Options.__optional_keys__
    )


@pytest.mark.parametrize("key", registry.KEYS)
@pytest.mark.parametrize("content", [b"", b"hello\n", b"\0\x01\xff" * 40])
def test_a_wrong_format_is_refused(key, content):
    Path("a").write_bytes(content)
    with pytest.raises(md.InputError, match=r"^a: "):
        md.read_graph("a", format=key)


def test_an_unknown_format_is_refused():
    with pytest.raises(md.InputError, match=r"one of json, .*table; got 'csv2'"):
        md.read_graph("a", format="csv2")


@pytest.mark.parametrize(
    ("text", "in_python", "on_the_command"),
    [
        (
            "a (f(x=(1, 2)) in Python, --x 1,2 on the command) b",
            "a (f(x=(1, 2))) b",
            "a (--x 1,2) b",
        ),
        ("(1) a (x= in Python, --x on the command, twice)", "(1) a (x=...)", "(1) a (--x, twice)"),
        ("a (--x on the command), b (y=1 in Python)", "a, b (y=1)", "a (--x), b"),
        ("f() in Python (3)", "f() in Python (3)", "f() in Python (3)"),
    ],
)
def test_each_reader_sees_their_own_remedy(text, in_python, on_the_command):
    with pytest.raises(md.InputError) as caught, blaming("file"):
        raise md.InputError(text)
    error = pickle.loads(pickle.dumps(caught.value))  # as from a worker
    assert str(error) == f"file: {in_python}"
    with naming_flags():
        assert (str(error), worded(text)) == (f"file: {on_the_command}", on_the_command)


def test_the_command_names_flags(command):
    np.savez("a.npz", a=SIGNAL, b=SIGNAL)
    assert command("graph", "a.npz").err.endswith(
        "(--field), or take them all as steps (--series)\n"
    )
