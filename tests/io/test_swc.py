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


def random_tracing(rng, count=25):
    parents = np.array([-1, *(rng.integers(max(0, k - 3), k) for k in range(1, count))])
    return rng.normal(size=(count, 3)).round(3), parents


def as_text(points, parents, offset=1):
    return "".join(
        f"{k + offset} {3 if k else 1} {x} {y} {z} 1 {-1 if parent < 0 else int(parent) + offset}\n"
        for k, ((x, y, z), parent) in enumerate(zip(points, parents, strict=True))
    )


@pytest.mark.parametrize("lens", ["radial", "path"])
def test_a_neuron_is_at_0_from_itself_rooted_elsewhere(read, lens):
    rng = np.random.default_rng(0)
    for _ in range(5):
        points, parents = random_tracing(rng)
        turned, before, sample = parents.copy(), -1, rng.integers(1, len(parents))
        while sample >= 0:
            turned[sample], before, sample = before, sample, parents[sample]
        f, g = (read(as_text(points, one), lens=lens) for one in (parents, turned))
        assert md.distance(f, g).value == 0


def test_a_soma_of_three_points_is_measured_from_its_centre(read):
    text = "1 1 0 -2 0 2 -1\n2 1 0 0 0 2 1\n3 1 0 2 0 2 2\n4 3 7 0 0 1 2\n"
    assert by_sample(read(text)) == {2: 0, 1: 2, 3: 2, 4: 7}


def test_pieces_are_joined_by_the_shortest_gaps():
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import cdist

    from mapperdist.io.formats.swc import parse_swc

    points, parents = random_tracing(np.random.default_rng(1), 60)
    parents[::5] = -1
    lengths = cdist(points, points)
    lengths[np.flatnonzero(parents >= 0), parents[parents >= 0]] = 1e-3
    expected = {*map(frozenset, zip(*minimum_spanning_tree(lengths).nonzero(), strict=True))}
    joined = parse_swc(as_text(points, parents)).joined()
    assert {*map(frozenset, joined.simplices[1:].tolist())} == expected


def test_a_broken_neuron(read):
    broken = NEURON.replace("0 -3 0.5 10", "0 -3 0.5 51") + "51 2 0 0 -1 1 -1\n"
    assert md.distance(read(NEURON), read(broken)).value == np.inf
    for lens in "radial", "path":
        joined = read(broken, components="join", lens=lens)
        assert md.distance(read(NEURON, lens=lens), joined).value == 0
    with pytest.warns(md.MapperWarning, match="kept 1 of 2"):
        kept = read(NEURON + "5 1 9 9 9 1 -1\n6 3 9 9 10 1 5\n", components="largest")
    assert by_sample(kept) == {5: 0, 6: 1}


def test_neurites_by_type(read):
    assert by_sample(read(NEURON, neurites=["dendrites"])) == {10: 0, 40: 6, 30: 10}
    assert by_sample(read(NEURON, neurites="axon")) == {10: 0, 50: 3}
    assert read(NEURON, neurites=[2, "basal"]) == read(NEURON)
    from_a_dendrite = NEURON.replace("-3 0.5 10", "-6 0.5 20")
    assert by_sample(read(from_a_dendrite, neurites=["2"], lens="path")) == {10: 0, 50: 18}
    for wrong, message in (
        ("apical", "no sample is of the type apical; there are soma, axon, basal"),
        ("spines", "axon, basal"),
    ):
        with pytest.raises(md.InputError, match=message):
            read(NEURON, neurites=[wrong])


@pytest.mark.parametrize("name", ["a.CNG.swc.txt", "a.eswc", "A.SWC", "a.txt", "a.csv"])
def test_other_names_and_more_columns(read, tmp_path, name):
    text = as_text(*random_tracing(np.random.default_rng(2)))
    wider = "# note\n" * 300 + text.replace("\n", " 0 7\n")
    (tmp_path / name).write_text(wider.replace(" ", ",") if name == "a.csv" else wider)
    assert md.read_graph(tmp_path / name) == read(text)


@pytest.mark.filterwarnings("ignore::mapperdist.MapperWarning")
def test_a_table_stays_a_table(tmp_path):
    rng = np.random.default_rng(3)
    table = np.column_stack([range(60), [1] * 60, rng.random((60, 4)), rng.integers(-1, 2, 60)])
    table[:2, -1] = -1
    np.savetxt(path := tmp_path / "a.txt", table)
    assert isinstance(md.read_graph(path), md.MapperGraph)
    path.write_text(as_text(*random_tracing(rng)))
    assert isinstance(md.read_graph(path, columns=[2, 3, 4]), md.MapperGraph)


def test_long_numbers(read):
    tracing, offset = random_tracing(np.random.default_rng(4)), 720575940600000001
    long, short = (read(as_text(*tracing, first)) for first in (offset, 1))
    assert long == short
    assert [number - offset + 1 for number in long.ids] == list(short.ids)
