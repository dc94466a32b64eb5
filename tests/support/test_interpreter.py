"""Small work runs as plain Python, and is compiled once that pays."""

import os
import subprocess
import sys
import threading
import time
from importlib import import_module

import numpy as np
import pytest

from mapperdist.support import deadline, tuning
from mapperdist.support.deadline import Deadline, off_the_clock
from mapperdist.support.jit import interpreter, kernels

COUNTER = """
from mapperdist.support.jit import kernel

@kernel
def count(totals, rounds):
    for _ in range(rounds):
        for k in range(len(totals)):
            totals[k] += k
    return totals[1] * 2**31
"""

ANSWERS = """
import sys
import mapperdist as md
from mapperdist.support import tuning
from tests.cube_reference import random_complex
from tests.real_reference import random_pair
from tests.strategies import known_pairs

tuning.INTERPRETED_SHARE = 0
pairs = [(pair["f"], pair["g"]) for pair in known_pairs()[::40]]
pairs += [random_pair(seed, nodes=14) for seed in range(14)]
pairs += [(random_complex(seed), random_complex(seed + 50)) for seed in range(2)]
for f, g in pairs:
    for partial in False, True:
        result = md.distance(f, g, partial=partial)
        print(result.lower, result.upper, result.reason, result.bar)
        if witness := result.interleaving:
            print([array.tolist() for array in (witness.phi, witness.psi, *witness.turns)])
"""


def run(code, *words, **environment):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_DISABLE_JIT"} | environment
    command = [sys.executable, "-c", code, *map(str, words)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def count(tmp_path, monkeypatch):
    (tmp_path / "counter.py").write_text(COUNTER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(tuning, "INTERPRETED_SHARE", 1e6)
    monkeypatch.setattr(kernels, "NEVER_COMPILES", False)
    yield import_module("counter").count
    del sys.modules["counter"]


def test_small_work_is_not_compiled_and_widens_as_compiled_code_does(count):
    totals = np.zeros(3, np.int32)
    assert count(totals, 5) == 5 * 2**31
    assert totals.tolist() == [0, 5, 10]
    assert not count._ready


def test_a_call_that_outlasts_its_share_is_undone_and_compiled(count, monkeypatch):
    ticks = iter(range(10**9))
    monkeypatch.setattr(time, "thread_time", lambda: next(ticks) * 1e5)
    totals = np.ones(3, np.int32)
    count(totals, 10**5)
    assert totals.tolist() == [1, 1 + 10**5, 1 + 2 * 10**5]
    assert count._ready


def test_many_small_calls_end_in_compiled_code(count, monkeypatch):
    ticks = iter(range(10**9))
    monkeypatch.setattr(time, "thread_time", lambda: next(ticks) * 1e4)
    states = []
    for _ in range(100):
        count(np.zeros(3, np.int32), 1)
        states.append(bool(count._ready))
    assert (states[0], states[-1]) == (False, True)


def test_many_small_runs_end_in_compiled_code(tmp_path):
    """By this clock, each run uses over half of the share."""
    (tmp_path / "counter.py").write_text(COUNTER)
    code = (
        "import itertools, sys, time, numpy; sys.path.append(sys.argv[1]); import counter\n"
        "time.thread_time = itertools.count(0, 0.025).__next__\n"
        "counter.count(numpy.zeros(3, int), 1); print('numba' in sys.modules)"
    )
    runs = [run(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(3)]
    assert runs == ["False\n", "False\n", "True\n"]


def test_large_arrays_are_compiled_for_at_once(count, monkeypatch):
    monkeypatch.setattr(interpreter, "_MOST_BYTES", 8)
    count(np.zeros(3, np.int32), 1)
    assert count._ready


def test_no_time_limit_pays_for_interpreting_or_compiling(count, monkeypatch):
    now, jumps = time.monotonic, []
    monkeypatch.setattr(deadline, "_clock", clock := deadline._Clock())
    monkeypatch.setattr(kernels, "off_the_clock", clock.paused)
    monkeypatch.setattr(time, "monotonic", lambda: now() + sum(jumps))
    monkeypatch.setattr(kernels.Kernel, "_interpret", lambda *_: jumps.append(7200))
    limit = Deadline(3600)
    count(np.zeros(3, np.int32), 1)
    assert jumps and limit.remaining
    jumps.append(7200)
    assert not limit.remaining


def test_the_clock_stands_for_every_thread():
    limit, seen = Deadline(3600), []
    with off_the_clock():
        for _ in range(2):
            (thread := threading.Thread(target=lambda: seen.append(limit.remaining))).start()
            thread.join()
    assert seen[0] == seen[1] > limit.remaining


def test_answers_and_witnesses_are_the_same_either_way():
    assert run(ANSWERS, NUMBA_DISABLE_JIT="1") == run(ANSWERS)


def test_every_kernel_can_be_interpreted_and_is_among_the_samples():
    """So `mapperdist compile` leaves none out."""
    code = """
import gc, importlib, pkgutil, sys, warnings
import mapperdist
from mapperdist.cli.samples import SAMPLES
from mapperdist.support.jit import kernels

seen, run = set(), kernels.interpreter.run
def noting(function, space, arguments):
    seen.add(function)
    return run(function, space, arguments)
kernels.interpreter.run = noting
warnings.simplefilter("ignore")
for sample in SAMPLES:
    sample()
print("numba" in sys.modules)
for module in pkgutil.walk_packages(mapperdist.__path__, "mapperdist."):
    if "kernel\\n" in open(module.module_finder.find_spec(module.name).origin).read():
        importlib.import_module(module.name)
every = [each for each in gc.get_objects() if type(each) is kernels.Kernel]
print([each.__name__ for each in every if each.__wrapped__ not in seen])
"""
    assert run(code, NUMBA_DISABLE_JIT="1") == "False\n[]\n"
