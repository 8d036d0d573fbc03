"""The array's cocotb bench. It carries the model's answers, so it needs cocotb alone."""

from pathlib import Path

import numpy as np

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.model import ToeplitzModel
from rotarray.blocks.toeplitz.stimuli import corner_cases
from rotarray_hdl.blocks.toeplitz.sources import render_for, rtl_files
from rotarray_hdl.blocks.toeplitz.timing import cycles_per_matrix
from rotarray_hdl.simulators import read_sources, run_bench_files

_BENCH_CYCLES = 1500
"""The bench takes as many corner cases as fit, and two at least."""


def hdl_files(design: ToeplitzDesign) -> dict[str, str]:
    """The Verilog in rtl/, and its bench in tb/."""
    return rtl_files(design) | _bench_files(design)


def run_benches(design: ToeplitzDesign, simulator: str, folder: Path | None = None) -> list[str]:
    """Run a fresh bench on the design's Verilog, or on `folder`/rtl; name the tests that passed."""
    verilog = rtl_files(design) if folder is None else read_sources(folder)
    return run_bench_files(verilog | _bench_files(design), simulator)


def _bench_files(design: ToeplitzDesign) -> dict[str, str]:
    return {
        "tb/test_array.py": render_for(design, "test_array.py"),
        "tb/array_vectors.txt": _vectors(design),
    }


def _vectors(design: ToeplitzDesign) -> str:
    model = ToeplitzModel(design)
    count = max(2, _BENCH_CYCLES // cycles_per_matrix(model.plan))
    # Zeros come last: they raise a flag at once, which the bench's last reset must clear.
    first_rows, shifts = (
        np.concatenate([words[:count], 0 * words[:1]]) for words in corner_cases(model.plan)
    )
    codes = model.factor_codes(first_rows, shifts)
    lines = []
    for matrix, shift in enumerate(shifts):
        lines.append([shift, *first_rows[matrix]])
        rows = np.split(codes.rows[matrix], np.cumsum(range(design.order, 1, -1)))
        heads = zip(
            codes.signs[matrix], [0, *codes.reflection[matrix]], codes.flags[matrix], strict=True
        )
        lines += [[*head, *row] for head, row in zip(heads, rows, strict=True)]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
