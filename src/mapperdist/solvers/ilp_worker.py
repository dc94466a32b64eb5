"""Run PuLP in a process of its own, which can be ended at any moment with all that it started.

No solver heeds a time limit in every phase, and PuLP has no way to stop one. Workers are kept
between questions, since starting one takes longer than most answers.
"""

import atexit
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Literal

from mapperdist.deadline import Deadline
from mapperdist.solvers.ilp_model import Model

# The values that a solver left, which prove nothing until checked, and what it said of them.
Reply = tuple[Literal["infeasible", "solved", "failed"], list[float] | str]

_INFEASIBLE, _UNSOLVED = -1, 0  # PuLP's statuses, in 3.3 and in 4.x
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; import {0} as worker; worker.serve(sys.argv[1])"

_idle: list["Worker"] = []


def call_pulp(model: Model, solver: Any) -> Reply:
    """Solve in this process."""
    try:
        problem, variables = model.to_pulp()
        started = time.monotonic()
        outcome = problem.solve(solver)
        status = getattr(outcome, "status", outcome)
        # CBC says "infeasible" when its time runs out during preprocessing.
        if solver.timeLimit is not None and time.monotonic() - started >= solver.timeLimit:
            status = _UNSOLVED
        if status == _INFEASIBLE:
            return "infeasible", []
        return "solved", [variable.varValue or 0 for variable in variables]
    except Exception as error:
        return "failed", f"{type(error).__name__}: {error}"


def call_worker(model: Model, solver: bytes, deadline: Deadline) -> Reply:
    """Solve with a pickled solver in a worker, which is ended at the deadline or on Ctrl-C."""
    worker, finished = _take_worker(), False
    try:
        reply = deadline.run(lambda: worker.ask(model, solver), worker.kill)
        finished = not worker.killed
        return reply
    except (OSError, EOFError, pickle.UnpicklingError):
        deadline.check()
        return "failed", "its process ended without an answer"
    finally:
        if finished:
            _idle.append(worker)
        else:
            worker.close()


class Worker:
    def __init__(self) -> None:
        self.killed = False
        self.folder = tempfile.mkdtemp(prefix="mapperdist-")
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT.format(__name__), self.folder, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    def ask(self, model: Model, solver: bytes) -> Reply:
        assert self.process.stdin and self.process.stdout
        _send((model, solver, Path.cwd(), dict(os.environ)), self.process.stdin)
        return pickle.load(self.process.stdout)

    def kill(self) -> None:
        self.killed = True
        if self.process.returncode is None:
            _kill_with_children(self.process.pid)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self.process:  # closes the pipes, and waits
            pass
        shutil.rmtree(self.folder, ignore_errors=True)


def serve(folder: str) -> None:
    """A worker's life. It ends when its parent does, even in the middle of a question."""
    questions, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a solver's log
    try:
        while True:
            model, solver, directory, environment = pickle.load(questions)
            os.chdir(directory)  # paths and licences are looked up as the caller would now
            os.environ.update(environment)
            threading.Thread(target=_answer, args=(model, solver, folder, replies)).start()
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _kill_with_children(os.getpid())


def _answer(model: Model, pickled: bytes, folder: str, replies: IO[bytes]) -> None:
    reply: Reply = "failed", "it could not be loaded or run in a process of its own"
    try:
        solver = pickle.loads(pickled)
        solver.tmpDir = folder
        reply = call_pulp(model, solver)
    finally:
        _send(reply, replies)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _take_worker() -> Worker:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return Worker()


def _kill_with_children(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


@atexit.register
def close_workers() -> None:
    while _idle:
        _idle.pop().close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
