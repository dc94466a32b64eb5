import math

import highspy
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mapperdist as md
from mapperdist.examples import line, path, star, torus
from mapperdist.paper import Program, published_distance, published_loss
from tests.strategies import graphs, known_pairs

F, G = path([0, 3, 0, 4]), path([1, 3, 1, 2])


def table_loss(assignment):
    return max(term.loss for name, term in assignment.terms.items() if "repair" not in name)


def minimum_in(file):
    """What HiGHS makes of a file, with no help from PuLP."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getObjectiveValue())


@pytest.mark.parametrize("strategy", ["decision", "loss"])
def test_the_published_program_falls_below_the_distance(strategy):
    bound = published_distance(F, G, strategy=strategy)
    assert (bound.lower, md.distance(F, G).value) == (1, 2)
    assert repr(bound) == "<LowerBound: at least 1>"
    assert not any(hasattr(bound, name) for name in ("value", "upper", "exact"))


def test_only_the_repair_sees_what_is_wrong_with_its_solution():
    bound = published_distance(F, G)
    assert table_loss(bound.assignment) == 0 < bound.assignment.loss


def test_the_published_loss_of_line_and_torus():
    assert [published_loss(line(0, 13), torus(11), n).lower for n in range(4)] == [3, 2, 1, 0]
    assert published_distance(line(0, 30), torus(28), strategy="loss").steps[-1] == (6, "loss", 1)


@settings(max_examples=40)
@given(graphs(), graphs(), st.integers(0, 2))
def test_the_published_minimum_is_the_table_s_and_at_most_the_true_one(f, g, n):
    bound = published_loss(f, g, n)
    assert bound.finished
    assert bound.lower <= md.min_loss(f, g, n).value
    if bound.lower < math.inf:
        assert table_loss(bound.assignment) == bound.lower


def test_the_published_search_ends_at_zero_and_at_infinity():
    assert published_distance(torus(3), torus(3)).lower == 0
    assert published_distance(line(0, 3), md.MapperGraph([0, 0])).lower == math.inf
    assert published_distance(md.MapperGraph([]), md.MapperGraph([])).lower == 0


def test_the_published_program_can_be_feasible_at_one_n_and_not_at_a_larger():
    pair = known_pairs()[30]
    f, g = pair["f"], pair["g"]
    assert [published_loss(f, g, n).lower for n in (4, 5)] == [0, math.inf]
    assert published_distance(f, g).lower == math.inf


def test_a_time_out_is_marked():
    with pytest.warns(md.MapperWarning, match="at least 0"):
        bound = published_distance(F, G, time_limit=0)
    assert repr(bound) == "<LowerBound: at least 0, unfinished>"


@pytest.mark.parametrize("problem", ["decision", "loss"])
def test_the_compact_program_is_quadratic_and_the_published_one_cubic(problem):
    def growth(published):
        stars = star([1] * 10), star([1] * 20)
        small, large = (Program(s, s, 0, problem, published=published).n_variables for s in stars)
        return round(math.log2(large / small))

    assert (growth(False), growth(True)) == (2, 3)


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
@pytest.mark.parametrize(
    ("f", "g", "n", "problem", "compact", "published"),
    [
        (line(0, 13), torus(11), 1, "loss", 2, 2),
        (line(0, 13), torus(11), 3, "decision", 0, 0),
        (F, G, 1, "decision", math.inf, 0),
        (line(0, 1), line(0, 5), 1, "loss", math.inf, math.inf),
        (md.MapperGraph([]), md.MapperGraph([]), 0, "loss", 0, 0),
    ],
)
def test_an_exported_file_has_the_same_minimum(
    f, g, n, problem, compact, published, suffix, tmp_path
):
    file = tmp_path / f"program{suffix}"
    for flag, expected in (False, compact), (True, published):
        Program(f, g, n, problem, published=flag).write(file)
        assert minimum_in(file.rename(file.with_suffix(suffix.lower()))) == expected


def test_the_variables_name_their_cells():
    f, g = line(0, 13), torus(11)
    program = Program(f, g, 3, "decision")
    problem = program.to_pulp()
    assert (len(problem.variables()), problem.numConstraints()) == (
        program.n_variables,
        program.n_constraints,
    )
    problem.solve(pulp.HiGHS(msg=False))
    maps = {"phi": {}, "psi": {}}
    for variable in problem.variables():
        if variable.varValue > 0.5:
            name, x, y = variable.name.split("_")
            maps[name][int(x)] = int(y)
    md.Interleaving(f, g, 3, *([m[x] for x in sorted(m)] for m in maps.values())).verify()


def test_refusals(tmp_path):
    with pytest.raises(md.InputError, match="decision, loss"):
        Program(F, G, 1, "distance")
    with pytest.raises(md.InputError, match=r"\.lp or \.mps"):
        Program(F, G, 1, "loss").write(tmp_path / "program.txt")
    with pytest.raises(md.InputError, match="no folder"):
        Program(F, G, 1, "loss").write(tmp_path / "missing" / "program.lp")
    assert not list(tmp_path.iterdir())
