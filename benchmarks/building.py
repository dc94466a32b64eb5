"""Building mapper graphs from images and point clouds, beside KeplerMapper."""

import time
import warnings
from functools import partial
from pathlib import Path

import kmapper
import numpy as np
from PIL import Image
from sklearn.cluster import DBSCAN

from benchmarks.common import data_folder, report, seconds
from mapperdist import Mapper, MapperWarning
from mapperdist.io.formats.images import read_mask

PEER_TAKES_EVERY = 20  # one image of each class; all 1,400 would take it many minutes


class TimedDBSCAN(DBSCAN):
    """Adds up the time spent inside the clusterer, over all its copies."""

    spent = 0.0

    def fit_predict(self, points):
        start = time.perf_counter()
        labels = super().fit_predict(points)
        TimedDBSCAN.spent += time.perf_counter() - start
        return labels


def kepler(points, column, clusterer, intervals):
    cover = kmapper.Cover(n_cubes=intervals, perc_overlap=0.3)
    return kmapper.KeplerMapper().map(points[:, column], points, clusterer=clusterer, cover=cover)


def peer_pixels(path):
    """The pixels as the paper's authors read them."""
    grey = np.asarray(Image.open(path).convert("L"))
    return np.argwhere(grey == grey.max())


def mean_seconds(paths, read, build):
    """The mean time to read an image, and to build its graph."""
    reading = building = 0.0
    for path in paths:
        start = time.perf_counter()
        data = read(path)
        reading += time.perf_counter() - start
        building += seconds(partial(build, data))
    return reading / len(paths), building / len(paths)


def images(folder: Path) -> None:
    paths = sorted(folder.iterdir())
    sample = paths[::PEER_TAKES_EVERY]
    peer = partial(kepler, column=0, clusterer=DBSCAN(eps=3), intervals=5)
    Mapper().graph(read_mask(paths[0]))  # load the kernel
    peer_reading, peer_building = mean_seconds(sample, peer_pixels, peer)
    for name, ours in (f"the same {len(sample)}", sample), (f"all {len(paths):,}", paths):
        reading, building = mean_seconds(ours, read_mask, Mapper().graph)
        for what, time_taken, peer_time in (
            ("file", reading + building, peer_reading + peer_building),
            ("pixels", building, peer_building),
        ):
            report(
                f"image, from its {what}, {name}",
                f"{time_taken * 1e3:.2f} ms; KeplerMapper on {len(sample)} images "
                f"{peer_time * 1e3:.0f} ms: {peer_time / time_taken:.0f} times faster",
                peer_time >= 100 * time_taken,
            )


def noisy_circle(count):
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.05, (count, 2))


def with_dbscan(count):
    """Our time on a cloud, and the part of it spent in the clusterer."""
    points, runs = noisy_circle(count), []
    mapper = Mapper(clusterer=dbscan_for(count))
    for _ in range(3):
        TimedDBSCAN.spent = 0.0
        runs.append((seconds(partial(mapper.graph, points)), TimedDBSCAN.spent))
    return min(runs)


def dbscan_for(count):
    """A radius that holds as many points at any size, so that DBSCAN fits in memory."""
    return TimedDBSCAN(eps=3 / count**0.5, min_samples=5)


def clouds() -> None:
    small, large = 100_000, 1_000_000
    points = noisy_circle(small)
    peer = seconds(partial(kepler, points, 1, dbscan_for(small), 10), repeats=3)
    total, inside = with_dbscan(small)
    default = seconds(partial(Mapper().graph, points), repeats=3)
    for name, ours in ("the same DBSCAN", total), ("the default clusterer", default):
        report(
            f"{small:,} points, {name}", f"{ours:.2f} s; KeplerMapper {peer:.2f} s", ours <= peer
        )

    large_total, large_inside = with_dbscan(large)
    report(
        "ten times the points, DBSCAN",
        f"{large_total / total:.1f} times the time; the clusterer alone {large_inside / inside:.1f}"
        f" times, and {large_inside / large_total:.0%} of it",
        large_total / total <= 1.05 * max(large_inside / inside, 10),  # 5% for timing noise
    )
    large_default = seconds(partial(Mapper().graph, noisy_circle(large)), repeats=3)
    report("ten times the points, the default clusterer", f"{large_default / default:.1f} times")


def main() -> None:
    folder = data_folder(__doc__)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MapperWarning)
        images(folder / "mpeg7")
        clouds()


if __name__ == "__main__":
    main()
