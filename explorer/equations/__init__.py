"""Bare NumPy functions, a module for each process. They hold no state, and they broadcast."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
