import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist import InputError, MapperGraph
from mapperdist.examples import line, path, random_graph, star, torus
from tests import reference
from tests.strategies import every, graphs, known_pairs, relabelled

METHODS = ["auto", "sat"]
connected = graphs(nodes=7, height=9, loops=3, connected=True)


def checked(f, g, *args, **options):
    """The distance, which must be exact and have a witness that verifies."""
    result = md.distance(f, g, *args, **options)
    assert result.exact
    if result.value < math.inf:
        assert result.interleaving.n == result.value
        result.interleaving.verify()
    return result.value


@pytest.mark.parametrize(("method", "step"), [("auto", 1), ("sat", 5)])
def test_known_pairs(method, step):
    pairs = every(step, known_pairs())
    assert [checked(p["f"], p["g"], method) for p in pairs] == [p["distance"] for p in pairs]


def test_the_reason_is_the_barcode_exactly_when_its_bound_is_tight():
    for pair in known_pairs():
        expected = "barcode" if pair["barcode_bound"] == pair["distance"] else "search"
        expected = {0: "zero", math.inf: "components"}.get(pair["distance"], expected)
        assert md.distance(pair["f"], pair["g"]).reason == expected


def test_large_pairs(shared):
    for pair in json.loads((shared / "large_pairs.json").read_text()):
        assert checked(MapperGraph(**pair["f"]), MapperGraph(**pair["g"])) == pair["distance"]


def test_line_and_torus():
    for height in range(1, 101):
        assert checked(line(0, height + 2), torus(height)) == math.ceil(height / 4)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(graphs(), graphs())
def test_agrees_with_the_definition(method, f, g):
    assert checked(f, g, method) == reference.distance(f, g)


@given(connected, connected, connected)
def test_is_a_metric_blind_to_labels(f, g, h):
    assert checked(f, relabelled(f)) == 0
    assert checked(f, g) == checked(g, f) == checked(relabelled(f), relabelled(g))
    assert checked(f, h) <= checked(f, g) + checked(g, h)


@given(graphs(nodes=8, height=9, loops=4), st.integers(0, 4))
def test_smoothing_moves_a_graph_by_at_most_n(graph, n):
    assert checked(graph, graph.smoothing(n).graph) <= n


@pytest.mark.parametrize("seed", range(5))
def test_moving_values_moves_a_graph_no_further(seed):
    assert (
        checked(random_graph(150, 40, seed=seed), random_graph(150, 40, seed=seed, jitter=2)) <= 2
    )


@pytest.mark.parametrize("method", METHODS)
@given(connected, connected, st.integers(0, 12))
def test_the_decision_agrees_with_the_distance(method, f, g, n):
    witness = md.find_interleaving(f, g, n, method)
    assert (witness is not None) == (n >= md.distance(f, g).value)
    if witness:
        assert witness.n == n
        witness.verify()


def test_a_huge_n_needs_no_huge_smoothing():
    md.find_interleaving(torus(5), line(0, 3), 10**12).verify()
    assert md.find_interleaving(torus(5), MapperGraph([0, 0]), 10**12) is None


def test_the_papers_program_is_too_low_on_this_pair():
    f, g = path([0, 3, 0, 4]), path([1, 3, 1, 2])
    assert [len(list(reference.natural_maps(*pair, 1))) for pair in ((f, g), (g, f))] == [8, 8]
    assert checked(f, g) == reference.distance(f, g) == 2


def test_one_more_leg_is_explained_by_its_bar():
    result = md.distance(star([14] * 40), star([14] * 41))
    assert (result.value, result.bar) == (7, ("g", "upward_branches", 0, 14))
    assert result.explanation == (
        "at n = 6, the second graph's upward branch from level 0 to 14 is left without a partner"
        ", since others take all that are nearer"
    )


def test_empty_graphs():
    empty = MapperGraph([])
    assert checked(empty, empty) == 0
    result = md.distance(empty, line(0, 1))
    assert (result.value, result.exact, result.interleaving) == (math.inf, True, None)
    assert "0 components and the second has 1" in repr(result)


def test_the_same_input_gives_the_same_witness():
    f, g = random_graph(30, 12, loops=5, seed=1), random_graph(30, 12, loops=5, seed=2)
    first, second = (md.distance(f, g).interleaving for _ in range(2))
    assert (first.phi.tolist(), first.psi.tolist()) == (second.phi.tolist(), second.psi.tolist())


@pytest.mark.parametrize("refine", [1, 2, 4, 10])
def test_refining_closes_in_on_the_reeb_distance(refine):
    result = md.distance(line(0, 7), torus(5), refine=refine)
    low, high = result.reeb_bounds
    assert result.value == math.ceil(5 * refine / 4)
    assert low < 5 / 4 <= high == pytest.approx(low + 1 / refine)


def test_graphs_far_apart_are_answered_or_refused():
    assert checked(line(0, 2), line(50_000, 50_002)) == 50_000
    with pytest.raises(InputError, match="limit on their span"):
        md.distance(line(0, 2), line(10**9, 10**9 + 2))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "magic"}, "method must be"),
        ({"solver": "cbc"}, "needs the method 'ilp'"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"refine": 0}, "refine must be"),
        ({"refine": 10**30}, "refine must be"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        md.distance(line(0, 1), line(0, 2), **options)


def test_a_negative_n_is_refused():
    with pytest.raises(InputError, match="n must be a whole number, at least 0"):
        md.find_interleaving(line(0, 1), line(0, 2), -1)
