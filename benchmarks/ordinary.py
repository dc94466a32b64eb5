"""Everyday dendrograms and noisy signals, within 10 s; and whether any way of asking is a cliff."""

import json
import runpy
import time
import warnings
from functools import partial
from pathlib import Path
from statistics import median

import mapperdist as md
from benchmarks.common import data_folder, report, seconds
from mapperdist.examples import random_graph

LIMIT = 10  # seconds
# For each size: the seeds, the share that must be exact, and the greatest ratio of the bounds.
TARGETS = {"SMALL": (10, 0.9, float("inf")), "MEDIUM": (6, 0.5, 1.3), "LARGE": (3, 0, 2)}
NOTICEABLE, CLIFF = 0.1, 5  # seconds, and a ratio of times


def families(folder: Path) -> None:
    generator = runpy.run_path(str(folder / "ordinary_trees.py"))
    known = json.loads((folder / "ordinary_trees.json").read_text())
    known = {(row["name"], row["seed"]): row for row in known}
    for size, (seeds, share, widest) in TARGETS.items():
        every = []
        for name in generator[size]:
            ratios, times = [], []
            for seed in range(seeds):
                pair, start = generator["pair"](name, seed), time.perf_counter()
                result = md.distance(*pair, time_limit=LIMIT)
                times.append(time.perf_counter() - start)
                result.interleaving.verify()
                if bounds := known.get((name, seed)):
                    assert result.lower <= bounds["upper"] and bounds["lower"] <= result.upper
                ratios.append(1 if result.exact else result.upper / result.lower)
            measured = (
                f"{ratios.count(1)} of {seeds} exact, ratios {min(ratios):.2f} to {max(ratios):.2f}"
            )
            report(
                f"  {name}", f"{measured}; median {median(times):.2f} s, most {max(times):.1f} s"
            )
            every += ratios
        measured = (
            f"{every.count(1)} of {len(every)} exact; upper over lower up to {max(every):.2f}"
        )
        report(size, measured, every.count(1) >= share * len(every) and max(every) <= widest)


def cliffs(folder: Path) -> None:
    tree_pair = runpy.run_path(str(folder / "ordinary_trees.py"))["pair"]
    loopy = json.loads((folder / "small_loopy_pair.json").read_text())
    pairs = {"small_loopy_pair.json": [md.ReebGraph(**loopy[side]) for side in "fg"]}
    for name in "jitter-60", "jitter-100", "noise-300":
        pairs |= {f"{name}, seed {seed}": tree_pair(name, seed) for seed in range(2)}
    for nodes, seeds in (50, 20), (100, 8), (200, 2):
        for seed in range(0, 2 * seeds, 2):
            graphs = [random_graph(nodes, 20, loops=nodes // 3, seed=seed + k) for k in (0, 1)]
            pairs[f"{nodes} nodes, seed {seed}"] = graphs
    worst = dict.fromkeys(
        ("auto, sat", "alone, matrix", "matrix, alone"), (0.0, "none takes so long")
    )
    for name, pair in pairs.items():
        took = {"alone": seconds(partial(md.distance, *pair, time_limit=LIMIT))}
        took["matrix"] = seconds(partial(md.pairwise_distances, pair, time_limit=LIMIT, n_jobs=1))
        took["auto"] = took["alone"]  # `sat` need only be run for as long as it could be a cliff
        took["sat"] = seconds(partial(md.distance, *pair, "sat", took["auto"]))
        for way in worst:
            slow, quick = (took[each] for each in way.split(", "))
            if slow > NOTICEABLE:
                worst[way] = max(
                    worst[way], (slow / quick, f"{name}: {slow:.2f} s against {quick:.2f} s")
                )
        if name in ("small_loopy_pair.json", "50 nodes, seed 8"):
            report(name, f"{took['alone']:.3f} s alone, {took['matrix']:.3f} s in a matrix")
    for way, (ratio, where) in worst.items():
        report(
            "{} beside {}".format(*way.split(", ")),
            f"up to {ratio:.1f} times; {where}",
            ratio <= CLIFF,
        )


def main() -> None:
    folder = data_folder(__doc__)
    warnings.simplefilter("ignore", md.MapperWarning)
    for method in "auto", "sat":  # loads the kernels, and starts the solver
        md.distance(
            *runpy.run_path(str(folder / "ordinary_trees.py"))["pair"]("jitter-60", 99), method, 1
        )
        md.pairwise_distances(
            [random_graph(30, 20, loops=9, seed=k) for k in range(3)], method=method
        )
    md.distance(random_graph(9, 5), random_graph(8, 5))
    cliffs(folder)
    families(folder)


if __name__ == "__main__":
    main()
