"""Canonical angles between subspaces."""

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_numbers


def canonical_angles(A: ArrayLike, B: ArrayLike) -> Array:
    """The angles between the column spaces of A and B, in radians, smallest first.

    There are as many as the smaller space has dimensions. Each comes from both its sine and its
    cosine, so its error is a few rounding units whether it is near 0 or near π/2.
    """
    return _angles(*_bases(A, B))


def subspace_distance(A: ArrayLike, B: ArrayLike) -> float:
    """‖P_A − P_B‖₂: the sine of the largest angle, or 1 when the dimensions differ."""
    larger, smaller = _bases(A, B)
    if larger.shape != smaller.shape:
        return 1.0
    return float(np.sin(_angles(larger, smaller).max(initial=0)))


def _angles(larger: Array, smaller: Array) -> Array:
    overlap = larger.conj().T @ smaller
    cosines = np.linalg.svd(overlap, compute_uv=False)
    sines = np.linalg.svd(smaller - larger @ overlap, compute_uv=False)[::-1]
    angles: Array = np.arctan2(sines, cosines)
    return angles


def _bases(A: ArrayLike, B: ArrayLike) -> tuple[Array, Array]:
    """Orthonormal bases of the two column spaces, the larger first."""
    first, second = _basis(A, "A"), _basis(B, "B")
    if len(first) != len(second):
        raise InputError(
            f"A has {len(first)} rows and B has {len(second)}. "
            "Give the spanning vectors as columns of equal length."
        )
    return (first, second) if first.shape[1] >= second.shape[1] else (second, first)


def _basis(values: ArrayLike, name: str) -> Array:
    vectors = as_numbers(values, name)
    if vectors.ndim == 1:
        vectors = vectors[:, np.newaxis]
    if vectors.ndim != 2:
        raise InputError(f"{name} must be a vector or a matrix, but has shape {vectors.shape}.")
    U, values, _ = np.linalg.svd(vectors, full_matrices=False)
    rounding = max(vectors.shape) * np.finfo(vectors.dtype).eps * values.max(initial=0)
    basis: Array = U[:, values > rounding]
    return basis
