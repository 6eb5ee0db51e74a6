"""The array type, and the argument checks that every layer shares."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def whole_number(name: str, value: Any, least: int) -> int:
    """Return ``value`` as an int, or raise if it is not a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} is {value!r}; it must be a whole number, at least {least}")
    return int(value)
