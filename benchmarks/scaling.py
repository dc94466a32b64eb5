"""Time and memory at ten times the size, on seeded families."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import mapperdist as md
from benchmarks.common import peak_megabytes, report, seconds
from mapperdist.examples import line, random_graph, torus

Pair = tuple[md.MapperGraph, md.MapperGraph]


def line_and_torus(scale: int, seed: int) -> Pair:
    height = 2000 * scale + seed
    return line(0, height + 2), torus(height)


def moved(scale: int, seed: int, jitter: int) -> Pair:
    """The height stays the same, so ten times the size is ten times the width."""
    graph = partial(random_graph, 170 * scale, 50, loops=57 * scale, seed=seed)
    return graph(), graph(jitter=jitter)


FAMILIES = {
    "line against torus": line_and_torus,
    "values moved by 1": partial(moved, jitter=1),
    "values moved by 2": partial(moved, jitter=2),
}


def measure(family: str, scale: int, seed: int) -> tuple[float, float, float]:
    """Vertices, seconds, and the megabytes by which the call raises a fresh process's memory."""
    f, g = FAMILIES[family](scale, seed)
    md.distance(line(0, 3), torus(1))

    def work() -> None:
        assert md.distance(f, g).exact

    megabytes = peak_megabytes(work)
    return g.n_vertices, seconds(work, 3), megabytes


def main() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for family in FAMILIES:
            small, large = (
                np.mean(list(fresh.map(partial(measure, family, scale), range(5))), axis=0)
                for scale in (1, 10)
            )
            for vertices, took, megabytes in small, large:
                measured = f"{took * 1e3:.1f} ms, {megabytes:.1f} MB"
                report(f"{family}, {vertices:,.0f} vertices", measured)
            _, time, memory = large / small
            measured = f"{time:.1f} times the time, {memory:.1f} times the memory"
            report(f"{family}, ratio", measured, time <= 30 and memory <= 15)


if __name__ == "__main__":
    main()
