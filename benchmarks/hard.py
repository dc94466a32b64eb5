"""Where exactness stops: unrelated random graphs of growing width. And does the limit hold?"""

import time
import warnings

import mapperdist as md
from benchmarks.common import report
from mapperdist.examples import random_graph

HEIGHT = 20
SEEDS = range(4)


def unrelated(nodes: int, seed: int) -> list[md.MapperGraph]:
    return [random_graph(nodes, HEIGHT, loops=nodes // 3, seed=2 * seed + k) for k in (0, 1)]


def timed(pair: list[md.MapperGraph], method: str, time_limit: float) -> tuple[str, float]:
    start = time.perf_counter()
    result = md.distance(*pair, method, time_limit)
    took = time.perf_counter() - start
    result.interleaving.verify()
    return f"{result.value}" if result.exact else f"{result.lower}-{result.upper}", took


def main() -> None:
    warnings.simplefilter("ignore", md.MapperWarning)
    for method in "auto", "sat", "ilp":
        md.distance(*unrelated(4, 0), method)  # loads the solver
        for nodes in 300, 3000:
            pair = unrelated(nodes, 0)
            bounds, took = timed(pair, method, 3)
            what = f"{method}, {pair[0].n_vertices:,} vertices, limit 3 s"
            report(what, f"{bounds} in {took:.2f} s", took < 4)
    for nodes in 50, 100, 200, 400, 1000:
        pairs = [unrelated(nodes, seed) for seed in SEEDS]
        outcomes = "; ".join("{} in {:.1f} s".format(*timed(pair, "auto", 60)) for pair in pairs)
        report(f"{nodes} nodes, {pairs[0][0].n_vertices:,} vertices, limit 60 s", outcomes)


if __name__ == "__main__":
    main()
