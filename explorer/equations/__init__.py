"""Bare NumPy functions that several families use. They hold no state, and they broadcast."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
