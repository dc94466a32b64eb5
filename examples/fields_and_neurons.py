"""Three experiments on fields and neurons, beside the barcode bound and the bottleneck distance.

The matrices come from the command, which is printed. The bottleneck distance needs GUDHI.
"""

import argparse
import csv
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import gudhi
import numpy as np
from common import folder, output

import mapperdist as md


def matrices(data: Path, descriptor: str, *flags: str) -> tuple[list[str], dict[str, np.ndarray]]:
    """The items' names, and their matrix under each distance."""
    found = {}
    for method, extra in ("interleaving", []), ("barcode bound", ["--barcode-bound"]):
        path = output(data.name, f"{method.replace(' ', '_')}.csv")
        words = ["matrix", str(data), "--descriptor", descriptor, *flags, *extra, "-o", str(path)]
        print("$ mapperdist", *words, flush=True)
        path.unlink(missing_ok=True)  # bounds are a result too, so the status is no test
        subprocess.run([sys.executable, "-m", "mapperdist", *words], check=False)
        found[method] = md.read_matrix(path)
    exact, names = found["interleaving"], list(found["interleaving"].names)
    pairs = np.triu_indices(len(names), 1)
    gaps = (exact.lower - found["barcode bound"].lower)[pairs]
    print(
        f"  of {len(gaps):,} pairs, {(exact.lower == exact.upper)[pairs].sum():,} are exact, and "
        f"the bound is too low for {np.count_nonzero(gaps):,}, by {gaps.max():.3g} at most"
    )
    graphs = md.read_collection(data, descriptor=descriptor)
    return names, {
        "interleaving": exact.upper,
        "barcode bound": found["barcode bound"].lower,
        "bottleneck": bottleneck([graphs[name] for name in names]),
    }


def bottleneck(graphs: list[md.ReebGraph]) -> np.ndarray:
    """The greatest over the diagrams of extended persistence. Any finite bar may vanish."""
    diagrams, matrix = [graph.barcode() for graph in graphs], np.zeros((len(graphs),) * 2)
    for i, j in combinations(range(len(graphs)), 2):
        matrix[i, j] = matrix[j, i] = max(map(gudhi.bottleneck_distance, diagrams[i], diagrams[j]))
    return matrix


def classify(names: list[str], found: dict[str, np.ndarray], labels: Path) -> None:
    with labels.open(newline="") as file:
        label = {row["name"]: row["label"] for row in csv.DictReader(file)}
    for method, matrix in found.items():
        accuracy = md.learn.evaluate(matrix, [label[name] for name in names]).accuracy
        print(f"  {method:<16}1-NN {accuracy:.1%}")


def isabel(data: Path) -> None:
    classify(*matrices(data / "isabel", "superlevel"), data / "isabel_labels.csv")


def vortex(data: Path) -> None:
    """The lags at which the mean distance is least among its neighbours, deepest first."""
    names, found = matrices(data / "vortex", "sublevel")
    for method, matrix in found.items():
        means = [np.diagonal(matrix, lag).mean() for lag in range(2 * len(names) // 3)]
        reach = max(1, len(names) // 16)
        dips = [
            lag
            for lag in range(reach + 1, len(means) - 1)
            if means[lag] == min(means[lag - reach : lag + reach + 1])
        ]
        listed = ", ".join(
            f"{lag} ({means[lag]:.4f})" for lag in sorted(dips, key=means.__getitem__)
        )
        print(f"  {method:<16}recurs after {listed}; over all lags {np.mean(means[1:]):.4f}")


def neurons(data: Path) -> None:
    names, found = matrices(data / "neurons", "reeb", "--partial")
    graphs = md.read_collection(data / "neurons")
    for method, sizes in (
        ("reach alone", [graphs[name].values.max() for name in names]),
        ("vertices alone", [graphs[name].n_vertices for name in names]),
    ):
        found[method] = np.abs(np.subtract.outer(sizes, sizes))
    classify(names, found, data / "neuron_labels.csv")


def main() -> None:
    experiments = {work.__name__: work for work in (isabel, vortex, neurons)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=folder, help="the folder that docs/experiments.md describes")
    parser.add_argument("--only", choices=experiments, nargs="+", default=experiments)
    args = parser.parse_args()
    for name in args.only:
        experiments[name](args.data)


if __name__ == "__main__":
    main()
