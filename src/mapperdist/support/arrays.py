"""The types of arrays, and the numbers that have a meaning in all of them."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

NONE = -1  # as an index: nothing
DOWN, UP = 0, 1  # the two ways along the lens, as an index
