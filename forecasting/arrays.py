"""Names for the array types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Named arrays of numbers or text, never objects, so that they travel between workers without pickle.
Arrays = dict[str, NDArray[Any]]
