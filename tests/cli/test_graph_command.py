"""`mapperdist graph`, and through it the input options of every command."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from sklearn.cluster import DBSCAN

import mapperdist as md
from mapperdist import Mapper
from mapperdist.cli.inputs import files_behind
from mapperdist.io.formats import registry

ANGLES = np.linspace(0, 2 * np.pi, 200, endpoint=False)
RING = np.column_stack([2 * np.cos(ANGLES), np.sin(ANGLES)])


@pytest.fixture(autouse=True)
def ring_in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("ring.csv", RING, delimiter=",")


def summary(outcome):
    assert outcome.status == 0, outcome.err
    figures = outcome.out.partition("\nreading")[0]
    return dict(line.split(maxsplit=1) for line in figures.splitlines())


def test_summary(command):
    assert summary(command("graph", "ring.csv", "--intervals", 4)) == {
        "vertices": "6",
        "edges": "6",
        "components": "1",
        "loops": "1",
        "levels": "0 to 3",
        "scale": "own range, in 4 levels",
    }


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
@pytest.mark.parametrize(
    ("flags", "mapper"),
    [
        ("", Mapper()),
        ("--lens -1,2 --intervals 7 --overlap 0.4", Mapper(lens="-1,2", intervals=7, overlap=0.4)),
        ("--scale -4,4", Mapper(scale=(-4, 4))),
        ("--eps 0.05 --min-samples 2", Mapper(clusterer=DBSCAN(0.05, min_samples=2))),
        ("--lens x --lens y --combine max", Mapper(lens=["x", "y"], combine="max")),
        ("--rotations 4 --reflections", Mapper(rotations=4, reflections=True)),
        ("--preset letters --intervals 8", Mapper.preset("letters", intervals=8)),
        ("--preset paper --eps 0.3", Mapper.preset("paper", clusterer=DBSCAN(0.3, min_samples=5))),
    ],
)
def test_flags_give_the_graph_that_python_gives(flags, mapper, command):
    assert command("graph", "ring.csv", *flags.split(), "-o", "g.json").status == 0
    assert md.read_graph("g.json") == mapper.graph(RING)


def test_a_folder_becomes_a_collection_under_one_cover(command):
    np.save("higher.npy", RING + np.array([0, 2]))
    assert summary(command("graph", ".", "--scale", "shared", "-o", "all.json"))["items"] == "2"
    graphs = md.read_collection("all.json")
    assert (graphs["ring"].levels.min(), graphs["higher"].levels.max()) == (0, 9)
    assert graphs["ring"].levels.max() < 7
    assert summary(command("graph", "all.json:ring"))["loops"] == "1"


def test_an_image_keeps_its_largest_component_with_a_note(command):
    mask = np.zeros((30, 30), bool)
    mask[2:25, 2:10] = mask[27, 27] = True
    Image.fromarray(mask).save("shape.png")
    outcome = command("graph", "shape.png")
    assert summary(outcome)["components"] == "1"
    assert "shape.png" in outcome.err
    assert summary(command("graph", "shape.png", "--components", "all"))["components"] == "2"


def test_components_of_a_graph_that_is_read(command):
    md.write_graph(md.MapperGraph([0, 1, 5], [(0, 1)]), "g.json")
    outcome = command("graph", "g.json", "--components", "largest")
    assert summary(outcome)["vertices"] == "2"
    assert "g.json: kept 1 of 2 components" in outcome.err


def test_level_attribute_and_step(command):
    nodes = [{"id": 0, "h": 0.1}, {"id": 1, "h": 1}]
    Path("reeb.json").write_text(json.dumps({"nodes": nodes, "links": [[0, 1]]}))
    found = summary(command("graph", "reeb.json", "--level", "h", "--step", 0.5, "--merge-tree"))
    assert (found["levels"], found["rounding"]) == ("0 to 2", "at most 0.1")


def test_points_give_levels_to_graphs_that_have_only_members(command):
    for lens in "xy":
        graph = Mapper(lens=lens, intervals=6).graph(RING)
        nodes = [{"id": v, "ids": points.tolist()} for v, points in enumerate(graph.members)]
        Path(f"{lens}.json").write_text(json.dumps({"nodes": nodes, "links": graph.edges.tolist()}))
        np.savetxt(f"{lens}.txt", RING[:, "xy".index(lens)])
    for words in (
        "x.json --points ring.csv --lens x",
        "x.json --points x.txt --intervals 6 --overlap 0.3",
        "x.json y.json --points x.txt --points y.txt",
    ):
        found = summary(command("graph", *words.split()))
        assert (found["levels"], found["loops"]) == ("0 to 5", "1")
    assert "say which lens" in command("graph", "x.json", "--points", "ring.csv").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gone.csv", "gone.csv: No such file"),
        ("ring.csv -o ring.csv", "saved as .json"),
        ("ring.csv -o missing/g.json", "no folder"),
        ("ring.csv --min-samples 2", "needs --eps"),
        ("ring.csv --eps -1", "above 0"),
        ("ring.csv --overlap 30", "fraction"),
        ("ring.csv --scale wide", "own, shared or LOW,HIGH"),
        ("ring.csv --columns 5", "no column is 5"),
        ("ring.csv --points a --points b", "once for each"),
    ],
)
def test_bad_input(words, message, command):
    status, out, err = command("graph", *words.split())
    assert (status, out) == (2, "")
    assert message in err


def test_our_own_json_needs_nothing_heavier_than_numpy():
    md.write_graph(md.examples.torus(2), "g.json")
    code = (
        "import sys; from mapperdist.cli import main; main(['graph', 'g.json']);"
        "print({'numba', 'scipy', 'sklearn', 'networkx', 'PIL', 'xml'} & {*sys.modules})"
    )
    source = Path(md.__file__).parents[1]
    code = f"import sys; sys.path.insert(0, {str(source)!r}); {code}"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_a_cloud_an_image_and_a_saved_graph_compare_with_no_options(command):
    radius = np.hypot(*np.mgrid[-50:51, -50:51])
    Image.fromarray((radius > 44) & (radius < 48)).save("ring.png")
    command("graph", "ring.csv", "--intervals", 15, "-o", "ring.json")
    for pair, count in [
        (("ring.csv", "ring.png"), 10),
        (("ring.png", "ring.json"), 15),
        (("ring.json", "ring.csv"), 15),
    ]:
        outcome = command("distance", *pair)
        assert f"built with {count} intervals" in outcome.err
        assert outcome.out == command("distance", *pair, "--intervals", count).out
        assert int(outcome.out) <= 1


@pytest.mark.parametrize("second", [("--intervals", 19), ("--scale", "-3,3")])
def test_the_option_that_a_refusal_names_gives_a_distance(command, second):
    command("graph", "ring.csv", "-o", "a.json")
    command("graph", "ring.csv", *second, "-o", "b.json")
    refused = command("distance", "a.json", "b.json")
    assert refused.status == 2
    assert "(--intervals 10" in refused.err
    outcome = command("distance", "a.json", "b.json", "--intervals", 10)
    assert "b.json: rescaled its range to 10 levels" in outcome.err
    assert int(outcome.out) <= 1


def test_a_level_attribute_with_no_graph_is_pointed_out(command):
    assert "is for other tools' graphs" in command("graph", "ring.csv", "--level", "y").err


def test_help_explains_the_options_of_its_examples(command):
    explained, _, named = command("track", "--help").out.partition("examples:")
    assert "--threshold" in explained and "--step" not in explained and "--step" in named


def test_a_packed_volume_in_a_folder_is_kept_from_an_output():
    Path("scans").mkdir()
    Path("scans/a.nii.gz").write_bytes(b"\x1f\x8b")
    assert str(Path("scans/a.nii.gz")) in files_behind(["scans"])


@pytest.mark.parametrize(
    "words",
    [
        "matrix ring.csv oval.csv --scale shared",
        "matrix a.npy b.npy --metric precomputed --points lens.csv --scale shared",
        "plot ring.csv oval.csv -o pair.svg",
    ],
)
def test_each_file_is_parsed_once(command, monkeypatch, words):
    np.savetxt("oval.csv", RING * (1, 2), delimiter=",")
    np.savetxt("lens.csv", RING[:, 0])
    for name in "ab":
        np.save(name, np.linalg.norm(RING - RING[:, None], axis=2))
    parsed, format_of = [], registry._format_of

    def watched(file, hints):
        parsed.append(file.path)
        return format_of(file, hints)

    monkeypatch.setattr(registry, "_format_of", watched)
    assert command(*words.split()).status == 0
    assert sorted(parsed) == sorted(w for w in words.split() if w.endswith((".csv", ".npy")))
