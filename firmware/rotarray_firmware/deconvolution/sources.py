"""Folds the truncated inverse of a Toeplitz matrix into a table, and renders the C around it."""

import warnings
from dataclasses import dataclass

import numpy as np

from rotarray.design.identifiers import check_identifier
from rotarray.errors import InputError, RotarrayWarning
from rotarray.linalg.toeplitz import ToeplitzVSV
from rotarray.support.arguments import Array
from rotarray_codegen.templates import render

LONGEST_SIGNAL = 2048
ROUNDING_UNIT = 2.0**-24
# Leaves the signal room on either side within float32's range.
GAIN_RANGE = (1e-25, 1e25)
NOTICEABLE_ERROR = 0.01
VALUES_PER_LINE = 5


@dataclass(frozen=True)
class _Triangle:
    """The lower triangle of a symmetric block, row by row, as lines of C literals."""

    name: str
    order: int
    count: int
    lines: list[str]


def restoration_sources(decomposition: ToeplitzVSV, name: str = "deblur") -> dict[str, str]:
    """A C library that does `decomposition.solve`, an example and a README, by relative path.

    The board gets the product G = V_S·S̄⁻¹·V_Sᵀ rather than its factors: G is the smaller, needs
    no division, and does not pass the growth of an unpivoted factor on to float32.
    """
    row = decomposition.first_row
    length = len(row)
    check_restorable(name, row)
    inverse = decomposition.solve(np.eye(length)).real
    gain = float(np.abs(inverse).sum(axis=1).max())
    _check_gain(decomposition, gain)
    folded = _folded(inverse)
    middle = (length + 1) // 2
    if np.abs(folded[:middle, middle:]).max(initial=0) > ROUNDING_UNIT * gain:
        raise InputError(
            f"at the tolerance {decomposition.tol:g}, rounding errors decide which eigenvalues "
            "are kept. Raise the tolerance."
        )
    blocks = {"even": folded[:middle, :middle], "odd": folded[middle:, middle:]}
    triangles = [_triangle(part, block) for part, block in blocks.items()]
    context = {
        "name": name,
        "NAME": name.upper(),
        "length": length,
        "rank": decomposition.rank,
        "tolerance": f"{decomposition.tol:g}",
        "kernel": ", ".join(f"{value:.6g}" for value in np.trim_zeros(row.real, "b")),
        "gain": f"{gain:.3g}",
        "error": f"{ROUNDING_UNIT * gain:.1e}",
        "triangles": triangles,
        "table_bytes": 4 * sum(triangle.count for triangle in triangles),
        "products": sum(triangle.order**2 for triangle in triangles),
    }
    templates = {
        f"c/{name}.h": "restore.h.j2",
        f"c/{name}.c": "restore.c.j2",
        "example/main.c": "main.c.j2",
        "README.md": "README.md.j2",
    }
    return {path: render(__package__, template, **context) for path, template in templates.items()}


def check_restorable(name: str, first_row: Array) -> None:
    """The checks that need no decomposition, so that a job can fail before it starts."""
    check_identifier(name)
    if first_row.imag.any():
        raise InputError("C is generated for real kernels only. Give a real kernel.")
    if not 2 <= len(first_row) <= LONGEST_SIGNAL:
        raise InputError(
            f"C is generated for signals of 2 to {LONGEST_SIGNAL} samples, not {len(first_row)}; "
            "its table takes length² bytes. Give a signal of the length that the board will see."
        )


def _check_gain(decomposition: ToeplitzVSV, gain: float) -> None:
    if decomposition.rank == 0:
        raise InputError("the rank is 0, so the C would return only zeros. Lower the tolerance.")
    if not GAIN_RANGE[0] < gain < GAIN_RANGE[1]:
        raise InputError(
            f"restoring has a gain of {gain:.1e}, too near the end of float32's range. "
            "Scale the kernel and the tolerance so that the kernel's peak is near 1."
        )
    relative_error = ROUNDING_UNIT * gain * 2 * np.abs(decomposition.first_row).sum()
    if relative_error > NOTICEABLE_ERROR:
        warnings.warn(
            f"float32 rounding in the C can reach {relative_error:.1g} of the restored signal's "
            "peak. Raise the tolerance.",
            RotarrayWarning,
            stacklevel=3,
        )


def _folded(inverse: Array) -> Array:
    """B with G = F·B·F, where F is the C's `fold`.

    G reads the same from either end, as T does, so it maps even signals to even ones and odd to
    odd: B has two symmetric blocks.
    """
    length = len(inverse)
    near = np.arange(length // 2)
    far = length - 1 - near
    folded = inverse.copy()
    for side in (folded, folded.T):
        side[near], side[far] = (side[near] + side[far]) / 2, (side[near] - side[far]) / 2
    return folded


def _triangle(name: str, block: Array) -> _Triangle:
    values = ((block + block.T) / 2)[np.tril_indices(len(block))].astype(np.float32)
    # Subnormal constants are slow on some processors, and far below the rounding error.
    values[np.abs(values) < np.finfo(np.float32).tiny] = 0
    literals = [f"{value: .8e}f," for value in values.tolist()]
    lines = [
        " ".join(literals[start : start + VALUES_PER_LINE])
        for start in range(0, len(literals), VALUES_PER_LINE)
    ]
    return _Triangle(name, len(block), len(values), lines)
