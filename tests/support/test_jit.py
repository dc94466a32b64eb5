import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module, invalidate_caches
from pathlib import Path

import numba
import pytest
from numba.core.compiler import CompileResult
from numba.experimental import jitclass

from mapperdist.support import tuning
from mapperdist.support.jit import compiler, kernel

KERNEL = """
from mapperdist.support import tuning
from mapperdist.support.jit import kernel

tuning.INTERPRETED_SHARE = 0

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double._ready[int].stats.cache_hits.values()))
"""

SOME_KERNELS = """
import sys
import mapperdist as md
from mapperdist.support import tuning

tuning.INTERPRETED_SHARE = 0
torus = md.examples.torus(11)
apart = [[0, 1, 5, 5], [1, 0, 5, 5], [5, 5, 0, 1], [5, 5, 1, 0]]
print(
    md.distance(md.examples.line(0, 13), torus, "sat").value,
    md.paper.distance_matrix(torus, "vertices").array.max(),
    md.learn.evaluate(apart, list("aabb")).accuracy,
    "numba.np.arraymath" in sys.modules,
)
"""


def run(script, **environment):
    # Python's own cache would miss an edit made within the second.
    done = subprocess.run(
        [sys.executable, "-B", script], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_kernel_is_compiled_once(tmp_path):
    (tmp_path / "script.py").write_text(KERNEL)
    assert [run(tmp_path / "script.py") for _ in range(2)] == ["42 0\n", "42 1\n"]


def test_a_kernel_that_another_calls_is_kept_too(tmp_path):
    caller = "@kernel\ndef outer(x):\n    return double(x)\n\nouter(1)\nprint("
    (tmp_path / "script.py").write_text(KERNEL.replace("print(", caller))
    assert [run(tmp_path / "script.py") for _ in range(2)] == ["42 0\n", "42 1\n"]


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "script.py").write_text(KERNEL)
    # A file where a folder should be stops even a user who may write anywhere.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    assert run(tmp_path / "script.py", **places) == "42 0\n"


def test_every_kernel_loads_from_the_cache_without_the_compiler(tmp_path):
    (tmp_path / "script.py").write_text(SOME_KERNELS)
    run(tmp_path / "script.py")
    assert run(tmp_path / "script.py") == "3 5.0 1.0 False\n"


PARTS = {
    "top": """
from mapperdist.support.jit import kernel
import far
from middle import Pair, scaled

@kernel
def total(pair):
    return scaled(pair.first) + far.OFFSET
""",
    "middle": """
from collections import namedtuple
from mapperdist.support.jit import rule
from far import FACTOR, TABLE

Pair = namedtuple("Pair", "first second")

@rule
def scaled(x, extra=0):
    return x * FACTOR + TABLE[1] + extra
""",
    "far": """
import numpy as np

FACTOR, OFFSET, UNUSED = 10, 100, 7
TABLE = np.array([0, 1000])
""",
}


class Project:
    """Modules in a folder, which each `run` imports afresh as a new process would."""

    def __init__(self, folder):
        self.folder = folder
        for name, text in PARTS.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in PARTS:
            sys.modules.pop(name, None)

    def load(self):
        self.forget()
        invalidate_caches()
        return import_module("top")

    def run(self, top=None):
        """The answer, and whether it came from the cache."""
        top = top or self.load()
        return top.total(top.Pair(1, 2)), bool(top.total._ready[top.Pair].stats.cache_hits)

    def entries(self):
        return [path for path in self.folder.rglob("*") if path.is_file() and "total" in path.name]


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(tuning, "INTERPRETED_SHARE", 0)
    project = Project(tmp_path)
    assert project.run() == (1110, False)
    yield project
    project.forget()


@pytest.mark.parametrize(
    ("edit", "answer"),
    [
        (("top", "+ far", "- far"), 910),
        (("middle", "+ TABLE", "- TABLE"), -890),
        (("middle", "extra=0", "extra=5"), 1115),
        (("middle", "first second", "second first"), 1120),
        (("far", "= 10,", "= 30,"), 1130),
        (("far", "100,", "200,"), 1210),
        (("far", "1000]", "2000]"), 2110),
    ],
)
def test_an_edit_to_anything_that_a_kernel_reaches_is_noticed(project, edit, answer):
    project.edit(*edit)
    assert [project.run(), project.run()] == [(answer, False), (answer, True)]


def test_other_edits_cost_no_compilation(project):
    project.edit("far", "7", "8")
    project.edit("top", "import far", "import far  # a comment\n")
    assert project.run() == (1110, True)


def test_an_upgrade_under_a_running_process_leaves_no_stale_code(project):
    for entry in project.entries():
        entry.unlink()
    old = project.load()
    project.edit("middle", "+ TABLE", "- TABLE")
    assert [project.run(old), project.run()] == [(1110, False), (-890, False)]


def test_a_failed_save_leaves_no_stale_code(project, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    project.edit("far", "100,", "200,")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", full_disk)
        assert project.run() == (1210, False)
    assert len(project.entries()) == 1
    assert project.run() == (1210, False)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-99], lambda data: data[:999] + bytes(99) + data[1098:]],
    ids=["empty", "cut", "overwritten"],
)
def test_a_damaged_entry_costs_one_compilation(project, damage):
    for entry in project.entries():
        entry.write_bytes(damage(entry.read_bytes()))
    assert [project.run(), project.run()] == [(1110, False), (1110, True)]


def test_checking_bounds_does_not_reuse_unchecked_code(project, monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    assert project.run() == (1110, False)


def test_processes_may_fill_the_cache_at_once(tmp_path):
    (script := tmp_path / "script.py").write_text(KERNEL)
    with ThreadPoolExecutor() as pool:
        assert {answer[:3] for answer in pool.map(run, [script] * 2)} == {"42 "}
    assert run(script) == "42 1\n"


@pytest.mark.parametrize("hook", ["_rebuild", "_reduce"])
def test_a_changed_hook_leaves_plain_numba(project, monkeypatch, hook):
    monkeypatch.delattr(CompileResult, hook)
    project.edit("far", "100,", "200,")
    assert [project.run(), project.run()] == [(1210, False)] * 2


def test_an_option_that_numba_lacks_is_left_out(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(tuning, "INTERPRETED_SHARE", 0)
    monkeypatch.setitem(compiler._OPTIONS, "kernel", {"no_such_option": True})
    assert kernel(lambda x: x + 1)(1) == 2


def test_other_peoples_numba_code_still_compiles():
    @jitclass([("count", numba.int64)])
    class Counter:
        def __init__(self, count):
            self.count = count

    assert Counter(3).count == 3
