import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.examples import line, path, random_graph, torus
from mapperdist.paper import Assignment
from tests.paper import slow_loss
from tests.strategies import graphs, known_pairs, relabelled


@st.composite
def assignments(draw):
    connected = draw(st.booleans())
    f, g = (relabelled(draw(graphs(6, 7, connected=connected))) for _ in "fg")
    least = (n for n in range(8) if all(slow_loss.blocks(f, g, n) + slow_loss.blocks(g, f, n)))
    n = next(least, None)
    assume(n is not None)
    return Assignment.random(f, g, n + draw(st.integers(0, 1)), seed=draw(st.integers(0, 99)))


def narrow_assignments():
    """Windows that are small beside the graphs, so that the blocks are wide."""
    for pair in known_pairs()[::16]:
        n = next((n for n, loss in enumerate(pair["min_loss"]) if loss < math.inf), None)
        if n is not None:
            yield Assignment.random(pair["f"], pair["g"], n, seed=n)


def check_against_the_definition(a):
    phi_n = slow_loss.on_components(a.f, a.n, a.phi_n)
    psi_n = slow_loss.on_components(a.g, a.n, a.psi_n)
    assert a.loss == slow_loss.loss(a.f, a.g, a.n, a.phi, a.psi, phi_n, psi_n)
    for name, source, expected in (
        ("phi", a.f, slow_loss.by_cell(a.f, a.g, a.n, a.phi, phi_n, psi_n)),
        ("psi", a.g, slow_loss.by_cell(a.g, a.f, a.n, a.psi, psi_n, phi_n)),
    ):
        for kind, losses in expected.items():
            loss, level, cell = a.terms[f"{name} {kind}"]
            assert loss == max(losses.values())
            if loss:
                assert losses[cell] == loss
                assert level == source.positions[cell] // 2


def check_products(a):
    for name, term in a.terms.items():
        product = a.product(name)
        entries = product.array.toarray()
        assert not np.isnan(entries).any()
        losses = np.ceil(entries.max(axis=0, initial=0) / (2 if "triangle" in name else 1))
        assert losses.max(initial=0) == term.loss
        if term.loss:
            assert product.columns.cells[losses.argmax()] == term.cell
        assert (a.product(name, distances=False).array.nnz == 0) == (term.loss == 0)
        assert sum(np.count_nonzero(product.block(i)) for i in product.blocks) == product.array.nnz


@settings(max_examples=40)
@given(assignments())
def test_each_term_follows_the_definition(a):
    check_against_the_definition(a)


@settings(max_examples=12)
@given(assignments())
def test_the_products_give_the_terms(a):
    check_products(a)


def test_terms_and_products_on_wide_blocks():
    """Each assignment in which some term is positive for the first or the second time."""
    positive = Counter()
    for a in narrow_assignments():
        names = [name for name, term in a.terms.items() if term.loss]
        if any(positive[name] < 2 for name in names):
            check_against_the_definition(a)
            check_products(a)
            positive.update(names)
    assert len(positive) == 16


@settings(max_examples=40)
@given(assignments())
def test_the_distance_is_at_most_n_plus_the_loss(a):
    assert md.distance(a.f, a.g).value <= a.n + a.loss
    if a.loss < math.inf:
        assert a.extend().n == a.n + a.loss
        a.extend().verify()


def test_the_loss_is_just_enough_for_the_maps_to_extend():
    for drawn in narrow_assignments():
        a = Assignment(drawn.f, drawn.g, drawn.n, drawn.phi, drawn.psi)
        assert a.loss <= drawn.loss
        if 0 < a.loss < math.inf:
            a.extend().verify()
            with pytest.raises(ValueError, match="fails"):
                md.Interleaving(a.f, a.g, a.n + a.loss - 1, a.phi, a.psi).verify()


def test_a_witness_has_no_loss():
    f, g = (random_graph(12, 15, loops=3, jitter=jitter) for jitter in (0, 2))
    a = Assignment.from_interleaving(md.distance(f, g).interleaving)
    assert a.is_interleaving
    assert set(a.terms.values()) == {(0, None, None)}


