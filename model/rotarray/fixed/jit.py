"""Compiling the machine's functions, and choosing between integer and float versions."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from rotarray.blocks.tracker.plan import DITHER_STEP
from rotarray.blocks.tracker.program import DONE
from rotarray.blocks.tracker.schedule import Condition, Step

Function = TypeVar("Function", bound=Callable[..., Any])

Number = tuple[Any, Any]
Rotation = tuple[Any, Any, Any, Any]
"""Cosine and sine, real and imaginary; or CORDIC's two phases, its angle, and 0 for none."""
Array = Any
Constants = Any
"""One record of `CONSTANTS`."""

CONSTANTS = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("length", "period", "input_shift", "rounds", "factor_bits", "factor_max"),
            *("basis_fraction", "basis_max", "coefficient_fraction", "decay_code", "decay_shift"),
            *("mantissa_bits", "index_bits", "offset_bits", "seed_fraction", "inverse_fraction"),
            *("has_newton_step", "stages", "guard_bits", "pivot_bits", "refill_code"),
        )
    ]
    + [("decay", np.float64), ("table", np.int64, 193)]
    # These lists end at their first zero.
    + [(name, np.int64, 24) for name in ("hyperbolic_shifts", "circular_scaling")]
    + [("hyperbolic_scaling", np.int64, 24)],
    align=True,
)

# Nothing here allocates, and without reference counts an array view costs nothing.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def entry_point(function: Function, variant: str = "") -> Function:
    """Compile a function that Python calls, and cache it on disk.

    Numba watches only the function's own file, so the cache's name carries a digest of all that
    is compiled into it. Give each signature its own `variant`: two processes that add different
    signatures to one cache at the same time can mix them up.
    """
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{variant}_{_source_digest(function)}"
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(named))


def _source_digest(function: Callable[..., Any]) -> str:
    """Of this folder and the function's own, and of the schedule's codes."""
    folders = {Path(__file__).parent, Path(function.__code__.co_filename).parent}
    sources = [path.read_bytes() for path in sorted(p for f in folders for p in f.glob("*.py"))]
    constants = (list(Step), list(Condition), DONE, DITHER_STEP)
    return hashlib.sha256(repr((sources, constants)).encode()).hexdigest()[:16]


def fixed_or_float(fixed: Function, floating: Function) -> Function:
    """One kernel from two: `floating` serves when the first argument is made of floats."""

    def either(*arguments: Any) -> Any:
        raise TypeError(f"{fixed.__name__} runs in compiled code only")

    @overload(either, jit_options=_OPTIONS, strict=False)  # type: ignore[untyped-decorator]
    def choose(*arguments: Any) -> Function:
        scalar = getattr(arguments[0], "dtype", arguments[0])
        return floating if isinstance(scalar, numba.types.Float) else fixed

    return cast(Function, either)
