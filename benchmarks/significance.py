"""The tests of clouds and of groups: their false alarms, their power, and the first's cost."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.stats import binomtest

from benchmarks.common import report, seconds
from benchmarks.defaults import ring
from mapperdist import Mapper, MapperWarning, merge_tree, pairwise_distances, pairwise_wasserstein
from mapperdist.learn import group_test, permutation_test

MAPPER = Mapper(lens="y", intervals=12)
PERMUTATIONS = 19  # the fewest that can reach 5%, and so the hardest case for power


def rings(rng, gap=0.0):
    return ring(rng, 400, 0.05), ring(rng, 400, 0.05, gap)


def sparse_blobs(rng):
    """Their graphs vary more than those of rings, so fewer distances tie."""
    return rng.standard_t(3, (60, 2)), rng.standard_t(3, (120, 2))


def p_value(make, seed):
    warnings.simplefilter("ignore", MapperWarning)
    a, b = make(np.random.default_rng(seed))
    return permutation_test(
        a, b, mapper=MAPPER, permutations=PERMUTATIONS, seed=seed, n_jobs=1
    ).p_value


def rejections(make, runs):
    with ProcessPoolExecutor() as pool:
        return sum(p <= 0.05 for p in pool.map(partial(p_value, make), range(runs), chunksize=10))


def groups(runs) -> None:
    """Each run draws its own groups from one pool of items, whose matrix is computed once."""
    rng = np.random.default_rng(0)
    trees = [merge_tree(rng.normal(0, spread, 24)) for spread in [1] * 150 + [1.5] * 50]
    graphs = MAPPER.graphs(rng.standard_t(3, (150, 60, 2)))
    matrices = {
        "merge trees": np.array(pairwise_distances(trees)),
        "Wasserstein": pairwise_wasserstein(trees),
        "mapper graphs": np.array(pairwise_distances(graphs, partial=True)),
    }

    def rejects(matrix, ours, theirs):
        items, labels = np.r_[ours, theirs], ["a"] * len(ours) + ["b"] * len(theirs)
        among = matrix[np.ix_(items, items)]
        return group_test(among, labels, permutations=199, seed=rng.integers(2**32)).p_value <= 0.05

    for name, matrix in matrices.items():
        draws = (np.split(rng.choice(150, 30, replace=False), [10]) for _ in range(runs))
        alarms = sum(rejects(matrix, *draw) for draw in draws)
        report(
            f"false alarms at 5%, groups, {name}",
            f"{alarms} of {runs:,}, with 10 items against 20",
            binomtest(alarms, runs, 0.05, alternative="greater").pvalue > 0.01,
        )
        if len(matrix) > 150:
            draws = (
                (rng.permutation(150)[:15], 150 + rng.permutation(50)[:15]) for _ in range(runs)
            )
            found = sum(rejects(matrix, *draw) for draw in draws)
            report(f"noise told from 1.5 times it, {name}", f"{found:,} of {runs:,}, with 15 each")


def cost() -> None:
    rng = np.random.default_rng(0)
    a, b = rings(rng, 0.8)
    parts = [rng.permutation(np.vstack([a, b]))[:400] for _ in range(400)]
    permutation_test(a, b, mapper=MAPPER, permutations=1)  # load the kernels
    works = partial(permutation_test, a, b, mapper=MAPPER), partial(MAPPER.graphs, parts)
    test, building = np.min([[seconds(work) for work in works] for _ in range(3)], axis=0)
    report(
        "199 permutations of two rings of 400",
        f"{test:.2f} s; building 400 graphs {building:.2f} s: {test / building:.2f} times",
        test <= 1.2 * building,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="seeded runs for each rate")
    runs = parser.parse_known_args()[0].runs
    for name, make in ("two rings", rings), ("two sparse blobs", sparse_blobs):
        alarms = rejections(make, runs)
        report(
            f"false alarms at 5%, {name}",
            f"{alarms} of {runs}, with {PERMUTATIONS} permutations",
            binomtest(alarms, runs, 0.05, alternative="greater").pvalue > 0.05,
        )
    found = rejections(partial(rings, gap=0.8), runs)
    report(
        "a ring told from one with a gap of 0.8",
        f"{found} of {runs}, with {PERMUTATIONS} permutations",
        found >= 0.8 * runs,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MapperWarning)
        groups(10 * runs)
        cost()


if __name__ == "__main__":
    main()
