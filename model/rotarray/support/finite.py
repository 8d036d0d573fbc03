"""Looking for NaN and infinity at the speed of memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def all_finite(values: NDArray[Any]) -> bool:
    """NumPy tests real numbers in vectors, but complex ones singly."""
    if np.iscomplexobj(values) and values.flags.c_contiguous:
        values = values.view(values.real.dtype)
    return bool(np.isfinite(values).all())
