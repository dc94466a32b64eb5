from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.examples import line, path, torus
from tests import reference
from tests.strategies import graphs

connected = graphs(nodes=6, height=6, connected=True)


def holds_by_definition(witness):
    n, maps = witness.n, [(witness.f, witness.g, witness.phi), (witness.g, witness.f, witness.psi)]
    images = [
        {
            x: next((c for c in reference.components(target, p, n) if cells[x] in c), None)
            for x, p in reference.positions(source).items()
        }
        for source, target, cells in maps
    ]
    if any(None in image.values() for image in images):
        return False
    for (source, _, _), there, back in zip(maps, images, images[::-1], strict=True):
        for x, p in reference.positions(source).items():
            home = reference.component_of(source, x, p, 2 * n)
            natural = p % 2 == 0 or all(
                there[x] <= there[v] for v in reference.cell_graph(source)[x]
            )
            if not natural or not all(back[w] <= home for w in there[x]):
                return False
    return True


def passes(witness):
    try:
        witness.verify()
    except ValueError:
        return False
    return True


@settings(max_examples=300)
@given(connected, connected, st.data())
def test_a_tampered_witness_passes_only_if_it_is_still_an_interleaving(f, g, data):
    witness = md.distance(f, g).interleaving
    phi = witness.phi.copy()
    phi[data.draw(st.integers(0, len(phi) - 1))] = data.draw(st.integers(0, len(witness.psi) - 1))
    tampered = replace(witness, phi=phi)
    assert passes(tampered) == holds_by_definition(tampered)


@given(connected, connected)
def test_no_witness_passes_below_the_distance(f, g):
    witness = md.distance(f, g).interleaving
    assert not passes(replace(witness, n=witness.n - 1))


def test_a_broken_parallelogram_is_named():
    graph = path([2, 0, 2])
    cells = np.arange(len(graph.positions))
    swapped = np.where(cells == 0, 2, cells)
    with pytest.raises(ValueError, match="naturality of psi fails at cell 5 of G"):
        md.Interleaving(graph, graph, 0, cells, swapped).verify()


def test_a_broken_triangle_is_named():
    f, g = torus(1, tail=0), line(0, 1)
    with pytest.raises(
        ValueError, match=r"triangle fails at x = cell 3 of F \(an edge from level 0"
    ):
        md.Interleaving(f, g, 0, [0, 1, 2, 2], [0, 1, 2]).verify()


@pytest.mark.parametrize(
    ("phi", "cause"),
    [([0, 1], "2 entries for the 3 cells"), ([0, 1, -1], "not a cell"), ([1, 1, 2], "its window")],
)
def test_maps_of_the_wrong_shape_are_named(phi, cause):
    with pytest.raises(ValueError, match=cause):
        md.Interleaving(line(0, 1), line(0, 1), 0, phi, [0, 1, 2]).verify()
