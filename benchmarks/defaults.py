"""How often the default clusterer finds a shape's components and loops, beside its peers."""

import warnings

import numpy as np
from sklearn.cluster import DBSCAN, HDBSCAN
from sklearn.datasets import make_circles, make_moons
from sklearn.neighbors import NearestNeighbors

from benchmarks.common import data_folder, report
from mapperdist import Mapper

SEEDS = 20


def ring(rng, count, noise=0.03, gap=0.0):
    """A unit circle, less `gap` radians round the point (1, 0)."""
    angle = rng.uniform(gap / 2, 2 * np.pi - gap / 2, count)
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, noise, (count, 2))


def kite(rng, body, tail):
    string = np.column_stack([rng.normal(0.5, 0.015, tail), rng.uniform(-2, 0, tail)])
    return np.vstack([rng.random((body, 2)), string])


def two_blobs(rng):
    return np.vstack([rng.normal(0, 0.1, (900, 2)), rng.normal(4, 0.6, (80, 2))])


def dusty_ring(rng):
    return np.vstack([ring(rng, 1000), rng.uniform(-1.5, 1.5, (50, 2))])


def seeded(make, count, **options):
    return lambda rng: make(count, random_state=rng.integers(2**31), **options)[0]


SHAPES = {  # with their components and loops
    "ring of 60": (lambda rng: ring(rng, 60), 1, 1),
    "ring with a gap": (lambda rng: ring(rng, 400, gap=0.8), 1, 0),
    "ring in 5% dust": (dusty_ring, 1, 1),
    "nested circles": (seeded(make_circles, 300, noise=0.04, factor=0.45), 2, 2),
    "moons": (seeded(make_moons, 300, noise=0.06), 2, 0),
    "blob in 10 dimensions": (lambda rng: rng.normal(size=(500, 10)), 1, 0),
    "dense and sparse blob": (two_blobs, 2, 0),
    "kite": (lambda rng: kite(rng, 600, 40), 1, 0),
    "large kite": (lambda rng: kite(rng, 3000, 60), 1, 0),
}


def one_radius(points):
    """Mutual reachability, cut at the radius within which 90% of the points have 20 others."""
    radii = NearestNeighbors().fit(points).kneighbors(n_neighbors=min(20, len(points) // 5))[0]
    return DBSCAN(eps=np.quantile(radii[:, -1], 0.9), min_samples=3)


CLUSTERERS = {
    "default": lambda _: None,
    "one radius": one_radius,
    "HDBSCAN": lambda _: HDBSCAN(allow_single_cluster=True, copy=True),
}


def shapes() -> None:
    for name, (make, *truth) in SHAPES.items():
        clouds = [make(np.random.default_rng(seed)) for seed in range(SEEDS)]
        scores = []
        for method, clusterer_for in CLUSTERERS.items():
            graphs = [Mapper(clusterer=clusterer_for(cloud)).graph(cloud) for cloud in clouds]
            right = [[g.n_components, g.n_loops] == truth and np.ptp(g.levels) > 7 for g in graphs]
            scores.append(f"{method} {np.mean(right):.0%}")
        report(f"right of {SEEDS}, {name}", "; ".join(scores))


def animals(folder) -> None:
    mapper, rng = Mapper(lens=["x", "y", "z"]), np.random.default_rng(0)
    for name in "cat", "lion", "horse":
        points = np.loadtxt(folder / f"{name}.csv", delimiter=",")
        subsamples = [rng.permutation(points)[: len(points) * 4 // 5] for _ in range(2 * SEEDS)]
        built = mapper.graphs([points, *subsamples])
        whole, *parts = [[graph.n_components == 1 for graph in views.graphs] for views in built]
        report(
            f"one component by x, y and z, {name}",
            f"{sum(whole)} of 3; {np.mean(parts):.1%} for {len(parts)} subsamples of 80%",
            all(whole) and np.mean(parts) >= 0.95,
        )


def main() -> None:
    folder = data_folder(__doc__)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shapes()
        animals(folder / "real" / "clouds")


if __name__ == "__main__":
    main()
