"""A shifted RᴴDR factor as an approximate inverse, and the eigenvectors that it finds near 0."""

import math

import numpy as np
import scipy.linalg

from rotarray.linalg.toeplitz.matrix import EPSILON, Toeplitz
from rotarray.linalg.toeplitz.schur import Sweep, rounding_error, sweep
from rotarray.support.arguments import Array

# Eigenvalues within this many shifts of 0 are found one by one. On all others the shifted factor
# is then a good inverse: a step of refinement leaves at most 2/31 of the error.
RESOLVED_SHIFTS = 32
EXTRA_VECTORS = 6
ITERATIONS_PER_BLOCK = 12
# A residual that has stopped falling is accepted up to this many times the goal.
STALL_ALLOWANCE = 100
# A block that is wider than both of these takes longer than LAPACK's whole eigendecomposition.
NARROW_BLOCK = 64
WIDEST_SHARE = 1 / 32


def _stable_sweep(
    matrix: Toeplitz, centre: float, direction: int, factor: Array | None = None
) -> tuple[float, Sweep]:
    """Factor T + direction·(centre + margin)·I with a small margin that exceeds the error.

    The error near a singular leading block falls as 1/margin, so each trial aims at twice the
    geometric mean of the two.
    """
    margin = rounding_error(matrix.order, energy=4 * matrix.order * max(1, centre))
    while (result := sweep(matrix.row, direction * (centre + margin), factor)).error > margin:
        margin *= min(2 * math.sqrt(result.error / margin), 1000)
    return margin, result


class ShiftedInverse:
    """(T + shift·I)⁻¹ for a scaled matrix, with the shift as small as stability allows."""

    def __init__(self, matrix: Toeplitz) -> None:
        self._factor = np.zeros((matrix.order, matrix.order), matrix.row.dtype)
        self.shift, result = _stable_sweep(matrix, 0.0, 1, self._factor)
        self._signs = result.signs[:, np.newaxis]

    def times(self, block: Array) -> Array:
        half = scipy.linalg.solve_triangular(
            self._factor, block.conj(), trans="T", check_finite=False
        ).conj()
        return scipy.linalg.solve_triangular(self._factor, self._signs * half, check_finite=False)


def eigenpairs_near_zero(
    matrix: Toeplitz, inverse: ShiftedInverse, radius: float
) -> tuple[Array, Array]:
    """Eigenvalues of the scaled matrix by rising magnitude, and their vectors as columns.

    Every eigenvalue within `radius` of 0 is among them, as is every one that the shift blurs.
    """
    radius = max(radius, RESOLVED_SHIFTS * inverse.shift)
    count, reach = _count_within(matrix, radius)
    if count == 0:
        return np.empty(0), np.empty((matrix.order, 0), matrix.row.dtype)

    generator = np.random.default_rng(0)
    block = np.empty((matrix.order, 0), matrix.row.dtype)
    width = count + max(EXTRA_VECTORS, count // 6)
    while width < min(matrix.order / 2, max(NARROW_BLOCK, WIDEST_SHARE * matrix.order)):
        fresh = generator.standard_normal((matrix.order, width - block.shape[1]))
        block, converged = _iterate(
            matrix, inverse, np.hstack([block, inverse.times(fresh)]), count, reach
        )
        if converged:
            wanted = block[:, :count]
            values, rotation = _eigh_by_magnitude(wanted.conj().T @ matrix.times(wanted))
            return values, wanted @ rotation
        width *= 2  # The block ends inside a cluster.

    # Here k is a fixed share of n, so O(n³) is O(k·n²).
    values, vectors = _eigh_by_magnitude(matrix.dense())
    return values[:count], vectors[:, :count].copy()


def _count_within(matrix: Toeplitz, radius: float) -> tuple[int, float]:
    """Count by Sylvester's law of inertia: all eigenvalues within `radius`, none beyond `reach`."""
    margin_up, raised = _stable_sweep(matrix, radius, 1)
    margin_down, lowered = _stable_sweep(matrix, radius, -1)
    count = np.count_nonzero(lowered.signs < 0) - np.count_nonzero(raised.signs < 0)
    return int(count), radius + 2 * max(margin_up, margin_down)


def _iterate(
    matrix: Toeplitz, inverse: ShiftedInverse, block: Array, count: int, reach: float
) -> tuple[Array, bool]:
    """Block inverse iteration until the first `count` columns span an invariant subspace.

    The factor is applied to residuals taken with T itself, so neither its shift nor its rounding
    errors limit the accuracy.
    """
    width = block.shape[1]
    goal = 8 * EPSILON * matrix.norm * math.sqrt(count)
    previous = math.inf
    for _ in range(ITERATIONS_PER_BLOCK):
        basis = scipy.linalg.qr(block, mode="economic", check_finite=False)[0]
        image = matrix.times(basis)
        # Keep the directions that T shrinks most. Ritz values would mislead: a mixture of the
        # vectors of λ and −λ has a small one.
        _, gains, right = np.linalg.svd(np.linalg.qr(image, mode="r"))
        smallest = right[::-1][:width].conj().T
        basis, image = basis @ smallest, image @ smallest
        error = float(np.linalg.norm(_outside(basis[:, :count], image[:, :count])))
        stalled = previous / 2 < error <= STALL_ALLOWANCE * goal
        if gains[-count] <= reach and (error <= goal or stalled):
            return basis, True
        previous = error
        block = np.hstack([basis, inverse.times(_outside(basis, image))])
    return basis, False


def refined_solve(matrix: Toeplitz, inverse: ShiftedInverse, excluded: Array, rhs: Array) -> Array:
    """Solve T·x = rhs in the complement of the eigenvectors from `eigenpairs_near_zero`."""
    solution = np.zeros_like(rhs)
    residual = rhs
    previous = np.full(rhs.shape[1], np.inf)
    active = np.ones(rhs.shape[1], bool)
    while active.any():
        step = _outside(excluded, inverse.times(_outside(excluded, residual)))
        solution += step
        size = np.abs(step).max(axis=0)
        active &= (size < previous / 2) & (size > EPSILON * np.abs(solution).max(axis=0))
        previous = size
        residual = rhs - matrix.times(solution)
    return solution


def _outside(basis: Array, block: Array) -> Array:
    """The part of `block` that is orthogonal to the orthonormal columns of `basis`."""
    return np.asarray(block - basis @ (basis.conj().T @ block))


def _eigh_by_magnitude(hermitian: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(hermitian)
    order = np.argsort(np.abs(values))
    return values[order], vectors[:, order]
