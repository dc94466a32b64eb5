"""Ten times the graphs: the cost of a pair and the peak memory, and an estimate for a million.

Each size runs in a process of its own, with its matrix going to .npy. No graph repeats another,
so every pair is solved.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import mapperdist as md
from benchmarks.common import report
from mapperdist.compare.distance_matrix import summary
from mapperdist.examples import random_graph

MAX_BYTES = 2 * 10**9
CLUSTER_GRAPHS, CLUSTER_CORES = 10**6, 1000


class Run(NamedTuple):
    pairs: int
    wall: float  # seconds
    cpu: float  # seconds
    peak: int  # resident bytes
    file: int  # bytes
    summary: str


def different_graphs(number: int) -> list[md.MapperGraph]:
    """Seeded graphs of about 65 cells on 21 levels, no two of which have the same barcode."""
    graphs: dict[tuple[bytes, ...], md.MapperGraph] = {}
    for seed in count():
        if len(graphs) == number:
            break
        graph = random_graph(5, 20, loops=1, seed=seed)
        graphs.setdefault(tuple(bars.tobytes() for bars in graph.barcode()), graph)
    return list(graphs.values())


def measure(number: int, n_jobs: int | None) -> Run:
    graphs = different_graphs(number)
    md.pairwise_distances(graphs[:5], method="sat")  # load the kernels and the solver
    with tempfile.TemporaryDirectory(dir=".") as folder:
        out = Path(folder, "D.npy")
        wall, cpu = time.perf_counter(), time.process_time()
        matrix = md.pairwise_distances(graphs, n_jobs=n_jobs, out=out)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
        return Run(number * (number - 1) // 2, wall, cpu, peak, out.stat().st_size, summary(matrix))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=14_000, help="in the larger collection")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="threads")
    args = parser.parse_known_args()[0]

    runs = []
    for number in args.graphs // 10, args.graphs:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            runs.append(run := process.submit(measure, number, args.jobs).result())
        report(run.summary, f"{run.pairs:,} pairs in {run.wall:,.1f} s on {args.jobs} threads")
        report(
            "  a pair, and the peak memory",
            f"{run.cpu / run.pairs * 1e6:.2f} us of CPU time, {run.peak / 1e6:,.0f} MB",
        )

    small, large = runs
    ratio = (large.cpu / large.pairs) / (small.cpu / small.pairs)
    report("cost of a pair, large over small", f"{ratio:.2f} (target: 1 or less)", ratio <= 1)
    report("peak memory", f"{large.peak / 1e9:.2f} GB (target: under 2)", large.peak < MAX_BYTES)

    scale = CLUSTER_GRAPHS * (CLUSTER_GRAPHS - 1) / 2 / large.pairs
    hours = large.cpu * scale / 3600
    report(
        "ESTIMATE for a million such graphs",
        f"{hours:,.0f} core hours, or {hours / CLUSTER_CORES:.1f} h on {CLUSTER_CORES:,} cores; "
        f"a file of {large.file * scale / 1e12:.1f} TB",
    )


if __name__ == "__main__":
    main()
