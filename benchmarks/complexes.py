"""Complexes: beside a plain SAT encoding, beside KeplerMapper's building, and as they grow."""

import json
import sys
import time
from functools import partial
from itertools import product

import numpy as np

import mapperdist as md
from benchmarks import plain_sat
from benchmarks.common import data_folder, peak_megabytes, report
from benchmarks.partial import cpu_seconds

Pair = tuple[md.MapperComplex, md.MapperComplex]


def exact(f: md.MapperComplex, g: md.MapperComplex, *, partial: bool = True) -> float:
    result = md.distance(f, g, partial=partial)
    assert result.exact
    return result.value


def named_pairs(pairs: list[dict]) -> None:
    """Both sides start from the lists in the file."""

    def solve(distance, some):
        for pair in some:
            f, g = (md.MapperComplex(**pair[name]) for name in "fg")
            assert distance(f, g, partial=True) == pair["partial"]

    some = pairs if "--all" in sys.argv else pairs[::3]
    ours = cpu_seconds(partial(solve, exact, some))
    theirs = cpu_seconds(partial(solve, plain_sat.distance, some), repeats=1)
    measured = f"{ours * 1e3:.0f} ms against {theirs:.1f} s by plain SAT: {theirs / ours:.0f} times"
    report(f"{len(some)} named pairs, partial", measured, theirs >= 100 * ours)
    if some is not pairs:
        every = cpu_seconds(partial(solve, exact, pairs))
        report(f"all {len(pairs)} (--all runs the peer on them)", f"{every * 1e3:.0f} ms")


def digits(overlap: float) -> None:
    import kmapper
    from sklearn.cluster import DBSCAN
    from sklearn.datasets import load_digits
    from sklearn.decomposition import PCA

    points = load_digits().data
    lens, random = PCA(2).fit_transform(points), np.random.default_rng(0)
    samples = [random.permutation(len(points))[: len(points) * 4 // 5] for _ in range(2)]
    start = time.process_time()
    built = [
        kmapper.KeplerMapper().map(
            lens[rows],
            points[rows],
            clusterer=DBSCAN(eps=30, min_samples=2),
            cover=kmapper.Cover(35, overlap),
        )
        for rows in samples
    ]
    theirs = time.process_time() - start
    f, g = (md.as_graph(graph, lens=lens[rows]) for graph, rows in zip(built, samples, strict=True))
    memory = peak_megabytes(lambda: (exact(f, g), exact(f, g, partial=False)))
    ours = cpu_seconds(lambda: (exact(f, g), exact(f, g, partial=False)))
    measured = (
        f"{ours * 1e3:.0f} ms against {theirs:.2f} s to build; {memory:.0f} MB more, "
        f"{peak_megabytes():.0f} in all; {f.n_cells:,} cells"
    )
    met = ours < theirs and peak_megabytes() < 1000
    report(f"digits, 35 by 35, overlap {overlap}", measured, met)


def sheet(side: int, holes: np.ndarray) -> md.MapperComplex:
    """A filled grid less the squares at some places."""
    number = np.arange(side * side).reshape(side, side)
    corners = [number[i : side - 1 + i, j : side - 1 + j] for i, j in product(range(2), repeat=2)]
    whole = md.MapperComplex(list(np.ndindex(side, side)), np.stack(corners, -1)[~holes])
    return md.keep_components(whole, "largest")


def worn(side: int) -> Pair:
    """Sheets with small holes at random: the distance hardly grows with them."""
    f, g = (sheet(side, np.random.default_rng(k).random((side - 1,) * 2) < 0.4) for k in (1, 2))
    return f, g


def rings(side: int) -> Pair:
    """A ring and a ring with a gap, on ever finer covers: the distance grows in step."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, side - 1)] * 2)
    outside = np.abs(np.hypot(x, y) - 0.75) > 0.25
    return sheet(side, outside), sheet(side, outside | ((x > 0) & (np.abs(y) < 0.1)))


def main() -> None:
    known = json.loads((data_folder(__doc__) / "complex_pairs.json").read_text())
    exact(*worn(4))  # loads the kernels
    for overlap in 0.3, 0.45:
        digits(overlap)
    named_pairs([pair for pair in known if "name" in pair])
    for family in worn, rings:
        small, large = family(35), family(110)
        few, many = (cpu_seconds(partial(exact, *pair)) for pair in (small, large))
        measured = (
            f"{many * 1e3:.0f} ms against {few * 1e3:.1f} ms: {many / few:.1f} times; "
            f"distances {exact(*large)} and {exact(*small)}"
        )
        what = f"{large[0].n_cells:,} cells against {small[0].n_cells:,}, {family.__name__}"
        report(what, measured, many <= 30 * few)


if __name__ == "__main__":
    main()
