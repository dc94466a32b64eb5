"""Which feature is which: the share of true mates, and the speed of matching and tracking."""

import time
import warnings
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import gudhi.hera
import numpy as np
from scipy.spatial.distance import cdist

import mapperdist as md
from benchmarks.common import data_folder, report, seconds
from mapperdist.compare.matching.tips import by_bars, tips_of
from mapperdist.io.reading.steps import read_domain
from mapperdist.support import tuning
from mapperdist.support.deadline import Deadline

# Two trees, and the true mate's id for each prominent tip of the first that has one.
Case = tuple[md.ReebGraph, md.ReebGraph, dict[Hashable, Hashable]]

PROMINENT = 0.05  # of the range of values
PEER_SAMPLE = 150


def tips(tree: md.ReebGraph, share: float = 0) -> np.ndarray:
    (found,) = tips_of([tree])
    return found.vertex[found.heights >= share * np.ptp(tree.values)]


def nearest(ours: np.ndarray, theirs: np.ndarray, reach: float) -> dict[int, int]:
    """The rows that are each other's nearest, and within reach."""
    apart = cdist(ours, theirs)
    return {
        i: j
        for i, j in enumerate(apart.argmin(axis=1).tolist())
        if apart[:, j].argmin() == i and apart[i, j] <= reach
    }


def vortices(trees: list[md.ReebGraph], gap: int) -> Iterator[Case]:
    """The truth follows the nearest tip from step to step, so it favours matching by place."""
    onward = []
    for f, g in pairwise(trees):
        ours, theirs = tips(f, PROMINENT / 5), tips(g, PROMINENT / 5)
        near = nearest(f.places[ours], g.places[theirs], 6)
        onward.append({f.ids[ours[i]]: g.ids[theirs[j]] for i, j in near.items()})
    for start in range(0, len(trees) - gap, 2):
        f = trees[start]
        truth = {f.ids[v]: f.ids[v] for v in tips(f, PROMINENT)}
        for step in onward[start : start + gap]:
            truth = {first: step[now] for first, now in truth.items() if now in step}
        yield f, trees[start + gap], truth


def neurons(folder: Path, strain: float) -> Iterator[Case]:
    """A cell and its image under a random linear map, by the distance from the soma."""
    rng = np.random.default_rng(0)
    for path in sorted(folder.glob("*.swc"))[::2]:
        cell = read_domain(path)
        points = cell.points - cell.points[cell.root]
        strained = points @ (np.eye(3) + strain * rng.normal(size=(3, 3)))
        f, g = (
            md.merge_tree(
                shape, cell.simplices, lens=np.linalg.norm(shape, axis=1), superlevel=True
            )
            for shape in (points, strained)
        )
        if f.n_components == 1:
            ours, theirs = tips(f, PROMINENT), tips(g)
            ids = [[tree.ids[v] for v in own] for tree, own in ((f, ours), (g, theirs))]
            near = nearest(points[ids[0]], points[ids[1]], 5)
            yield f, g, {ids[0][i]: ids[1][j] for i, j in near.items()}


def bumps(seed: int = 0, move: float = 6) -> Iterator[Case]:
    """Twenty bumps, each of which moves in its own direction and changes its height a little."""
    rng, grid = np.random.default_rng(seed), np.indices((128, 128)).reshape(2, -1).T
    for _ in range(40):
        centres, heights = rng.uniform(10, 118, (20, 2)), rng.uniform(0.3, 1, 20)
        angles, trees, peaks = rng.uniform(0, 2 * np.pi, 20), [], []
        for shift in 0, move:
            at = centres + shift * np.column_stack([np.cos(angles), np.sin(angles)])
            field = np.exp(-cdist(grid, at, "sqeuclidean") / 32) @ (
                heights * rng.normal(1, 0.05, 20)
            )
            trees.append(tree := md.merge_tree(field.reshape(128, 128), superlevel=True))
            own = tips(tree, 0 if shift else PROMINENT)
            peaks.append({k: tree.ids[own[j]] for k, j in nearest(at, tree.places[own], 3).items()})
        yield *trees, {peaks[0][k]: peaks[1][k] for k in peaks[0].keys() & peaks[1].keys()}


def by_bars_alone(f: md.ReebGraph, g: md.ReebGraph) -> list[tuple[Hashable, Hashable]]:
    ours, theirs = tips_of([f, g])
    mates = by_bars(ours, theirs, Deadline(None)).of_first
    return [
        (f.ids[a], g.ids[theirs.vertex[b]])
        for a, b in zip(ours.vertex, mates, strict=True)
        if b >= 0
    ]


