"""MAT files before v7.3, which SciPy loads whole."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rotarray.recordings.matrix import Array, Matrix, in_memory
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.variables import Variable, chosen_variable

MOST_ELEMENTS = 4096
"""A longer cell or structure array is a list of records, and not of channels."""


def open_mat(path: Path, options: ReadOptions, channels: int | None) -> Matrix:
    """Fields and cells are named as in MATLAB: `capture.samples`, `x{2}`, `sensor(2).samples`."""
    from scipy.io import loadmat

    variables, unreadable = {}, []
    for top, value in loadmat(str(path), appendmat=False).items():
        for name, array in () if top.startswith("__") else _arrays(top, value):
            if array is None:
                unreadable.append(name)
            else:
                variables[name] = Variable(
                    array.shape, partial(in_memory, f"{path} ({name})", array)
                )
    return chosen_variable(path, variables, options, channels, unreadable)


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Array | None]]:
    """Each numeric array in `value`, and None for what may hide one."""
    if type(value).__name__ == "MatlabOpaque":
        if b"string" not in value.item() and "string" not in value.item():
            yield "a MATLAB object, such as a table or a timeseries,", None
    elif not isinstance(value, np.ndarray) or type(value).__name__ == "MatlabFunction":
        return
    elif value.dtype.kind in "iufc":
        yield name, value
    elif value.dtype.kind in "OV" and value.size > MOST_ELEMENTS:
        yield name, None
    elif value.dtype.kind in "OV":
        for index, element in enumerate(value.ravel("F"), 1):
            if not value.dtype.names:
                yield from _arrays(f"{name}{{{index}}}", element)
            for field in value.dtype.names or ():
                owner = name if value.size == 1 else f"{name}({index})"
                yield from _arrays(f"{owner}.{field}", element[field])
