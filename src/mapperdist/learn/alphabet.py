"""Noisy point clouds of six capital letters."""

from itertools import product

import numpy as np

from mapperdist.support.arrays import Floats
from mapperdist.support.errors import whole_number

SIZES = (500, 700, 1000)
NOISES = (0.0, 0.01, 0.02)


def letters(seed: int = 0) -> dict[str, Floats]:
    """Make 54 point clouds of the capital letters A, B, D, I, M and R, one unit tall.

    Points are uniform along a letter's strokes. Numbers 1 to 3 have 500 points, 4 to 6 have 700
    and 7 to 9 have 1,000; each three have Gaussian noise of deviation 0, 0.01 and 0.02.

    Parameters
    ----------
    seed : int, default 0
        The same seed gives the same clouds.

    Returns
    -------
    dict of str to ndarray
        The clouds, named "A-1" to "R-9", each with a row (x, y) for each point.

    Raises
    ------
    InputError
        If the seed is not a whole number from 0.

    Examples
    --------
    >>> md.learn.letters()["B-7"].shape
    (1000, 2)
    """
    random = np.random.default_rng(whole_number("seed", seed))
    return {
        f"{letter}-{number}": _sample(strokes, size, random) + random.normal(0, noise, (size, 2))
        for letter, strokes in _strokes().items()
        for number, (size, noise) in enumerate(product(SIZES, NOISES), start=1)
    }


def _strokes() -> dict[str, list[Floats]]:
    """Each letter as polygonal lines, in the proportions of a plain sans-serif capital."""
    stem = _line((0, 0), (0, 1))
    return {
        "A": [_line((0, 0), (0.4, 1), (0.8, 0)), _line((0.14, 0.35), (0.66, 0.35))],
        "B": [stem, _bowl(0.5, 1, width=0.55), _bowl(0, 0.5, width=0.6)],
        "D": [stem, _bowl(0, 1, width=0.7)],
        "I": [stem],
        "M": [_line((0, 0), (0, 1), (0.45, 0.3), (0.9, 1), (0.9, 0))],
        "R": [stem, _bowl(0.5, 1, width=0.55), _line((0.3, 0.5), (0.6, 0))],
    }


def _line(*corners: tuple[float, float]) -> Floats:
    return np.array(corners, dtype=float)


def _bowl(bottom: float, top: float, width: float) -> Floats:
    """Out from the stem, round a half circle, and back."""
    radius, angle = (top - bottom) / 2, np.linspace(0, np.pi, 65)
    x, y = width - radius * (1 - np.sin(angle)), top - radius * (1 - np.cos(angle))
    return np.vstack([(0, top), np.column_stack([x, y]), (0, bottom)])


def _sample(strokes: list[Floats], size: int, random: np.random.Generator) -> Floats:
    starts = np.concatenate([stroke[:-1] for stroke in strokes])
    steps = np.concatenate([np.diff(stroke, axis=0) for stroke in strokes])
    lengths = np.linalg.norm(steps, axis=1)
    segment = random.choice(len(starts), size, p=lengths / lengths.sum())
    return starts[segment] + random.random((size, 1)) * steps[segment]
