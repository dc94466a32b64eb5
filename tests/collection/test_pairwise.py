import math
import os
import pickle
import signal
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.collection import pairwise, repeats, worker
from mapperdist.collection.items import prepare
from mapperdist.collection.worker import Worker
from mapperdist.compare import routes
from mapperdist.examples import line, path, random_graph, star, torus
from mapperdist.io.formats import matrix_files
from mapperdist.support import tuning
from tests import strategies

ignore_infinity = pytest.mark.filterwarnings("ignore:some distances are infinite")


def one_by_one(graphs, others):
    return [[md.distance(f, g).value for g in others] for f in graphs]


@ignore_infinity
@pytest.mark.parametrize("skip_repeats", [True, False])
@settings(max_examples=30)
@given(
    graphs=st.lists(strategies.graphs(), max_size=5),
    others=st.none() | st.lists(strategies.graphs(), max_size=3),
    side=st.integers(1, 4),
    n_jobs=st.integers(1, 3),
)
def test_each_entry_is_the_distance(graphs, others, side, n_jobs, skip_repeats):
    graphs += [strategies.relabelled(graph) for graph in graphs[::2]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "SKIP_REPEATS", skip_repeats)
        patch.setattr(pairwise, "_block_side", lambda _: side)
        matrix = md.pairwise_distances(graphs, others, n_jobs=n_jobs)
    expected = one_by_one(graphs, graphs if others is None else others)
    assert matrix.lower.tolist() == np.asarray(matrix).tolist() == expected
    assert matrix.exact.all()


@ignore_infinity
@pytest.mark.parametrize("skip_repeats", [True, False])
def test_known_pairs(monkeypatch, skip_repeats):
    monkeypatch.setattr(tuning, "SKIP_REPEATS", skip_repeats)
    pairs = strategies.known_pairs()[::3]
    matrix = md.pairwise_distances([pair["f"] for pair in pairs], [pair["g"] for pair in pairs])
    assert matrix.upper.diagonal().tolist() == [pair["distance"] for pair in pairs]


@pytest.mark.parametrize("method", ["sat", "ilp"])
def test_the_methods_agree(method):
    graphs = [path([0, 3, 0, 4]), path([1, 3, 1, 2]), torus(3), line(0, 4)]
    assert md.pairwise_distances(graphs, method=method).upper.tolist() == one_by_one(graphs, graphs)


def test_pairs_that_the_quick_search_leaves_open_are_finished(many, monkeypatch):
    graphs = list(many.values())[:12]
    in_pack = worker.Worker._in_pack
    monkeypatch.setattr(
        worker.Worker, "_in_pack", lambda self, tasks, search: in_pack(self, tasks, search=False)
    )
    assert md.pairwise_distances(graphs).lower.tolist() == one_by_one(graphs, graphs)


def test_repeats_are_proved_and_not_taken_from_the_barcode():
    # The branch from 3 down to 2 hangs on the trunk in one, and on the other branch in the other.
    levels, edges = [0, 3, 4, 1, 3, 2], [(0, 1), (1, 2), (2, 4), (4, 3)]
    f, g = (md.MapperGraph(levels, [*edges, (holder, 5)]) for holder in (1, 4))
    graphs = [f, g, line(0, 4), strategies.relabelled(g), strategies.relabelled(f)]
    worker = Worker(prepare([("", graph) for graph in graphs]), "auto")
    assert repeats._keys(worker.pack, 1)[0] == repeats._keys(worker.pack, 1)[1]
    assert repeats.originals(worker).tolist() == [0, 1, 2, 1, 0]


def test_the_result():
    graphs = {"line": line(0, 13), "torus": md.to_networkx(torus(11))}
    matrix = md.pairwise_distances(graphs, iter([line(0, 13)]))
    assert (matrix.names, matrix.column_names, matrix.shape) == (("line", "torus"), (0,), (2, 1))
    assert repr(matrix) == "<DistanceMatrix: 2 by 1, all exact>"
    array = np.asarray(matrix)
    assert (array.dtype, array.tolist(), matrix.exact.dtype) == (float, [[0], [3]], bool)
    array[:] = 7
    assert pickle.loads(pickle.dumps(matrix)).upper.tolist() == [[0], [3]]
    with pytest.raises(ValueError, match="read-only"):
        matrix.lower[0] = 1


def test_an_infinite_distance_is_explained_once():
    graphs = {"a": line(0, 1), "b": line(0, 2), "specks": md.MapperGraph([0, 0, 5])}
    with pytest.warns(md.MapperWarning, match="'a' has 1 and 'specks' has 3") as caught:
        matrix = md.pairwise_distances(graphs)
    assert len(caught) == 1
    assert matrix.lower[2].tolist() == [math.inf, math.inf, 0]
    assert repr(matrix) == "<DistanceMatrix: 3 by 3, all exact, 4 entries infinite>"


def test_an_empty_graph_has_no_largest_component_to_keep():
    with pytest.warns(md.MapperWarning, match="has 0; leave out or rebuild the empty graph$"):
        md.pairwise_distances([line(0, 1), md.MapperGraph([])])


def test_a_time_out_leaves_bounds_and_warns_once(slow_solver):
    graphs = {"a": line(0, 13), "b": torus(11), "c": line(0, 13)}
    expected = "in 6 entries: that of 'a' and 'b' is from 3 to 13"
    with pytest.warns(md.MapperWarning, match=expected) as caught:
        matrix = md.pairwise_distances(graphs, method="sat", time_limit=1)
    assert len(caught) == 1
    assert (matrix.lower[0].tolist(), matrix.upper[0].tolist()) == ([0, 3, 0], [0, 13, 13])
    assert (matrix.exact == np.eye(3)).all()


