import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.collection import worker
from mapperdist.examples import line, torus
from mapperdist.support import tuning
from tests import strategies


@pytest.mark.filterwarnings("ignore:some distances are infinite")
@pytest.mark.parametrize("method", ["auto", "sat"])
@settings(max_examples=40)
@given(
    query=strategies.graphs(),
    graphs=st.lists(strategies.graphs(), max_size=8),
    k=st.integers(1, 9),
    n_jobs=st.integers(1, 2),
)
def test_the_answer_is_a_stable_sort_of_the_row(query, graphs, k, n_jobs, method):
    [row] = md.pairwise_distances([query], graphs).upper
    found = md.nearest(query, graphs, k, n_jobs=n_jobs, method=method)
    assert found == [(item, row[item], row[item]) for item in np.argsort(row, kind="stable")[:k]]


def test_a_loose_lower_bound_does_not_mislead(monkeypatch):
    monkeypatch.setattr(tuning, "NEIGHBOURS_A_BATCH", 1)
    pairs = [pair for pair in strategies.known_pairs() if pair["barcode_bound"] < pair["distance"]]
    pairs = [pair for pair in pairs if pair["f"].n_components == 1][:40]
    graphs = [pair["g"] for pair in pairs]
    rows = md.pairwise_distances([pair["f"] for pair in pairs], graphs).upper
    for pair, row in zip(pairs, rows, strict=True):
        found = md.nearest(pair["f"], graphs, 2, n_jobs=1)
        assert [item.name for item in found] == np.argsort(row, kind="stable")[:2].tolist()


def test_most_items_need_no_search(many, monkeypatch):
    searched, solve = [], worker.Worker.solve

    def counting(self, job):
        searched.extend(job.columns if job.effort != worker.BARCODE else [])
        return solve(self, job)

    monkeypatch.setattr(worker.Worker, "solve", counting)
    found = md.nearest(many["g171"], many, 2, n_jobs=1)
    assert [(item.name, item.value, item.exact) for item in found] == [
        ("g1", 0, True),
        ("g171", 0, True),
    ]
    assert len(searched) < len(many) / 4


def test_a_time_out_leaves_bounds(slow_solver):
    with pytest.warns(md.MapperWarning, match="1 item that may be among the nearest"):
        [found] = md.nearest(line(0, 13), [line(50, 60), torus(11)], method="sat", time_limit=1)
    assert (found, found.exact) == ((1, 3, 13), False)
    assert len(slow_solver) <= 2


def test_an_infinite_neighbour_is_explained():
    with pytest.warns(md.MapperWarning, match="the query has 1 and 'two' has 2"):
        [found] = md.nearest(line(0, 1), {"two": md.MapperGraph([0, 0])})
    assert found.value == math.inf


@pytest.mark.parametrize("k", [0, 1.5, None])
def test_a_bad_k_is_refused(k):
    with pytest.raises(md.InputError, match="k must be"):
        md.nearest(line(0, 1), [line(0, 1)], k)
