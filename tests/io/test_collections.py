"""Folders, lists of files, and their names."""

import os
import weakref

import numpy as np
import pytest
from PIL import Image

import mapperdist as md
from mapperdist import InputError, MapperWarning, examples
from mapperdist.io.formats import images
from mapperdist.io.reading.steps import read_together

LINE = '{"levels": [0, 1], "edges": [[0, 1]]}'


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def make(tmp_path):
    def files(*names, content=LINE):
        for name in names:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)

    return files


def test_a_folder_is_named_by_subfolder_in_natural_order(make):
    make("d/b10.json", "d/b2.JSON", "d/b.json", "d/A.v1.json", "d/cats/1.json", "d/cats/old/1.json")
    make("d/.DS_Store", "d/._b2.JSON", "d/Thumbs.db", "d/__MACOSX/b.json", content="\0")
    assert list(md.read_collection("d")) == ["A.v1", "b", "b2", "b10", "cats/1", "cats/old/1"]


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["b/2.json", "a/1.json"], ["2", "1"]),
        (["a/1.json", "b/1.json", "b/2.json"], ["a/1", "b/1", "b/2"]),
        (["a", "b/"], ["a/1", "b/1", "b/2"]),
        (["c"], ["1.json", "1.txt"]),
        (["set.json", "a/1.json"], ["x", "y:z", "1"]),
        (["set.json:y:z"], ["y:z"]),
    ],
)
def test_names_tell_inputs_apart(paths, names, make):
    make("a/1.json", "b/1.json", "b/2.json", "c/1.json", "c/1.txt")
    make("set.json", content=f'{{"x": {LINE}, "y:z": {LINE}}}')
    assert list(md.read_collection(paths)) == names


def test_a_clash_that_remains_is_refused(make):
    make("x.json")
    make("set.json", content=f'{{"x": {LINE}}}')
    with pytest.raises(InputError, match=r"the name 'x': x\.json and set\.json:x"):
        md.read_collection(["x.json", "set.json"])


@pytest.mark.parametrize("stray", ["README.txt", "labels.csv", "notes.docx"])
def test_a_file_that_is_no_input_is_skipped_with_a_warning(stray, make):
    make("d/a.json")
    make(f"d/{stray}", content="name,class\na,line\n")
    with pytest.warns(MapperWarning, match=f"skipped .*{stray}"):
        assert list(md.read_collection("d")) == ["a"]


@pytest.mark.parametrize("damaged", ["b.json", "b.png", "b.csv"])
def test_a_damaged_input_stops_the_reading(damaged, make):
    make("d/a.json")
    make(f"d/{damaged}", content="1,2\n3,")
    with pytest.raises(InputError, match=damaged):
        md.read_collection("d")


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_loop_of_links_is_refused(make, tmp_path):
    make("d/a.json")
    (tmp_path / "d" / "again").symlink_to(tmp_path / "d")
    with pytest.raises(InputError, match="leads back"):
        md.read_collection("d")


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("set.json", r"2 graphs; pick one, as in set\.json:apple1"),
        ("set.json:aple1", "no graph 'aple1'.*apple1"),
        ("one.json:a", "no collection"),
        ("gone.json", r"gone\.json: No such file"),
        (".", "folder"),
    ],
)
def test_one_graph_must_be_named(path, message, make):
    make("one.json")
    make("set.json", content=f'{{"apple1": {LINE}, "b": {LINE}}}')
    assert md.read_graph("set.json:b") == examples.line(0, 1)
    with pytest.raises(InputError, match=message):
        md.read_graph(path)


def test_an_empty_folder_is_refused():
    with pytest.raises(InputError, match="found no graphs"):
        md.read_collection(".")


def test_a_note_on_many_files_is_given_once_and_points_at_the_caller(make):
    make("a.json", "b.json", "c.json", content='{"nodes": {}, "links": {}}')
    with pytest.warns(MapperWarning, match=r"a\.json: .*no nodes.*2 other") as notes:
        md.read_collection(".")
    assert [note.filename for note in notes] == [__file__]


def test_options_that_would_do_nothing_are_pointed_out(make):
    make("g.json")
    np.savetxt("cloud.txt", np.linspace([0, 0], [1, 1], 50))
    with pytest.raises(InputError, match=r"Mapper\(lens="):
        md.read_graph("cloud.txt", lens="x")
    with pytest.warns(MapperWarning, match="not to points"):
        md.read_graph("cloud.txt", step=0.1)
    with pytest.warns(MapperWarning, match="a graph already"):
        md.read_graph("g.json", mapper=md.Mapper(overlap=0.1))


def test_a_query_shares_the_collections_cover():
    for name, top in ("query", 1), ("item", 3):
        np.savetxt(f"{name}.txt", np.linspace([0, 0], [0, top], 99))
    options = {"mapper": md.Mapper(scale="shared")}
    [query], items = read_together(["query.txt"], ["item.txt", "query.txt"], options)
    assert query == items["query"]
    assert query.levels.max() < items["item"].levels.max()


def test_images_are_decoded_one_at_a_time(monkeypatch):
    for number in range(6):
        Image.fromarray(np.pad(np.ones((9, 9), bool), 1)).save(f"{number}.png")
    read_mask, masks, alive = images.read_mask, [], []

    def watched(*args, **options):
        alive.append(sum(mask() is not None for mask in masks))
        masks.append(weakref.ref(mask := read_mask(*args, **options)))
        return mask

    monkeypatch.setattr(images, "read_mask", watched)
    assert len(md.read_collection(".")) == len(alive) == 6
    assert max(alive) <= 2