def test_by_hand_the_line_cannot_return_to_both_sides_of_a_loop():
    f, g = line(0, 2), md.MapperGraph([0, 1, 1, 2], [(0, 1), (0, 2), (1, 3), (2, 3)])
    assert f.positions.tolist() == [0, 4, 2, 1, 3]
    a = Assignment(f, g, 0, [0, 3, 1, 4, 6], [0, 2, 2, 1, 3, 3, 4, 4])
    assert not a.is_interleaving
    assert {name: term for name, term in a.terms.items() if term.loss} == {
        "psi triangle vertices": (1, 1, 2),
        "psi triangle edges": (1, 0, 5),
    }
    assert repr(a) == "<Assignment: n = 0, loss 1>"


def test_an_infinite_thickening_distance_gives_an_infinite_loss():
    three = md.MapperGraph([0, 0, 0])
    a = Assignment(three, three, 0, [1, 1, 2], [0, 1, 2])
    assert a.loss == math.inf
    assert a.product("phi triangle vertices").block(0)[:, 0].tolist() == [-math.inf, math.inf, 0]
    with pytest.raises(md.InputError, match="infinite"):
        a.extend()


def test_the_matrices_hold_the_maps():
    a = Assignment.random(torus(9), path([0, 8, 2, 11]), 1, seed=3)
    f1, g1 = a.f.smoothing(1), a.g.smoothing(1)
    for name, source, target in (
        ("phi", a.f, g1),
        ("psi", a.g, f1),
        ("phi_n", f1.graph, a.g.smoothing(2)),
        ("psi_n", g1.graph, a.f.smoothing(2)),
    ):
        images = target.locate(getattr(a, name), source.positions)
        for cells in "vertices", "edges":
            M = a.matrix(name, cells)
            assert (M.array.sum(axis=0) == 1).all()
            assert (M.rows.cells[M.array.argmax(axis=0)] == images[M.columns.cells]).all()


def test_a_seed_fixes_the_maps_and_they_pickle():
    a, b, c = (Assignment.random(torus(20), torus(20), 1, seed=seed) for seed in (1, 1, 2))
    assert a.phi_n.tolist() == b.phi_n.tolist() != c.phi_n.tolist()
    assert a.terms == pickle.loads(pickle.dumps(a)).terms


def test_two_empty_graphs_are_interleaved():
    empty = md.MapperGraph([])
    a = Assignment.random(empty, empty, 2)
    assert a.is_interleaving
    assert a.product("phi up").array.shape == (0, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"phi": [0, 0, 2]}, r"phi sends cell 1 of F \(at level 1\) outside its block: cell 0"),
        ({"psi": [0, 1, 0]}, r"psi sends cell 2 of G \(an edge from level 0 to 1\) outside"),
        ({"phi_n": [1, 1, 2]}, r"phi_n sends cell 0 of F\^n \(at level 0\) outside"),
        ({"phi": [0, 3, 2]}, "cell 1 of F .* to 3, but G has 3 cells"),
        ({"phi": [0, -1, 2]}, "cell 1 of F .* to -1"),
        ({"phi": [0, 0.5, 2]}, "cell 1 of F .* to 0.5"),
        ({"phi": [0, 1.0, 2]}, "to 1.0, which is a float and not an integer"),
        ({"psi_n": [0, 1]}, r"2 entries for the 3 cells of G\^n"),
        ({"phi": {0: 1, 1: 0, 2: 2}}, "must be a list"),
        ({"psi": None}, "must be a list"),
        ({"n": -1}, "n must be a whole number"),
    ],
)
def test_a_bad_entry_is_refused_by_its_cell(changes, message):
    arguments = {"n": 0, "phi": [0, 1, 2], "psi": [0, 1, 2]} | changes
    with pytest.raises(md.InputError, match=message):
        Assignment(line(0, 1), line(0, 1), **arguments)


def test_other_refusals():
    with pytest.raises(md.InputError, match=r"no 1-assignment: cell 1 of G \(at level 5\)"):
        Assignment.random(line(0, 2), line(0, 5), 1)
    with pytest.raises(md.InputError, match="expected an Interleaving"):
        Assignment.from_interleaving(None)
    a = Assignment.random(line(0, 2), line(0, 2), 1)
    with pytest.raises(md.InputError, match="one of phi up"):
        a.product("triangle")
    with pytest.raises(md.InputError, match="one of phi, psi, phi_n"):
        a.matrix("eta", "edges")