def test_a_tall_a_wide_and_a_distant_graph_leave_the_rest_in_the_compiled_loop(monkeypatch):
    graphs = [random_graph(5, 6, seed=seed) for seed in range(4)]
    graphs += [line(0, 10_001), star([1] * 10_001), line(12_000, 12_001)]
    expected, alone, close = one_by_one(graphs[:4], graphs), [], routes.close
    monkeypatch.setattr(routes, "close", lambda *args: (alone.append(args), close(*args)))
    assert md.pairwise_distances(graphs[:4], graphs).upper.tolist() == expected
    assert len(alone) == 4 * 3


@ignore_infinity
@pytest.mark.parametrize("height", [254, 255, 256, 2049])
def test_no_distance_is_taken_for_infinity_or_rounded(height):
    graphs = [md.MapperGraph([0]), md.MapperGraph([height]), md.MapperGraph([])]
    assert md.pairwise_distances(graphs).upper[0].tolist() == [0, height, math.inf]


def test_graphs_are_aligned():
    graphs = [line(0, 2).replace(step=0.5, origin=origin) for origin in (0, 2)]
    assert md.pairwise_distances(graphs).upper[0, 1] == 4


@pytest.mark.parametrize(
    ("graphs", "options", "message"),
    [
        (line(0, 1), {}, "graphs must be a list of graphs"),
        ("graphs.json", {}, "graphs must be a list of graphs"),
        ([line(0, 1)], {"others": line(0, 1)}, "others must be a list of graphs"),
        ([line(0, 1), 5], {}, r"graphs\[1\]: "),
        ({"a": line(0, 1), "b": line(0, 1).replace(step=2)}, {}, "cannot compare 'a' with 'b'"),
        ([], {"method": "fast"}, "method must be"),
        ([], {"time_limit": -1}, "time limit"),
        ([], {"n_jobs": 0}, "number of threads"),
        ([], {"n_jobs": 1.5}, "number of threads"),
        ([], {"out": "D.xlsx"}, "as .csv or as .npy"),
        ([], {"out": "missing/D.npy"}, "no folder"),
        ([], {"out": "D.npy", "checkpoint": "D.npy"}, "both the output and the checkpoint"),
        ([], {"checkpoint": "."}, "not an ordinary file"),
        ([], {"checkpoint": ""}, "not an ordinary file"),
        ([], {"checkpoint": "missing/saved"}, "cannot write"),
        ({1: line(0, 1), "1": line(0, 1)}, {"out": "D.csv"}, "two items have the name '1'"),
    ],
)
def test_bad_input(graphs, options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(md.InputError, match=message):
        md.pairwise_distances(graphs, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("progress", [None, False, True])
def test_progress_shows_off_a_terminal_only_if_asked(many, capsys, progress):
    md.pairwise_distances(many, progress=progress)
    out, err = capsys.readouterr()
    assert (out, "19.9k/19.9k" in err) == ("", bool(progress))


def test_ctrl_c_stops_a_pair_that_has_no_time_limit(monkeypatch, tmp_path):
    def endless(bracket, route):
        os.kill(os.getpid(), signal.SIGINT)
        while bracket.deadline.remaining:
            threading.Event().wait(0.01)

    monkeypatch.setattr(routes, "close", endless)
    with pytest.raises(KeyboardInterrupt):
        md.pairwise_distances(
            [line(0, 4), torus(4)], method="sat", time_limit=None, out=tmp_path / "D.npy"
        )
    assert not [thread for thread in threading.enumerate() if "mapperdist" in thread.name]
    assert not list(tmp_path.iterdir())


def test_a_matrix_for_npy_is_never_whole_in_memory(many, tmp_path, monkeypatch, on_block):
    monkeypatch.setattr(tuning, "BAND_ENTRIES", 1 << 16)
    monkeypatch.setattr(tuning, "MAX_LOADED_MATRIX", 1 << 16)
    few = list(many.values())[:5]
    expected = np.tile(md.pairwise_distances(few).upper.astype(np.uint8), (800, 800))
    on_block(1, tracemalloc.start)  # once the engine has its working memory
    try:
        matrix = md.pairwise_distances(few * 800, out=tmp_path / "D.npy", n_jobs=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0 < peak < expected.nbytes / 4
    assert matrix.names[-1] == 3999
    assert np.array_equal(np.load(tmp_path / "D.npy"), expected)


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (1, 1)])
def test_collections_of_none_or_one(tmp_path, shape):
    graphs, others = ([line(0, 1)] * count for count in shape)
    matrix = md.pairwise_distances(graphs, others, out=tmp_path / "D.npy")
    assert matrix.upper.shape == np.load(tmp_path / "D.npy").shape == shape


@pytest.mark.parametrize("name", ["D.csv", "D.npy"])
@pytest.mark.parametrize("square", [True, False])
def test_the_output_holds_the_matrix(many, tmp_path, name, square):
    others = None if square else list(many.values())[:70]
    expected = md.pairwise_distances(many, others).upper
    assert (md.pairwise_distances(many, others, out=tmp_path / name).upper == expected).all()
    assert (matrix_files.read_matrix(tmp_path / name).upper == expected).all()
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_all_pairs_of_mpeg7_by_height(shared):
    matrix = md.pairwise_distances(md.read_collection(shared / "mpeg7_height.json"))
    assert matrix.exact.all()
    counts = np.bincount(matrix.upper[np.triu_indices(1400, 1)].astype(int)).tolist()
    assert counts == [33026, 252665, 233342, 205894, 149655, 43734, 24570, 19451, 11825, 2746, 2392]
