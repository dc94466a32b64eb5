"""Run a solver in a process of its own, which can be ended at any moment with all that it started.

No solver heeds a time limit in every phase. PuLP has no way to stop one, and CryptoMiniSat takes
over the whole process's Ctrl-C while it runs. Workers are kept between questions, since starting
one takes longer than most answers.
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
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeVar

from mapperdist.support.deadline import Deadline

Answer = TypeVar("Answer")

_BOOT = "import sys; sys.path[:] = sys.argv[2:]; import {0} as worker; worker.serve(sys.argv[1])"

_READY = b"mapperdist is ready\n"

_idle: list["Subprocess"] = []


class SolverFailure(Exception):
    """The solver gave no answer that can be relied on."""


def ask_subprocess(question: Callable[[], Answer], deadline: Deadline) -> Answer:
    """Call a picklable function in a worker, which is ended at the deadline or on Ctrl-C."""
    worker, finished = _take_subprocess(), False
    try:
        reply = deadline.run(lambda: worker.ask(question), worker.kill)
        finished = not worker.killed
    except (OSError, EOFError, pickle.UnpicklingError):
        deadline.check()
        raise SolverFailure("its process ended without an answer") from None
    finally:
        if finished:
            _idle.append(worker)
        else:
            worker.close()
    if isinstance(reply, SolverFailure):
        raise reply
    return reply


class Subprocess:
    def __init__(self) -> None:
        self.killed = self.is_ready = False
        self.folder = tempfile.mkdtemp(prefix="mapperdist-")
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT.format(__name__), self.folder, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    def ask(self, question: Callable[[], Answer]) -> Answer | SolverFailure:
        assert self.process.stdin and self.process.stdout
        try:
            directory = Path.cwd()
        except OSError:  # it has been removed
            directory = Path(self.folder)
        while not self.is_ready:  # skip what Python's start-up printed, as sitecustomize may
            if not (line := self.process.stdout.readline()):
                raise EOFError
            self.is_ready = line.endswith(_READY)
        _send((question, directory, dict(os.environ)), self.process.stdin)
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
    sys.stdout.flush()
    questions, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a solver's log
    tempfile.tempdir = folder
    replies.write(_READY)
    replies.flush()
    try:
        while True:
            question, directory, environment = pickle.load(questions)
            os.chdir(directory)  # paths and licences are looked up as the caller would now
            os.environ.update(environment)
            threading.Thread(target=_answer, args=(question, replies)).start()
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _kill_with_children(os.getpid())


def _answer(question: Callable[[], object], replies: IO[bytes]) -> None:
    try:
        reply = question()
    except BaseException as error:
        reply = SolverFailure(f"{type(error).__name__}: {error}")
    _send(reply, replies)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _take_subprocess() -> Subprocess:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return Subprocess()


def _kill_with_children(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


@atexit.register
def close_subprocesses() -> None:
    while _idle:
        _idle.pop().close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
