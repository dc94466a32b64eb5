"""Real values: matrices beside GUDHI's bottleneck distance, hard pairs, growth, and the engines."""

import json
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import gudhi
import numpy as np

import mapperdist as md
from benchmarks.common import data_folder, peak_megabytes, report, seconds
from benchmarks.pairs import peer_seconds
from mapperdist.compare import routes
from mapperdist.compare.bracket import Bracket
from mapperdist.examples import line, torus
from mapperdist.search.core.engine import Engine
from mapperdist.search.levels.engine import LevelEngine
from mapperdist.search.real.chains import ChainEngine
from mapperdist.search.real.engine import ReebEngine

# For each collection, the greatest share of GUDHI's time, and the pairs that GUDHI is timed on.
COLLECTIONS = {
    "vortex": (0.5, 1000),
    "neurons": (1, 500),
    "cylinder": (1, 40),
    "isabel": (1, 12),
    "meshes": (None, 66),
    "published_trees": (None, 66),
}
SIDES = 100, 316  # ten times the points, and so the leaves
SEEDS = range(3)


def reeb_graphs(file: Path) -> dict[str, md.ReebGraph]:
    return {name: md.ReebGraph(**graph) for name, graph in json.loads(file.read_text()).items()}


def gudhi_seconds_a_pair(graphs: list[md.ReebGraph], count: int) -> float:
    """In the faster of its modes, on the kinds of diagram that are not empty in both graphs."""
    diagrams = [graph.barcode() for graph in graphs]
    every_pair = np.column_stack(np.triu_indices(len(graphs), 1))
    sample = np.random.default_rng(0).choice(every_pair, count, replace=False).tolist()

    def work(pairs: list[list[int]], error: float | None) -> None:
        for i, j in pairs:
            for a, b in zip(diagrams[i], diagrams[j], strict=True):
                if len(a) or len(b):
                    gudhi.bottleneck_distance(a, b, error)

    smallest = min(sample, key=lambda pair: sum(graphs[k].n_vertices for k in pair))
    trial = sample[: count // 10] if count > 20 else [smallest]
    mode = min((None, 0), key=lambda error: seconds(partial(work, trial, error)))
    return seconds(partial(work, sample, mode)) / count


def collection(name: str, graphs: list[md.ReebGraph]) -> None:
    share, count = COLLECTIONS[name]
    i, j = np.triu_indices(len(graphs), 1)
    found = []
    took = seconds(lambda: found.append(md.pairwise_distances(graphs, n_jobs=1, progress=False)))
    took, peak, peer = took / len(i), peak_megabytes(), gudhi_seconds_a_pair(graphs, count)
    measured = f"{took * 1e6:,.0f} us a pair against {peer * 1e6:,.0f} us: {took / peer:.3f} of it"
    is_met = share and found[0].exact.all() and took <= share * peer and peak < 1000
    report(f"{name}.json, one thread", f"{measured}; {peak:.0f} MB", is_met)

    tasks = ReebEngine.new_tasks(i, j)
    ReebEngine(ReebEngine.pack(graphs)).narrow(tasks, effort=0)
    distances = found[0].lower[i, j]
    above = distances > tasks["bound"]
    most = (distances[above] / tasks["bound"][above]).max(initial=1) - 1
    measured = f"{above.sum()} of {len(i):,} pairs ({above.mean():.1%}), by up to {most:.0%}"
    report("  above the barcode bound", measured)


def exactly(f: md.ReebGraph | md.MapperGraph, g: md.ReebGraph | md.MapperGraph) -> None:
    assert md.distance(f, g).exact


def hard_pairs(folder: Path) -> None:
    shapes = json.loads((folder / "paper60.json").read_text())
    peer = peer_seconds(shapes["apple2"], shapes["fork6"])
    neurons = json.loads((folder / "real/graphs/hard_neuron_pair.json").read_text())
    trees = reeb_graphs(folder / "real/graphs/published_trees.json")
    for name, pair in {
        "hard_neuron_pair.json": [md.MapperGraph(**neurons[side]) for side in "ab"],
        "heated-cylinder-1300 against -1500": [trees[f"heated-cylinder-{k}"] for k in (1300, 1500)],
    }.items():
        took = seconds(partial(exactly, *pair), 2)
        report(name, f"{took * 1e3:.1f} ms against {peer:.1f} s for apple2-fork6", took <= peer / 4)


def perturbed(side: int, change: float, seed: int) -> tuple[md.ReebGraph, md.ReebGraph]:
    """The trees of a wave with noise of deviation 0.1, and of it with each point moved a little."""
    random, along = np.random.default_rng(seed), np.linspace(0, 6, side)
    field = np.sin(along) * np.cos(along[:, None]) + 0.1 * random.standard_normal((side, side))
    return md.merge_tree(field), md.merge_tree(field + random.uniform(-change, change, field.shape))


def growth() -> None:
    times, memories, leaves = [], [], []
    for side in SIDES:
        pairs = [perturbed(side, 0.001, seed) for seed in SEEDS]
        memories.append(allocated_megabytes(partial(exactly, *pairs[0])))
        times.append(np.mean([seconds(partial(exactly, *pair), 2) for pair in pairs]))
        leaves.append(len(pairs[0][0].barcode().downward_branches) + 1)
    what = f"{leaves[0]:,} to {leaves[1]:,} leaves, moved by 0.001"
    for (small, large), unit, most in (np.array(times) * 1e3, "ms", 20), (memories, "MB", 12):
        measured = f"{small:.1f} to {large:.1f} {unit}: {large / small:.1f} times"
        report(what, measured, large <= most * small)


def allocated_megabytes(work: partial[None]) -> float:
    """The peak of what Python and NumPy hand out, which is all that the kernels use."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def where_exactness_stops() -> None:
    for side, change in (100, 0.01), (100, 0.05), (316, 0.01), (316, 0.05):
        outcomes = []
        for seed in SEEDS[:2]:
            pair, start = perturbed(side, change, seed), time.perf_counter()
            result = md.distance(*pair, time_limit=4)
            gap = "exact" if result.exact else f"within {result.upper / result.lower - 1:.1%}"
            outcomes.append(f"{gap} in {time.perf_counter() - start:.2f} s")
        report(f"{side} by {side}, moved by {change}, limit 4 s", "; ".join(outcomes))


def engines(folder: Path) -> None:
    """Mapper graphs cell by cell, and by their critical vertices."""

    def one(kind: type[Engine], f: md.MapperGraph, g: md.MapperGraph) -> None:
        bracket = Bracket(f, g, None, within=(kind(kind.pack([f, g])), 0, 1))
        routes.close(bracket, routes.by_search)

    def many(kind: type[Engine], graphs: list[md.MapperGraph]) -> None:
        engine = kind(kind.pack(graphs))
        engine.narrow(kind.new_tasks(*np.triu_indices(len(graphs), 1)), engine.quick_effort)

    shapes = md.read_collection(folder / "paper60.json")
    radial = list(md.read_collection(folder / "mpeg7_radial.json").values())[::14]
    for what, work, arguments in (
        ("apple2-fork6", one, (shapes["apple2"], shapes["fork6"])),
        ("a torus of 2,000 levels and a line", one, (torus(2000), line(0, 2002))),
        ("100 of mpeg7_radial.json", many, (radial,)),
    ):
        cells, chains = (
            seconds(partial(work, k, *arguments), 5) for k in (LevelEngine, ChainEngine)
        )
        report(what, f"{cells * 1e3:.2f} ms by cells, {chains * 1e3:.2f} ms by critical vertices")


def main() -> None:
    folder = data_folder(__doc__)
    warnings.simplefilter("ignore", md.MapperWarning)
    md.distance(*perturbed(8, 0.05, 0), "sat")  # these two load every kernel
    md.distance(*perturbed(100, 0.05, 0), time_limit=10)
    for name in COLLECTIONS:
        collection(name, list(reeb_graphs(folder / "real" / "graphs" / f"{name}.json").values()))
    hard_pairs(folder)
    growth()
    where_exactness_stops()
    engines(folder)


if __name__ == "__main__":
    main()
