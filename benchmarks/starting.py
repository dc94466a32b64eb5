"""The first run of each kind of command, which compiles, and a later one."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import report, seconds

LONGEST = 20  # seconds
COMMANDS = (
    "distance a.csv b.csv",
    "distance a.csv b.csv --partial --explain",
    "matrix a.csv b.csv --partial",
    "test a.csv b.csv --permutations 19",
    "distance a.csv b.csv --lens x --lens y --combine joint --partial",
    "distance a.npy b.npy --descriptor sublevel",
    "matrix a.npy b.npy --descriptor reeb --partial",
)


def write_inputs(folder: Path) -> None:
    """Two rings, the second with a gap and a speck; and two fields of noise."""
    random = np.random.default_rng(0)
    for name, gap in ("a", 0), ("b", 1):
        angles = random.uniform(gap, 2 * np.pi, 300)
        speck = random.normal((3, 0), 0.01, (30 * gap, 2))
        ring = np.column_stack([np.cos(angles), np.sin(angles)])
        np.savetxt(folder / f"{name}.csv", np.vstack([ring, speck]), delimiter=",")
        np.save(folder / f"{name}.npy", random.random((8, 8)))


def main() -> None:
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            write_inputs(Path(folder))
            run = partial(
                subprocess.run,
                [sys.executable, "-m", "mapperdist", *command.split()],
                cwd=folder,
                env=os.environ | {"NUMBA_CACHE_DIR": folder},
                check=True,
                capture_output=True,
            )
            first, later = seconds(run), seconds(run)
        report(command, f"{first:.1f} s at first, then {later:.2f} s", first <= LONGEST)


if __name__ == "__main__":
    main()
