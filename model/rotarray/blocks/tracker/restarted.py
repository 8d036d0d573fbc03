"""The rotation array as the last stage of a hopping window: restarted for each result."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.interpreter.assemble import assemble
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.restarted_design import RestartedDesign
from rotarray.blocks.tracker.runner import Words, run_machine
from rotarray.design import Design

_INHERITED = (
    *("algorithm", "channels", "complex", "fixed", "noise", "firmware"),
    *("sources", "sweeps", "false_alarm"),
)


def restarted(
    design: Design,
    *,
    name: str,
    column_bits: int,
    norm: float,
    largest_threshold: float,
    loading: float = 0.0,
    bands: int = 1,
) -> RestartedDesign:
    """The array that solves the windows of `design` from their Cholesky factors.

    The columns are Q1 words of `column_bits`, and the three levels are in their units. With
    `bands`, that many windows take turns column by column, which fills the Verilog's pipeline.
    """
    keys = {key: value for key, value in design.to_dict().items() if key in _INHERITED}
    keys["fixed"] |= {"input_bits": column_bits}
    window = {"length": design.window.length, "norm": norm, "loading": loading}
    hdl = {"cells": design.hdl.cells, "family": design.hdl.family}
    own = {"name": name, "bands": bands, "window": window, "hdl": hdl}
    if design.sources is None:
        keys["threshold"] = largest_threshold
    return RestartedDesign.from_dict(keys | own)


def solve(plan: Plan, columns: NDArray[Any], thresholds: NDArray[Any]) -> Words:
    """One result for each window, from its columns [window, column, row, part] and its threshold.

    All are codes, or all are floats in the columns' units.
    """
    windows, channels = columns.shape[:2]
    exact = columns.dtype.kind == "f"
    word = np.float64 if exact else np.int64
    machine = assemble(plan, exact=exact, bands=1)
    samples = np.ascontiguousarray(columns, word).reshape(windows * channels, channels, plan.parts)
    is_last = np.arange(len(samples)) % channels == channels - 1
    levels = np.repeat(np.asarray(thresholds, word), channels)
    words = run_machine(plan, machine, 0, samples, levels, is_last)
    for_each_column = {
        name: getattr(words, name) for name in ("rank", "overflow", "values", "crowded")
    }
    return words._replace(
        **{name: array[is_last] for name, array in for_each_column.items() if array is not None}
    )
