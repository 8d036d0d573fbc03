"""Reading first rows: one kernel, or a table with a matrix's first row in each line."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rotarray.errors import InputError
from rotarray.recordings import ReadOptions, Recording, as_recording
from rotarray.support.inputs import Source, open_source
from rotarray.support.progress import Progress, silent

_ENTRIES_IN_A_BLOCK = 1 << 18


def open_first_rows(source: Source, reading: ReadOptions | None, order: int) -> Recording:
    """Matrices × lags. A single row or column is one kernel, whose last zeros may be left out."""
    options = reading or ReadOptions()
    upright = replace(options, channels_in=options.channels_in or "columns")
    table = open_source(source, upright, is_complex=False)
    if table.channels == order:
        return table
    if min(table.samples, table.channels) == 1 and table.samples * table.channels <= order:
        kernel = table.read().reshape(1, -1)
        padded = as_recording(np.pad(kernel, ((0, 0), (0, order - kernel.size))))
        padded.name = table.name
        return padded
    cure = ", or say --channels-in rows if each column is one" * (table.samples == order)
    raise InputError(
        f"{table.name} is {table.samples:,} × {table.channels:,}, but the order is {order}. "
        f"Give one kernel of at most {order} entries, or a first row of {order} in each line{cure}."
    )


def blocks(
    first_rows: Recording, progress: Progress = silent, stage: str = ""
) -> Iterator[NDArray[np.float64]]:
    """As many first rows at a time as keep their factors small."""
    size = max(1, _ENTRIES_IN_A_BLOCK // first_rows.channels**2)
    for index, block in enumerate(first_rows.blocks(size)):
        progress(stage, index * size, first_rows.samples)
        yield block
