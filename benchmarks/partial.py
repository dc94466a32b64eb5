"""The partial distance: beside the whole distance, and as the components grow in number."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import mapperdist as md
from benchmarks.common import data_folder, report
from mapperdist.examples import line, random_graph


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def side_by_side(parts: list[md.MapperGraph]) -> md.MapperGraph:
    starts = np.cumsum([0, *(part.n_vertices for part in parts)])
    edges = [part.edges + start for part, start in zip(parts, starts, strict=False)]
    return md.MapperGraph(np.concatenate([part.levels for part in parts]), np.concatenate(edges))


def scattered(count: int, seed: int) -> md.MapperGraph:
    """Random components of many heights, at random levels."""
    random = np.random.default_rng(seed)
    parts = [random_graph(6, random.integers(2, 20), seed=seed * count + k) for k in range(count)]
    return side_by_side([part.replace(levels=part.levels + random.integers(20)) for part in parts])


def shuffled(count: int, seed: int) -> md.MapperGraph:
    """For every seed the same random components on the same levels, in another order."""
    order = np.random.default_rng(seed).permutation(count).tolist()
    return side_by_side([random_graph(8, 20, loops=1, seed=k) for k in order])


def lines(count: int, seed: int) -> md.MapperGraph:
    """Tall lines, none of which can vanish, with random ends."""
    ends = np.random.default_rng(seed).integers(30, size=(count, 2)).tolist()
    return side_by_side([line(low, 60 + high) for low, high in ends])


def matrix(graphs: list[md.MapperGraph], *, partial: bool) -> None:
    assert md.pairwise_distances(graphs, partial=partial, n_jobs=1, progress=False).exact.all()


def pair(f: md.MapperGraph, g: md.MapperGraph) -> None:
    assert md.distance(f, g, partial=True).exact


def main() -> None:
    shapes = list(md.read_collection(data_folder(__doc__) / "mpeg7_height.json").values())
    pair(line(0, 9), line(0, 7))  # loads the kernels
    whole, part = (cpu_seconds(partial(matrix, shapes, partial=flag)) for flag in (False, True))
    measured = (
        f"{part:.2f} s against {whole:.2f} s for the whole distance: {part / whole:.2f} times"
    )
    report("mpeg7_height.json, partial", measured, part <= 1.5 * whole)

    graphs = [scattered(2 + seed % 7, seed) for seed in range(400)]
    each = cpu_seconds(partial(matrix, graphs, partial=True)) / (400 * 399 / 2)
    report("400 graphs of 2 to 8 components", f"{each * 1e6:.1f} us a pair")

    for family in scattered, shuffled, lines:
        few, many = (cpu_seconds(partial(pair, family(n, 1), family(n, 2))) for n in (100, 1000))
        measured = f"{many * 1e3:.0f} ms against {few * 1e3:.1f} ms: {many / few:.1f} times"
        report(f"1,000 components against 100, {family.__name__}", measured, many <= 15 * few)


if __name__ == "__main__":
    main()
