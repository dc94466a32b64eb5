import math

import numpy as np
import pytest

import mapperdist as md
from mapperdist.certificate.checkers.claims import BrokenDiagram
from mapperdist.certificate.checkers.real import check
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from tests.real_reference import random_pair

LOOP = md.ReebGraph([0, 8], [(0, 1), (0, 1)])


def test_no_witness_passes_below_the_distance_however_it_is_changed():
    random = np.random.default_rng(0)
    for seed in range(60):
        f, g = random_pair(seed, nodes=4)
        routes.close(bracket := Bracket(f, g, None), routes.by_search)
        if 0 < bracket.upper < math.inf:
            found = bracket.witness
            for changes in [0] + [1, 2] * 10:
                phi, psi = found.phi.copy(), found.psi.copy()
                for ours, theirs in [(phi, psi), (psi, phi)][:changes]:
                    ours[random.integers(len(ours))] = random.integers(len(theirs))
                with pytest.raises(BrokenDiagram):
                    check(f, g, math.nextafter(found.n, 0), phi, psi, found.turns)


def test_a_triangle_is_checked_inside_a_loop():
    swapped, straight = [2, 2, 3, 2], [2, 2, 2, 3]
    check(LOOP, LOOP, 0.5, swapped, swapped)
    check(LOOP, LOOP, 2, swapped, straight)
    with pytest.raises(BrokenDiagram, match=r"triangle fails at x = cell 2 of F \(an edge from 0"):
        check(LOOP, LOOP, math.nextafter(2, 0), swapped, straight)


@pytest.mark.parametrize(
    ("n", "phi", "turns", "message"),
    [
        (math.nan, [0, 1, 2, 3], [], "n is nan"),
        (1, [0, 1, 2], [], "3 entries for the 4 cells"),
        (1, [0, 1, 2, 4], [], r"phi\[3\] is 4"),
        (1, [1, 1, 2, 3], [], "outside its window"),
        (1, [0, 1, 0, 3], [], "outside its window"),
        (1, [0, 1, 2, 3], [(0, 0, 0)], "not an edge, a vertex and a cell"),
        (1, [0, 1, 2, 3], [(2, 0)], "not an edge, a vertex and a cell"),
    ],
)
def test_malformed_maps(n, phi, turns, message):
    with pytest.raises(BrokenDiagram, match=message):
        check(LOOP, LOOP, n, phi, [0, 1, 2, 3], (turns, []))


def test_a_turn_may_not_jump_between_components():
    g = md.ReebGraph([0, 8, 4], [(0, 1), (0, 2), (2, 1)])
    psi = [0, 1, 3, 2, 3, 3]
    check(LOOP, g, 1, [0, 1, 3, 4], psi, ([(3, 2, 5)], []))
    with pytest.raises(BrokenDiagram, match="naturality of phi fails at cell 3"):
        check(LOOP, g, 1, [0, 1, 3, 4], psi, ([(3, 2, 3)], []))
