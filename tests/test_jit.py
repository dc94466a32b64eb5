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
