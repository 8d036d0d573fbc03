"""Running one engine over first rows, for `rotarray track`."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rotarray.blocks.toeplitz import Factors, ToeplitzDesign
from rotarray.blocks.toeplitz.accuracy import float_factors
from rotarray.errors import RotarrayWarning
from rotarray.recordings import ReadOptions, Recording
from rotarray.support.files import FileName, check_output
from rotarray.support.progress import Progress, silent
from rotarray_flow.support.inputs import Source, source_files
from rotarray_flow.support.trace_file import write_traces
from rotarray_flow.toeplitz.engines import open_engine
from rotarray_flow.toeplitz.first_rows import blocks, open_first_rows


@dataclass
class FactorSummary:
    """Counts of matrices. Those with a flag are not counted as indefinite."""

    matrices: int = 0
    indefinite: int = 0
    overflows: int = 0
    singular: int = 0

    def __str__(self) -> str:
        return (
            f"Factored {self.matrices:,} {'matrix' if self.matrices == 1 else 'matrices'}: "
            f"{self.indefinite:,} indefinite, {self.overflows:,} with the overflow flag and "
            f"{self.singular:,} with the singular flag."
        )

    def counting(self, found: Iterator[Factors]) -> Iterator[Factors]:
        for factors in found:
            is_mixed = np.ptp(factors.signs, axis=1) != 0
            self.matrices += len(is_mixed)
            self.indefinite += int((is_mixed & ~factors.flagged).sum())
            self.overflows += int(factors.overflow[:, -1].sum())
            self.singular += int(factors.singular[:, -1].sum())
            yield factors


def track(
    design: ToeplitzDesign,
    recording: Source,
    out: FileName,
    *,
    engine: str = "model",
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> FactorSummary:
    """Factor each first row with the design's shift, and store the `Factors` in the NPZ `out`."""
    check_output(out, (".npz",), *source_files(recording))
    first_rows, summary = open_first_rows(recording, reading, design.order), FactorSummary()
    with closing(_factors(design, first_rows, engine, progress)) as found:
        write_traces(Path(out), summary.counting(found))
    if summary.overflows or summary.singular:
        warnings.warn(
            "a flag was raised, so the rows of R from there on are not to be trusted. "
            "`rotarray explore` finds the words, or the shift, that these first rows need.",
            RotarrayWarning,
            stacklevel=2,
        )
    return summary


def _factors(
    design: ToeplitzDesign, first_rows: Recording, name: str, progress: Progress
) -> Generator[Factors, None, None]:
    pieces = blocks(first_rows, progress, "factoring")
    if name == "float":
        yield from (float_factors(block, np.full(len(block), design.shift)) for block in pieces)
        return
    progress(f"starting the {name} engine", 0, 0)
    with open_engine(name, design) as engine:
        yield from map(engine.factor, pieces)
