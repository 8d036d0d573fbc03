"""The array's errors, and their worst case to first order, which docs/arithmetic.md derives."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.toeplitz.engine import Factors
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.linalg.toeplitz.schur import sweep

Floats = NDArray[np.float64]

ROOT_ERROR = 1.25
"""The reciprocal square root's largest relative error, in LSBs of a coefficient."""
LINEAR_SHARE = 0.25
"""First order holds while a coefficient's bound is below this share of its distance from ±1."""


class ErrorBounds(NamedTuple):
    """Bounds for the largest leading block that first order describes; its order m may be 0."""

    reflection: Floats
    """(m − 1,) On each reflection coefficient's distance from the exact one."""
    residual: Floats
    """(m, m) On |RᵀDR − T|, in the first row's units."""


class _Step(NamedTuple):
    """Both generator rows after one exact rotation, and how far the array's words may be off."""

    ratio: float
    upper: Floats
    lower: Floats
    error: Floats


def float_factors(first_rows: Floats, shifts: Floats) -> Factors:
    """[matrix, lag] and [matrix] in double precision. Only a pivot of exactly 0 raises a flag."""
    count, order = first_rows.shape
    triangles, reflection = np.zeros((count, order, order)), np.zeros((count, order - 1))
    signs = np.ones((count, order), np.int8)
    for index, (row, shift) in enumerate(zip(first_rows, shifts, strict=True)):
        result = sweep(row, float(shift), triangles[index])
        signs[index, result.signs < 0], reflection[index] = -1, result.reflection
    singular = np.diagonal(triangles, axis1=1, axis2=2) == 0
    return Factors(triangles, signs, reflection, np.zeros_like(singular), singular)


def shifted_rows(first_rows: Floats, shifts: Floats | float) -> Floats:
    """The first rows of T + shift·I."""
    return np.asarray(first_rows + np.multiply.outer(shifts, np.eye(first_rows.shape[-1])[0]))


def residual(factors: Factors, rows: Floats) -> Floats:
    """|RᵀDR − T| for the matrices with these first rows, which include their shifts."""
    lags = np.arange(rows.shape[-1])
    product = factors.R.mT @ (factors.signs[..., None] * factors.R)
    return np.asarray(np.abs(product - rows[..., np.abs(lags[:, None] - lags)]))


def error_bounds(plan: ToeplitzPlan, first_row: Floats, shift: float) -> ErrorBounds:
    """The bounds for a first row and a shift before quantisation, where no flag is raised."""
    scale = plan.design.full_scale
    steps = _exact_steps(plan, shifted_rows(first_row, shift) / scale)
    if not steps:
        return ErrorBounds(np.zeros(0), np.zeros((0, 0)))
    with np.errstate(over="ignore", invalid="ignore"):
        moved = _propagated(steps)
    sizes = np.abs([step.ratio for step in steps[1:]])
    order = 1 + int(np.cumprod(moved < LINEAR_SHARE * np.abs(1 - sizes)).sum())
    # A coefficient is made with the pivot's reciprocal from before the pivot was rounded.
    relative = [step.error[0] / step.upper[0] for step in steps[:-1]]
    made = sizes * np.add(relative, ROOT_ERROR * plan.coefficient.lsb) + plan.reflection.lsb / 2
    return ErrorBounds((moved + made)[: order - 1], scale * _residual(steps, order))


def _exact_steps(plan: ToeplitzPlan, row: Floats) -> list[_Step]:
    """The recursion in double precision, up to the first pivot below one LSB."""
    lsb, coefficient_lsb = plan.word.lsb, plan.coefficient.lsb

    def step(ratio: float, upper: Floats, lower: Floats, before: Floats) -> _Step:
        after = np.maximum(np.abs(upper), np.abs(lower))
        error = lsb / 2 + coefficient_lsb * ((ROOT_ERROR + 0.5) * after + before / 2)
        return _Step(ratio, upper, lower, error)

    if abs(row[0]) < lsb:
        return []
    root = math.copysign(math.sqrt(abs(row[0])), row[0])
    first = step(0.0, row / root, row / root, np.abs(row))
    first.error[:] += np.r_[lsb, np.full(len(row) - 1, lsb / 2)] / abs(root)
    steps = [first]
    for _ in row[1:]:
        upper, lower = steps[-1].upper[:-1], steps[-1].lower[1:]
        if abs(upper[0] ** 2 - lower[0] ** 2) < lsb:
            break
        ratio = lower[0] / upper[0]
        before = np.maximum(np.abs(upper), np.abs(lower))
        steps.append(step(ratio, *_rotated(upper, lower, ratio), before))
    return steps


def _rotated(upper: Floats, lower: Floats, ratio: float) -> tuple[Floats, Floats]:
    cosine = math.copysign(math.sqrt(abs(1 - ratio**2)), 1 - ratio**2)
    return (upper - ratio * lower) / cosine, (lower - ratio * upper) / cosine


def _propagated(steps: list[_Step]) -> Floats:
    """Σ |∂ρ/∂word|·error over every stored word, for each ρ, by the chain rule from the end."""
    count = len(steps) - 1
    by_upper = by_lower = np.zeros((count, len(steps[-1].upper)))
    total = np.zeros(count)
    for index in reversed(range(count)):
        before, (ratio, upper, lower, _) = steps[index], steps[index + 1]
        by_ratio = (by_upper @ lower + by_lower @ upper) / (ratio**2 - 1)
        by_ratio[index] = 1
        by_upper, by_lower = _rotated(by_upper, by_lower, ratio)  # It is its own transpose.
        by_upper[:, 0] -= by_ratio * ratio / before.upper[0]
        by_lower[:, 0] += by_ratio / before.upper[0]
        by_upper, by_lower = np.pad(by_upper, ((0, 0), (0, 1))), np.pad(by_lower, ((0, 0), (1, 0)))
        total += (np.abs(by_upper) + np.abs(by_lower)) @ before.error
    return total


def _residual(steps: list[_Step], order: int) -> Floats:
    """Each step perturbs T − Z·T·Zᵀ, and T sums that along its diagonals."""
    sizes, errors = np.zeros((2, order, order))
    for index, step in enumerate(steps[:order]):
        sizes[index, index:] = (np.abs(step.upper) + np.abs(step.lower))[: order - index]
        errors[index, index:] = step.error[: order - index]
    bound = sizes.T @ errors + errors.T @ sizes
    for index in range(1, order):
        bound[index, 1:] += bound[index - 1, :-1]
    return np.asarray(bound)
