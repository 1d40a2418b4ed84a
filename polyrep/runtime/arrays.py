"""The type of a numpy array, for code that should not load numba."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
