import numpy as np
import pytest

import mapperdist as md

# From the soma, a leg that bends back, and a straight one. The samples are out of order.
NEURON = """\
# number type x y z radius parent
30 3 8 6 0 0.5 20
10 1 0 0 0 2.0 -1
20 3 8 0 0 0.5 10
40 3 0 6 0 0.5 30
50 2 0 0 -3 0.5 10
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "cell.swc").write_text(text)
        return md.read_graph(path, **options)

    return read


def by_sample(graph):
    return dict(zip(graph.ids, graph.values.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [NEURON, NEURON.replace(" ", ","), NEURON.replace(" ", "\t"), NEURON.replace("-1", "0")],
    ids=["spaces", "commas", "tabs", "parent 0"],
)
def test_the_usual_lens_is_the_straight_distance_from_the_root(read, text):
    graph = read(text)
    assert by_sample(graph) == {10: 0, 50: 3, 40: 6, 30: 10}
    assert (graph.n_edges, graph.merge_tree) == (3, False)


def test_other_lenses_and_descriptors(read):
    assert by_sample(read(NEURON, lens="path")) == {10: 0, 50: 3, 40: 22}
    assert read(NEURON, mapper=md.Mapper(lens="z")).values.tolist() == [-3, 0]
    tree = read(NEURON, descriptor="superlevel")
    assert (by_sample(tree), tree.superlevel) == ({30: 10, 50: 3, 10: 0}, True)


def test_a_detached_piece_is_measured_from_the_soma(read):
    text = "1 2 0 0 20 1 -1\n2 2 3 0 24 1 1\n" + NEURON
    assert read(text).n_components == 2
    assert by_sample(read(text)).items() >= {(1, 20), (2, np.hypot(3, 24))}
    assert by_sample(read(text, lens="path")).items() >= {(1, 20), (2, 25)}
    with pytest.warns(md.MapperWarning, match="kept 1 of 2"):
        assert read(text, mapper=md.Mapper(components="largest")).n_components == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEURON.replace("0.5 10\n4", "0.5 40\n4"), "sample [234]0 is its own ancestor"),
        (NEURON + "60 3 1 1 1 1 60\n", "sample 60 is its own ancestor"),
        (NEURON + "60 3 1 1 1 1 55\n", "sample 60 has the parent 55, which is missing"),
        (NEURON + "50 3 1 1 1 1 10\n", "two samples have the number 50"),
        (NEURON + "60 3 1 1", "line 7 .*cut short"),
        (NEURON.replace("8 6", "8 nan"), "line 2 "),
        (NEURON.replace("0.5", "0,5"), "line 2 "),
        ("# nothing\n", "no samples"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(md.InputError, match=f"cell.swc: .*{message}"):
        read(text)


def test_a_last_parent_that_may_have_lost_a_digit(read):
    assert read(NEURON.rstrip()) == read(NEURON)
    with pytest.warns(md.MapperWarning, match="may have been cut short"):
        read(NEURON + "1 3 1 1 1 1 10\n2 3 1 1 2 1 1")


@pytest.mark.parametrize("header", ["id type x y z r parent", "PointNo Label X Y Z W Parent"])
def test_column_names_and_missing_radii(read, header):
    assert read(f"{header}\n{NEURON.replace('0.5', 'NA')}") == read(NEURON)
