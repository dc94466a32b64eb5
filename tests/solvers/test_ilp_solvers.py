"""Each solver really runs, and none is believed too readily or left running."""

import _thread
import subprocess
import sys
import threading
import time
from pathlib import Path

import pulp
import pytest

import mapperdist as md
from mapperdist.examples import line, path, torus
from mapperdist.paper import published_distance, published_loss
from mapperdist.search.solvers import ilp
from mapperdist.search.solvers.ilp_compact import loss_program
from mapperdist.search.solvers.ilp_model import LOSS
from mapperdist.support import subprocesses
from mapperdist.support.deadline import Deadline, OutOfTime

LINE, TORUS = line(0, 13), torus(11)

needs_proc = pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs /proc")


@pytest.mark.parametrize("name", ilp.SOLVERS)
def test_each_solver(name):
    try:
        ilp.find_solver(name)
    except md.InputError as error:
        pytest.skip(str(error))
    f, g = path([0, 3, 0, 4]), path([1, 3, 1, 2])
    result = md.distance(f, g, "ilp", solver=name)
    assert [step.answer for step in result.steps] == [False, False, True]
    assert md.min_loss(LINE, TORUS, 1, "ilp", solver=name).steps == ((1, "loss", 2),)
    assert published_distance(f, g, solver=name).lower == 1
    assert published_loss(LINE, TORUS, 1, solver=name).lower == 2


def test_a_solver_object_is_used_and_its_log_stays_off_the_results(capfd):
    subprocesses.close_subprocesses()
    solver = pulp.HiGHS(msg=True)
    assert md.distance(LINE, TORUS, "ilp", solver=solver).value == 3
    subprocesses.close_subprocesses()
    out, err = capfd.readouterr()
    assert (out, "HiGHS" in err, solver.timeLimit) == ("", True, None)


def test_a_kept_worker_follows_the_caller_s_folder(tmp_path, monkeypatch):
    md.distance(LINE, LINE, "ilp")
    monkeypatch.chdir(tmp_path)
    solver = pulp.HiGHS(log_to_console=False, log_file="highs.log")
    assert md.distance(LINE, LINE, "ilp", solver=solver).steps == ((0, "decision", True),)
    assert (tmp_path / "highs.log").exists()


def test_a_missing_solver_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(pulp.GLPK_CMD, "available", lambda self: False)
    ilp._installed.cache_clear()
    with pytest.raises(md.InputError, match="apt install glpk-utils"):
        md.distance(LINE, TORUS, "ilp", solver="glpk")
    with pytest.raises(md.InputError, match="cannot find the solver GLPK_CMD"):
        md.distance(LINE, TORUS, "ilp", solver=pulp.GLPK_CMD())
    with pytest.raises(md.InputError, match="one of highs, cbc, glpk, gurobi"):
        md.distance(LINE, TORUS, "ilp", solver="simplex")


class Mock(pulp.LpSolver):
    """Gives every variable one value, and reports a status."""

    name = "Mock"

    def __init__(self, status, value=None, **options):
        super().__init__(**options)
        self.status, self.value = status, value

    def available(self):
        return True

    def actualSolve(self, problem, **_):
        if isinstance(self.status, Exception):
            raise self.status
        for variable in problem.variables() if self.value is not None else ():
            variable.varValue = self.value
        return self.status


class Careless(pulp.HiGHS):
    """Calls any solution optimal, as a solver stopped by a limit or a gap does."""

    def actualSolve(self, problem, **_):
        problem.sense = pulp.LpMaximize
        return super().actualSolve(problem)


@pytest.mark.parametrize(
    "solver",
    [
        Mock(0),
        Mock(-2),
        Mock(-3),
        Mock(1),
        Mock(1, 1),
        Mock(1, 0.5),
        Mock(1, float("nan")),
        Mock(-1, timeLimit=1e-9),
        Mock(MemoryError()),
    ],
    ids=lambda solver: f"{solver.status!r}-{solver.value}",
)
def test_a_failure_or_a_wrong_solution_is_no_answer(solver):
    with pytest.warns(md.MapperWarning, match="unanswered: Mock"):
        distance = md.distance(LINE, TORUS, "ilp", solver=solver)
    with pytest.warns(md.MapperWarning, match="unanswered: Mock"):
        loss = md.min_loss(LINE, TORUS, 1, "ilp", solver=solver)
    with pytest.warns(md.MapperWarning, match="unanswered: Mock|stopped short"):
        published = published_distance(LINE, TORUS, solver=solver)
    assert distance.lower <= 3 <= distance.upper
    assert loss.lower <= 2 <= loss.upper
    assert (published.lower, published.finished) == (0, False)
    assert [[step.answer for step in r.steps] for r in (distance, loss, published)] == [[None]] * 3


