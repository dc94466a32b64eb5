"""Records: the structs that kernels work on. An array of them is one block of memory."""

from typing import Any

import numpy as np

INT, LONG, FLOAT = np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64)


def record(**fields: np.dtype[np.generic]) -> np.dtype[Any]:
    """A record type. The widest fields are laid out first, so that none needs padding."""
    layout = sorted(fields.items(), key=lambda field: -field[1].base.itemsize)
    return np.dtype((np.record, layout), align=True)


def several(kind: np.dtype[np.generic], count: int) -> np.dtype[np.generic]:
    return np.dtype((kind, (count,)))


def two(kind: np.dtype[np.generic]) -> np.dtype[np.generic]:
    """An entry for DOWN and one for UP, or one for each graph of a pair."""
    return several(kind, 2)
