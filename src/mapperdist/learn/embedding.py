"""Metric multidimensional scaling into the plane."""

import math

import numpy as np

from mapperdist.support.arrays import Floats
from mapperdist.support.jit import Array, kernel

_MAX_ROUNDS = 300
_TOLERANCE = 1e-5  # the relative gain in squared error below which a round is the last


def embed(distances: Floats) -> Floats:
    """Points whose distances fit those given: SMACOF, started from classical scaling.

    An infinite distance counts as twice the greatest finite one. scikit-learn's SMACOF makes
    several n x n arrays in each round, which would be most of the cost of an evaluation.
    """
    finite = np.isfinite(distances)
    unit = distances.max(where=finite, initial=0) or 1.0
    targets = np.where(finite, distances / unit, 2.0)
    if not targets.any():
        return np.zeros((len(targets), 2))
    points, previous = _classical(targets), math.inf
    for _ in range(_MAX_ROUNDS):
        moved = np.zeros_like(points)
        error = _guttman_transform(targets, points, moved)
        points = moved
        if error >= (1 - _TOLERANCE) * previous:
            break
        previous = error
    return points * unit


def stress(distances: Floats, points: Floats) -> float:
    """Kruskal's stress-1 over the finite distances: sqrt(sum (e - d)^2 / sum e^2), where e is a
    distance between the points."""
    error = total = 0.0
    unit = np.abs(points).max() or 1.0  # the squares of real distances might leave a float's range
    for point, row in zip(points, distances, strict=True):
        finite = np.isfinite(row)
        embedded = np.hypot(*(points - point).T)[finite] / unit
        error += np.square(embedded - row[finite] / unit).sum()
        total += np.square(embedded).sum()
    return math.sqrt(error / total) if total else 0.0


def _classical(distances: Floats) -> Floats:
    from scipy.sparse.linalg import eigsh

    gram = -np.square(distances) / 2
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)
    if len(gram) < 200:
        values, vectors = np.linalg.eigh(gram)
    else:
        start = np.random.default_rng(0).normal(size=len(gram))
        values, vectors = eigsh(gram, 2, which="LA", v0=start)
    axes = np.argsort(values)[:-3:-1]
    points = vectors[:, axes] * np.sqrt(values[axes].clip(0))
    farthest = points[np.abs(points).argmax(axis=0), [0, 1]]
    return np.ascontiguousarray(points * np.where(farthest < 0, -1, 1))


@kernel
def _guttman_transform(targets: Array, points: Array, moved: Array) -> float:
    """Add one round's new points to `moved`, and return the squared error of the old."""
    error = 0.0
    for i in range(len(points)):
        for j in range(i):
            dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
            apart = math.sqrt(dx * dx + dy * dy)
            error += (apart - targets[i, j]) ** 2
            pull = targets[i, j] / (apart * len(points)) if apart else 0.0
            moved[i, 0] += pull * dx
            moved[i, 1] += pull * dy
            moved[j, 0] -= pull * dx
            moved[j, 1] -= pull * dy
    return error
