"""Choose the preset "shapes" on the first 35 classes of MPEG-7, in alphabetical order.

    python examples/choose_shapes_preset.py FOLDER

The images of the other 35 classes are never opened. Candidates are scored by leave-one-out 1-NN
accuracy, averaged over ties, under the barcode bound: it nearly always equals the distance on
these shapes, and is far cheaper. Their cost is the time of the search on a sample of the pairs.
"""

import argparse
import time
import warnings
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

import mapperdist as md

COVERS = [(21, 0), (31, 0), (31, 0.5), (41, 0), (41, 0.5), (61, 0)]  # intervals and overlap
FRAMES = {"image": "", "principal": "pca:"}
DIRECTIONS = [2, 4]
RADIAL_WEIGHTS = [0, 1, 2]
SAMPLE = 7  # one shape in so many is timed
COMPASS = ["1,0", "1,1", "0,1", "-1,1", "-1,0", "-1,-1", "0,-1", "1,-1"]


def poses_of(frame, directions):
    """For no motion, and for all that suit the frame: the pairs of lenses that each compares."""
    stride = 4 // directions
    turns = range(0, 8, stride) if frame == "image" else (0, 4)
    lenses = [FRAMES[frame] + point for point in COMPASS]
    poses = [
        [(lenses[i], lenses[(side * i + turn) % 8]) for i in range(0, 4, stride)]
        for side, turn in product((1, -1), turns)
    ]
    return poses[:1], poses


def accuracy(upper_triangle, classes):
    distances = np.full((len(classes), len(classes)), np.inf)
    distances[np.triu_indices(len(classes), 1)] = upper_triangle
    distances = np.minimum(distances, distances.T)
    nearest = distances == distances.min(axis=1, keepdims=True)
    return ((nearest & (classes[:, None] == classes)).sum(axis=1) / nearest.sum(axis=1)).mean()


def try_cover(masks, classes, intervals, overlap):
    first, second = np.triu_indices(len(masks), 1)

    @cache
    def graphs(lens):
        return md.Mapper(lens=lens, intervals=intervals, overlap=overlap).graphs(masks)

    @cache
    def compared(lens, other):
        """The bound for every pair, and the microseconds that the distance takes for one."""
        rows, columns = graphs(lens), graphs(other)
        start = time.process_time()
        sample = md.pairwise_distances(rows[::SAMPLE], columns[1::SAMPLE], n_jobs=1, progress=False)
        cost = (time.process_time() - start) / sample.upper.size * 1e6
        return md.pairwise_barcode_bounds(rows, columns)[first, second], cost

    radial, radial_cost = compared("radial", "radial")
    for frame, directions in product(FRAMES, DIRECTIONS):
        for poses in poses_of(frame, directions):
            least = np.min([sum(compared(*pair)[0] for pair in pose) for pose in poses], axis=0)
            cost = radial_cost + sum(compared(*pair)[1] for pair in set().union(*poses))
            scores = [f"{accuracy(least + w * radial, classes):.1%}" for w in RADIAL_WEIGHTS]
            print_row(intervals, overlap, frame, directions, len(poses), *scores, round(cost))


def print_row(*cells):
    print("".join(f"{cell:>12}" for cell in cells), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the 1,400 images")
    paths = sorted(parser.parse_args().folder.iterdir())
    classes = np.array([path.stem.rpartition("-")[0] for path in paths])
    chosen = np.isin(classes, sorted(set(classes), key=str.lower)[:35])
    masks = [md.read_mask(path) for path, wanted in zip(paths, chosen, strict=True) if wanted]

    warnings.simplefilter("ignore", md.MapperWarning)
    md.distance(md.examples.line(0, 1), md.examples.line(0, 2))  # loads the kernels
    weights = [f"radial x {weight}" for weight in RADIAL_WEIGHTS]
    print_row("intervals", "overlap", "frame", "directions", "poses", *weights, "us a pair")
    for intervals, overlap in COVERS:
        try_cover(masks, classes[chosen], intervals, overlap)


if __name__ == "__main__":
    main()
