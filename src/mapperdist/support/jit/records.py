"""Records that hold both numbers of cells and real values."""

from typing import Any

import numpy as np

from mapperdist.support.jit import record


def mixed_record(floats: str, integers: str) -> np.dtype[Any]:
    """As `record`, with some fields of each type."""
    parts = record(floats, np.float64), record(integers)
    layout = [(name, part[name]) for part in parts for name in part.names or ()]
    return np.dtype((np.record, layout), align=True)
