"""The first run of each kind of job with an empty cache, beside importing ceREEBerus."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import mapperdist as md
from benchmarks.common import report, seconds

TIMES_THE_IMPORT = 3
README = """
import mapperdist as md
loop = md.MapperGraph(levels=[0, 1, 2, 1], edges=[(0, 1), (1, 2), (0, 3), (3, 2)])
line = md.MapperGraph(levels=[0, 1, 2], edges=[(0, 1), (1, 2)])
result = md.distance(loop, line)
result.explanation, result.interleaving.verify()
md.distance(md.merge_tree([0.0, 2.0, 0.5]), md.merge_tree([0.0, 2.0, 1.5]))
"""
SMALL = (
    "distance a.csv b.csv",
    "distance a.csv b.csv --partial --explain",
    "distance a.npy b.npy --descriptor sublevel",
    "distance a.csv b.csv --lens x --lens y --combine joint --partial",
    "matrix a.npy b.npy --descriptor reeb --partial",
    "test a.csv b.csv --permutations 19",
)
LARGE = "matrix many.json -o D.npy", "distance large_a.npy large_b.npy --descriptor sublevel"


def write_inputs(folder: Path) -> None:
    """Two rings, the second with a gap and a speck; small and large fields; many graphs."""
    random = np.random.default_rng(0)
    for name, gap in ("a", 0), ("b", 1):
        angles = random.uniform(gap, 2 * np.pi, 300)
        speck = random.normal((3, 0), 0.01, (30 * gap, 2))
        ring = np.column_stack([np.cos(angles), np.sin(angles)])
        np.savetxt(folder / f"{name}.csv", np.vstack([ring, speck]), delimiter=",")
        np.save(folder / f"{name}.npy", random.random((8, 8)))
        wave = np.sin(np.linspace(0, 20, 700))
        np.save(folder / f"large_{name}.npy", wave * wave[:, None] * (1 + gap) + wave[::-1] / 9)
    many = {f"{seed}": md.examples.random_graph(12, 20, seed=seed) for seed in range(400)}
    md.write_collection(many, folder / "many.json")


def first_and_later(*words: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        run = partial(
            subprocess.run,
            [sys.executable, *words],
            cwd=folder,
            env=os.environ | {"NUMBA_CACHE_DIR": folder},
            check=True,
            capture_output=True,
        )
        return seconds(run), seconds(run)


def main() -> None:
    peer = min(first_and_later("-c", "import cereeberus"))
    report("importing ceREEBerus", f"{peer:.2f} s")
    jobs = {"the README's example": ["-c", README]}
    jobs |= {command: ["-m", "mapperdist", *command.split()] for command in (*SMALL, *LARGE)}
    for name, words in jobs.items():
        first, later = first_and_later(*words)
        is_met = None if name in LARGE else first <= TIMES_THE_IMPORT * peer
        report(name, f"{first:.2f} s at first, then {later:.2f} s", is_met)
    first, later = first_and_later("-m", "mapperdist", "compile")
    report("compile", f"{first:.1f} s at first, then {later:.1f} s")


if __name__ == "__main__":
    main()
