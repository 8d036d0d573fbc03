"""Reading where an array's elements stand."""

import re
from pathlib import Path

import numpy as np

from rotarray.recordings import ReadOptions, open_recording
from rotarray.recordings.formats import open_matrix
from rotarray.support.arguments import Array
from rotarray.support.files import FileName

_AXIS = re.compile(r"(?<![a-z])[xyz](?![a-z])")


def read_positions(path: FileName) -> Array:
    """Elements × coordinates from a table in any format that recordings come in.

    The columns are x, y and z in that order, unless a header names them.
    """
    # Read on its side, so that an evenly rising x is not taken for a time column.
    options = ReadOptions(channels_in="rows")
    table = open_recording(path, options).read().T
    labels = open_matrix(Path(path), options, None, None).labels
    named = {axis[0]: k for k, label in enumerate(labels) if (axis := _AXIS.search(label.lower()))}
    if not named:
        return table.T if len(table) == 1 else table
    zeros = np.zeros(len(table))
    return np.column_stack([table[:, named[axis]] if axis in named else zeros for axis in "xyz"])
