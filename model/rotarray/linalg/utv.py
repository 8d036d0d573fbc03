"""The rank-revealing ULV and URV decompositions (UTV Tools, section 3)."""

from typing import Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.linalg.deflation import Deflation, deflate
from rotarray.linalg.dense import frobenius, lq, ql, stopping_rule, unit_of
from rotarray.linalg.estimators import LARGEST_METHODS, SMALLEST_METHODS
from rotarray.linalg.low_rank import Peeling, peel
from rotarray.linalg.margin import stated
from rotarray.linalg.results import ULVResult, URVResult
from rotarray.linalg.rotations import adjoint, single_factors
from rotarray.support.arguments import Array, as_count, as_matrix, as_tolerance, check_choice

_DEFAULT_ESTIMATOR = {
    "high-rank": "ccvl",
    "high-rank-alternative": "inverse",
    "low-rank": "lanczos",
    "low-rank-cold": "lanczos",
}
_DEFAULT_ITERATIONS = {"ccvl": 2, "inverse": 5, "power": 5, "lanczos": 5}
_CLOSER_LOOK = 16
QUICK_ITERATIONS = _DEFAULT_ITERATIONS["ccvl"]
"""As `iterations`: the default method with no closer look, for data that have no gap to find."""


class Options(TypedDict, total=False):
    """The keywords that choose the algorithm; `ulv` describes them."""

    rank: int | None
    method: Literal["high-rank", "high-rank-alternative", "low-rank", "low-rank-cold"]
    estimator: Literal["ccvl", "inverse", "power", "lanczos"]
    iterations: int
    refinements: int
    refine_tol: float


def ulv(
    A: ArrayLike, tol: float | None = None, *, compute_u: bool = True, **options: Unpack[Options]
) -> ULVResult:
    """A = U·L·Vᴴ, with the rank revealed in the lower triangular L. Best for the null space.

    For an m × n matrix and p = min(m, n), U is m × p, L is p × p and V is n × p.

    Args:
        tol: The rank counts the singular values above it. The default is A's rounding level.
        compute_u: False saves the work of forming U.
        rank: A fixed rank, instead of `tol`.
        method: "high-rank" (Stewart's, the default) and "high-rank-alternative" take O(n²) for
            each small singular value; "low-rank" and "low-rank-cold" for each large one. The
            cold start skips the first triangularisation: its U and V are square, and its m × n
            middle factor is block triangular.
        estimator: "ccvl" or "inverse" for high rank, "lanczos" or "power" for low rank.
        iterations: The estimator's steps for each singular value. By default a few, and 16 more
            for an estimate within a factor 2 of `tol`.
        refinements: The most refinement steps for each singular value; none by default.
        refine_tol: High rank only. A row's refinement stops below refine_tol·‖A‖_F.
    """
    return _reveal(as_matrix(A), tol, options, with_u=compute_u, with_v=True)


def urv(
    A: ArrayLike, tol: float | None = None, *, compute_u: bool = True, **options: Unpack[Options]
) -> URVResult:
    """A = U·R·Vᴴ, with the rank revealed in the upper triangular R. Best for the range.

    Shapes and options are those of `ulv`.
    """
    found = _reveal(adjoint(as_matrix(A)), tol, options, with_u=True, with_v=compute_u)
    return URVResult(found.rank, found.V, adjoint(found.L), found.U, found.tol)


def _reveal(
    A: Array, tol: float | None, options: Options, *, with_u: bool, with_v: bool
) -> ULVResult:
    """An outer factor that is not wanted has no rows."""
    unit = unit_of(A)
    tol, lowest = stopping_rule(A, tol, options.get("rank"))
    how = _plan(A, unit, tol, lowest, options)
    A = A / unit
    cold = options.get("method") == "low-rank-cold"
    left = right = None
    if cold:
        L = A
    elif A.shape[0] >= A.shape[1]:
        left, L = ql(A, with_u)
    else:
        L, right = lq(A)
    m, n = L.shape
    Uh, Vh = np.eye(m, m * with_u, dtype=A.dtype), np.eye(n, n * with_v, dtype=A.dtype)
    f = single_factors(Uh, L, Vh)
    rank = deflate(f, n, how) if isinstance(how, Deflation) else peel(f, how, triangular=not cold)
    U, V = _outer_factor(left, f.Uh), _outer_factor(right, f.Vh)
    return ULVResult(rank, U, f.L * unit, V, stated(tol))


def _outer_factor(first: Array | None, rotations: Array) -> Array:
    turned = rotations.conj().T
    return turned if first is None or len(turned) == 0 else first @ turned


def _plan(A: Array, unit: float, tol: float, lowest: int, options: Options) -> Deflation | Peeling:
    """Check the options, and express them for A/unit."""
    for name in options:
        check_choice(name, "an option", list(Options.__annotations__))
    method = options.get("method", "high-rank")
    check_choice(method, "method", _DEFAULT_ESTIMATOR)
    high = method.startswith("high")
    estimator = options.get("estimator", _DEFAULT_ESTIMATOR[method])
    check_choice(estimator, f"{method}'s estimator", SMALLEST_METHODS if high else LARGEST_METHODS)
    iterations = options.get("iterations", _DEFAULT_ITERATIONS[estimator])
    iterations = as_count(iterations, "iterations", int(estimator != "ccvl"))
    refinements = as_count(options.get("refinements", 0), "refinements")
    closer_look = 0 if "iterations" in options else _CLOSER_LOOK
    if not high:
        if "refine_tol" in options:
            raise InputError("refine_tol is for the high-rank methods. Set refinements alone.")
        return Peeling(tol / unit, lowest, estimator, iterations, refinements, closer_look)
    refine_tol = as_tolerance(options.get("refine_tol", 0.0), "refine_tol")
    return Deflation(
        tol=tol / unit,
        lowest=lowest,
        use_ccvl=estimator == "ccvl",
        iterations=iterations,
        refine_by_qr=method == "high-rank",
        refinements=refinements,
        refine_above=refine_tol * frobenius(A) / unit,
        closer_look=closer_look,
    )
