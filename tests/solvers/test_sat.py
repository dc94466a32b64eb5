import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import mapperdist as md
from mapperdist.examples import line, star, torus
from mapperdist.search.solvers import sat
from mapperdist.search.solvers.problem import formulate
from mapperdist.support.deadline import Deadline
from mapperdist.support.subprocesses import SolverFailure, ask_subprocess

sends_a_signal = pytest.mark.skipif(os.name != "posix", reason="sends a signal")


@pytest.fixture(scope="module")
def pigeonhole():
    """Small to state, and far beyond any SAT solver."""
    return formulate(star([1] * 30), star([1] * 31), 0, Deadline(None))


def test_a_spent_allowance_is_no_answer(pigeonhole):
    with pytest.raises(sat.Undecided):
        sat.solve(pigeonhole, 100, Deadline(None))


@sends_a_signal
def test_ctrl_c_is_heard_while_the_solver_runs(pigeonhole):
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        sat.solve(pigeonhole, 10**9, Deadline(None))


@sends_a_signal
def test_ctrl_c_is_heard_after_solving_on_several_threads():
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda h: md.distance(line(0, h + 2), torus(h), "sat"), range(1, 21))
        assert [result.value for result in found] == [-(-h // 4) for h in range(1, 21)]
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_an_error_in_the_worker_is_a_failure():
    with pytest.raises(SolverFailure, match="TypeError"):
        ask_subprocess(len, Deadline(None))