WAYS: dict[str, Callable[..., list[tuple[Hashable, Hashable]]]] = {
    "bars": by_bars_alone,
    "shape": lambda f, g: md.match(f, g, time_limit=1).pairs,
    "place": lambda f, g: md.match(f, g, "place").pairs,
}


def shares(name: str, cases: Iterator[Case], target: float) -> None:
    right, total = dict.fromkeys(WAYS, 0), 0
    for f, g, truth in cases:
        total += len(truth)
        for way, pairs in WAYS.items():
            right[way] += len(truth.items() & pairs(f, g))
    measured = ", ".join(f"{way} {count / total:.1%}" for way, count in right.items())
    best = max(right["shape"], right["place"]) / total
    report(f"true mates, {name}", f"{measured} of {total}; aim {target:.0%}", best >= target)


def tight_speed(
    name: str, pairs: list[tuple[md.ReebGraph, md.ReebGraph]], aim: float | None
) -> None:
    times, stopped = [], 0
    for f, g in pairs:
        start = time.perf_counter()
        stopped += not md.match(f, g, time_limit=1).least
        times.append(1e3 * (time.perf_counter() - start))
    median = np.median(times)
    measured = (
        f"median {median:.1f} ms, worst {max(times):.0f} ms, {stopped} of {len(pairs)} over 1 s"
    )
    report(f"tight, {name}", measured, aim and median <= aim)


def wasserstein_speed(path: Path) -> None:
    """On one thread. The peer has a sample of the pairs, and is given its diagrams."""
    graphs = [*md.read_collection(path).values()]
    count = len(graphs) * (len(graphs) - 1) // 2
    ours = seconds(partial(md.pairwise_wasserstein, graphs, n_jobs=1), 2) / count
    rng = np.random.default_rng(0)
    sample = [rng.choice(len(graphs), 2, replace=False) for _ in range(PEER_SAMPLE)]
    diagrams = [
        [np.minimum(bars, graph.heights.max()).astype(float) for bars in graph.barcode()]
        for graph in graphs
    ]

    def peer() -> None:
        for i, j in sample:
            for a, b in zip(diagrams[i], diagrams[j], strict=True):
                if len(a) or len(b):
                    gudhi.hera.wasserstein_distance(a, b, order=2, internal_p=2)

    theirs = seconds(peer) / PEER_SAMPLE
    measured = f"{ours * 1e6:.1f} us a pair against {theirs * 1e6:.0f} us: 1/{theirs / ours:.0f}"
    report(f"Wasserstein, {path.name}", measured, ours <= theirs / 100)


def main() -> None:
    folder = data_folder(__doc__)
    warnings.simplefilter("ignore", md.MapperWarning)
    tuning.INTERPRETED_SHARE = 0
    steps = [*md.read_collection(folder / "real/vortex").values()]
    shares("vortex, 1 apart", vortices(steps, 1), 0.96)
    shares("vortex, 6 apart", vortices(steps, 6), 0.96)
    shares("neuron strained by 5%", neurons(folder / "real/neurons", 0.05), 0.91)
    shares("neuron strained by 15%", neurons(folder / "real/neurons", 0.15), 0.57)
    shares("20 bumps that move 6 pixels", bumps(), 0.92)

    rng = np.random.default_rng(0)
    tight_speed("vortex, 1 apart", [*pairwise(steps)], 5)
    tight_speed("vortex, any two", [(steps[i], steps[j]) for i, j in rng.choice(157, (150, 2))], 5)
    noise = [tuple(md.merge_tree(rng.normal(size=120)) for _ in "fg") for _ in range(15)]
    tight_speed("unrelated noise, 40 leaves", noise, None)
    for name in "mpeg7_radial.json", "real/graphs/vortex.json", "real/graphs/neurons.json":
        wasserstein_speed(folder / name)
    # Ten short runs last as long as the long one, and so meet as much disturbance.
    few = seconds(lambda: [md.track(steps) for _ in range(10)], 3) / 10
    many = seconds(partial(md.track, steps * 10), 3)
    measured = f"{few:.3f} s for {len(steps)} steps; ten times as many take {many / few:.1f} times"
    report("tracking", measured, many <= 12 * few)


if __name__ == "__main__":
    main()