def test_a_loss_program_is_known_to_be_feasible():
    with pytest.warns(md.MapperWarning, match="called a feasible program infeasible"):
        assert md.min_loss(LINE, TORUS, 1, "ilp", solver=Mock(-1)).lower <= 2


def test_optimal_is_not_taken_on_trust():
    model = loss_program(LINE, TORUS, 1, 5, Deadline(None)).model
    found = ilp.improvements(model, Careless(msg=False), Deadline(None))
    assert [values[LOSS] for values in found] == [5, 4, 3, 2]
    assert md.min_loss(LINE, TORUS, 1, "ilp", solver=Careless(msg=False)).value == 2


@pytest.fixture
def stuck(tmp_path):
    """A solver whose program heeds no limit, and the file in which it notes its process."""
    program, note = tmp_path / "glpsol", tmp_path / "pid"
    program.write_text(f"#!/bin/sh\necho $$ > {note}.new\nmv {note}.new {note}\nexec sleep 600\n")
    program.chmod(0o755)
    return pulp.GLPK_CMD(path=str(program), msg=False), note


def wait_until(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def once_it_runs(note, action):
    threading.Thread(target=lambda: (wait_until(note.exists), action()), daemon=True).start()


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


@needs_proc
def test_the_deadline_ends_the_solver_and_clears_its_files(stuck, tmp_path, monkeypatch):
    (solver, note), cancel = stuck, threading.Event()
    subprocesses.close_subprocesses()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    model = loss_program(LINE, TORUS, 1, 5, Deadline(None)).model
    once_it_runs(note, cancel.set)
    with pytest.raises(OutOfTime):
        list(ilp.improvements(model, solver, Deadline(None, cancel)))
    wait_until(lambda: has_ended(int(note.read_text())))
    assert sorted(file.name for file in tmp_path.iterdir()) == ["glpsol", "pid"]


@needs_proc
def test_ctrl_c_ends_the_solver(stuck):
    solver, note = stuck
    once_it_runs(note, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        md.distance(LINE, TORUS, "ilp", None, solver=solver)
    wait_until(lambda: has_ended(int(note.read_text())))
    assert md.distance(LINE, TORUS, "ilp").steps[-1] == (3, "decision", True)


@needs_proc
def test_the_solver_does_not_outlive_a_killed_program(stuck):
    solver, note = stuck
    code = (
        "import pulp\n"
        "from mapperdist.support import deadline\n"
        "from mapperdist.search.solvers import ilp, ilp_model\n"
        f"solver = pulp.GLPK_CMD(path={solver.path!r}, msg=False)\n"
        "list(ilp.improvements(ilp_model.Model(1), solver, deadline.Deadline(None)))"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as program:
        try:
            wait_until(note.exists)
        finally:
            program.kill()
    wait_until(lambda: has_ended(int(note.read_text())))


@needs_proc
def test_a_worker_that_dies_gives_no_answer(stuck):
    solver, note = stuck
    md.distance(LINE, LINE, "ilp")
    worker = subprocesses._idle[-1]
    once_it_runs(note, worker.process.kill)
    with pytest.warns(md.MapperWarning, match="its process ended"):
        assert md.distance(LINE, TORUS, "ilp", solver=solver).steps[-1].answer is None
    wait_until(lambda: has_ended(int(note.read_text())))


def test_an_idle_worker_that_died_is_replaced():
    md.distance(LINE, LINE, "ilp")
    worker = subprocesses._idle[-1]
    worker.process.kill()
    worker.process.wait()
    assert md.distance(LINE, LINE, "ilp").steps == ((0, "decision", True),)
    assert not Path(worker.folder).exists()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("in_worker", [True, False])
def test_cbc_with_a_space_in_the_temporary_folder(tmp_path, monkeypatch, in_worker):
    try:
        found = ilp.find_solver("cbc")
    except md.InputError as error:
        pytest.skip(str(error))
    (folder := tmp_path / "my files").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    kind = type(found) if in_worker else type("Own", (type(found),), {"__module__": "elsewhere"})
    subprocesses.close_subprocesses()
    try:
        solver = kind(msg=False, logPath="cbc.log")
        assert md.distance(LINE, TORUS, "ilp", solver=solver).value == 3
    finally:
        subprocesses.close_subprocesses()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["cbc.log", "my files"]
