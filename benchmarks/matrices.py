"""The two matrices of 1,400 shapes, beside GUDHI's exact bottleneck distance."""

from functools import partial

import gudhi
import numpy as np

import mapperdist as md
from benchmarks.common import data_folder, peak_megabytes, report, seconds

GREATEST_SHARE = {"mpeg7_height.json": 0.10, "mpeg7_radial.json": 0.25}
PEER_SAMPLE = 50_000


def peer_seconds_a_pair(graphs: list[md.MapperGraph]) -> float:
    """Over the four kinds of diagram, on a sample of pairs. Making the diagrams is not counted."""
    diagrams = [[bars.astype(float) for bars in graph.barcode()] for graph in graphs]
    every_pair = np.column_stack(np.triu_indices(len(graphs), 1))
    sample = np.random.default_rng(0).choice(every_pair, PEER_SAMPLE, replace=False).tolist()

    def work() -> None:
        for i, j in sample:
            for a, b in zip(diagrams[i], diagrams[j], strict=True):
                gudhi.bottleneck_distance(a, b, 0)

    return seconds(work, 2) / PEER_SAMPLE


def ours(graphs: list[md.MapperGraph], threads: int) -> None:
    assert md.pairwise_distances(graphs, n_jobs=threads, progress=False).exact.all()


def main() -> None:
    folder = data_folder(__doc__)
    md.distance(md.examples.line(0, 9), md.examples.torus(7), "sat")  # loads every kernel
    for name, share in GREATEST_SHARE.items():
        graphs = list(md.read_collection(folder / name).values())
        pairs = len(graphs) * (len(graphs) - 1) // 2
        one, two = (seconds(partial(ours, graphs, threads), 2) for threads in (1, 2))
        peak, peer = peak_megabytes(), peer_seconds_a_pair(graphs)
        ratio = one / pairs / peer
        measured = (
            f"{one / pairs * 1e6:.2f} us a pair against {peer * 1e6:.1f} us: {ratio:.3f} of it"
        )
        report(f"{name}, one thread", measured, ratio <= share)
        measured = f"{two:.2f} s against {one:.2f} s: {one / two:.2f} times faster"
        report(f"{name}, two threads", measured, one / two >= 1.7)
        report(f"{name}, peak memory", f"{peak:.0f} MB", peak < 1000)


if __name__ == "__main__":
    main()
