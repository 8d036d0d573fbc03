"""The survey's methods (sections 3 to 7): from a data matrix and the noise to a filter bank.

The data matrix A is the Hankel matrix over √m, so that AᵀA estimates the covariance.
"""

from collections.abc import Callable
from typing import TypedDict

import numpy as np

from rotarray.linalg.dense import qr, solve_triangle
from rotarray.linalg.pairs import ULLVResult, gsvd, ulliv, ullv
from rotarray.linalg.results import ULVResult, URVResult
from rotarray.linalg.utv import QUICK_ITERATIONS, ulv, urv
from rotarray.linalg.vsv import vsv
from rotarray.noise_reduction.filters import FilterBank, gains_for
from rotarray.noise_reduction.noise import Noise
from rotarray.noise_reduction.options import DenoiseOptions
from rotarray.support.arguments import Array

REFINEMENTS = 1
"""Speech has no gap at the threshold, so an unrefined triangle mixes signal and noise."""


class RankRule(TypedDict):
    """The keywords that decide a rank-revealing decomposition's rank."""

    tol: float | None
    rank: int | None
    refinements: int
    iterations: int


def rank_rule(noise_level: float, options: DenoiseOptions, largest: int) -> RankRule:
    """The safeguarded threshold, or the fixed rank up to `largest`."""
    return {
        "tol": options.safety * noise_level if options.rank is None else None,
        "rank": None if options.rank is None else min(options.rank, largest),
        "refinements": REFINEMENTS,
        "iterations": QUICK_ITERATIONS,
    }


def filters_for(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    """The filters of `options.method` for one block."""
    return _METHODS[options.method](A, noise, options)


def utv_filters(found: ULVResult | URVResult, noise: Noise, options: DenoiseOptions) -> FilterBank:
    """Equation 79."""
    k = found.rank
    triangle = found.L if isinstance(found, ULVResult) else found.R
    gains, turn = _diagonalised_gain(triangle[:k, :k] / noise.level, options)
    basis = found.V[:, :k] @ turn
    return FilterBank(basis, gains, basis)


def ullv_filters(found: ULLVResult, options: DenoiseOptions) -> FilterBank:
    """Equation 85; and for noise of rank p < n, the pairs that pass what is free of it."""
    k, p, L_A, V = found.rank, found.rank_b, found.L_A, found.V
    analysis = np.hstack([solve_triangle(found.L.T, V[:, :p].T, lower=False).T, V[:, p:]])
    synthesis = np.hstack([V[:, :p] @ found.L.T, V[:, p:]])
    if p < len(V):
        # Equation 65 keeps L_A's last rows whole: what the clean columns predict is signal too.
        prediction = np.linalg.lstsq(L_A[p:, p:], L_A[p:, :p], rcond=1e-8)[0]
        analysis[:, :p] -= analysis[:, p:] @ prediction
        synthesis[:, p:] += synthesis[:, :p] @ prediction.T
    gains, turn = _diagonalised_gain(L_A[:k, :k], options)
    return FilterBank(
        np.hstack([analysis[:, p:], analysis[:, :k] @ turn]),
        np.concatenate([np.ones(len(V) - p), gains]),
        np.hstack([synthesis[:, p:], synthesis[:, :k] @ turn]),
    )


def _diagonalised_gain(block: Array, options: DenoiseOptions) -> tuple[Array, Array]:
    """Table 2's Ψ = Y·diag(μ)·Yᵀ as μ and Y, for a signal block in units of the noise."""
    _, values, turn = np.linalg.svd(block)
    return gains_for(values**2, options), turn.T


def _truncated(
    analysis: Array, ratios: Array, synthesis: Array, options: DenoiseOptions, clean: int = 0
) -> FilterBank:
    """The leading pairs, of which `clean` are free of noise and count towards no fixed rank."""
    k = int((ratios > options.safety**2).sum()) if options.rank is None else clean + options.rank
    return FilterBank(analysis[:, :k], gains_for(ratios[:k], options), synthesis[:, :k])


def _right_singular(A: Array) -> tuple[Array, Array]:
    """σ² and V. Squaring loses only directions 150 dB down, and is several times faster."""
    powers, V = np.linalg.eigh(A.T @ A)
    return powers[::-1], V[:, ::-1]


def _svd(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    powers, V = _right_singular(A / noise.level)
    return _truncated(V, powers, V, options)


def _prewhiten(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    powers, V = _right_singular(A @ noise.whitener)
    return _truncated(noise.whitener @ V, powers, noise.root.T @ V, options)


def _gsvd(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    """Equations 54 and 63 at once: a direction without noise has an infinite ratio."""
    found = gsvd(qr(A, with_q=False)[1], noise.narrow_root)
    ratios = (found.c / np.maximum(found.s, 1e-100)) ** 2
    clean = max(len(ratios) - len(noise.narrow_root), 0)
    return _truncated(np.linalg.pinv(found.X).T, ratios, found.X, options, clean)


def _ulv(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    rule = rank_rule(noise.level, options, A.shape[1])
    return utv_filters(ulv(A, compute_u=False, **rule), noise, options)


def _urv(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    rule = rank_rule(noise.level, options, A.shape[1])
    return utv_filters(urv(A, compute_u=False, **rule), noise, options)


def _vsv(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    """A square Hankel matrix is symmetric (section 4.2); of a tall one, AᵀA is."""
    rows, order = A.shape
    A = A / noise.level
    if rows == order:
        found = vsv(A, **rank_rule(1.0, options, order))
    else:
        found = vsv(A.T @ A, **rank_rule(options.safety, options, order))
    k = found.rank
    _, values, turn = np.linalg.svd(found.S[:k, :k])
    basis = found.V[:, :k] @ turn.T
    return FilterBank(basis, gains_for(values**2 if rows == order else values, options), basis)


def _ullv(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    rule = rank_rule(1.0, options, A.shape[1])
    return ullv_filters(ullv(A, noise.root, compute_u=False, **rule), options)


def _ulliv(A: Array, noise: Noise, options: DenoiseOptions) -> FilterBank:
    p = len(noise.narrow_root)
    found = ulliv(A, noise.narrow_root, rank_b=p, compute_u=False, **rank_rule(1.0, options, p))
    return ullv_filters(found, options)


_METHODS: dict[str, Callable[[Array, Noise, DenoiseOptions], FilterBank]] = {
    "auto": _prewhiten,
    "svd": _svd,
    "ulv": _ulv,
    "urv": _urv,
    "vsv": _vsv,
    "prewhiten": _prewhiten,
    "gsvd": _gsvd,
    "ullv": _ullv,
    "ulliv": _ulliv,
}
