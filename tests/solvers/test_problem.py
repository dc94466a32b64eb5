import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapperdist.examples import line, torus
from mapperdist.search.solvers import sat
from mapperdist.search.solvers.problem import formulate
from mapperdist.support.deadline import Deadline
from tests import reference
from tests.strategies import graphs

NEVER = Deadline(None)


@settings(max_examples=150)
@given(graphs(), graphs(), st.integers(0, 3))
def test_sat_alone_decides_as_the_definition_does(f, g, n):
    witness = sat.solve(formulate(f, g, n, NEVER), 10**6, NEVER)
    assert (witness is not None) == reference.interleaved(f, g, n)
    if witness:
        witness.verify()


def test_a_wrong_solution_is_caught():
    problem = formulate(torus(1, tail=0), line(0, 1), 0, NEVER)
    with pytest.raises(ValueError, match="exactly one"):
        problem.interleaving(np.ones(len(problem.images), bool))
    with pytest.raises(ValueError, match="not an interleaving"):
        problem.interleaving(np.isin(np.arange(len(problem.images)), problem.first_option))
