import os
import subprocess
import sys

KERNEL = """
from mapperdist.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""

LEAN_KERNELS = """
import sys
import mapperdist as md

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
    done = subprocess.run(
        [sys.executable, script], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_kernel_is_compiled_once(tmp_path):
    (tmp_path / "script.py").write_text(KERNEL)
    assert [run(tmp_path / "script.py") for _ in range(2)] == ["42 0\n", "42 1\n"]


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "script.py").write_text(KERNEL)
    # A file where a folder should be stops even a user who may write anywhere.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    assert run(tmp_path / "script.py", **places) == "42 0\n"


def test_every_lean_kernel_loads_from_the_cache_without_the_compiler(tmp_path):
    (tmp_path / "script.py").write_text(LEAN_KERNELS)
    run(tmp_path / "script.py")
    assert run(tmp_path / "script.py") == "3 5.0 1.0 False\n"
