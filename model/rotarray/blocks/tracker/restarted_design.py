"""The design of an array that starts afresh for each window. No design file can state one."""

from typing import Literal

from rotarray.design.schema import Design, Window


class Columns(Window):
    """A window of `length` snapshots, given as the columns of its lower triangular factor."""

    kind: Literal["restarted"] = "restarted"  # type: ignore[assignment]
    norm: float
    """The factor's Frobenius norm is at most this."""
    loading: float = 0.0
    """λ, where the factor is that of the covariance plus λ² times the noise's shape."""


class RestartedDesign(Design):
    """A tracker whose snapshots are the columns of one factor after another, the last first.

    Each column is zero above the diagonal. The state after a factor's first column, which comes
    last, is that window's result, and the overflow flag then covers the whole window.
    """

    window: Columns
