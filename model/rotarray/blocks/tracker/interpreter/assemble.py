"""Laying a plan out as the arrays that the compiled machine reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.interpreter import spectrum
from rotarray.blocks.tracker.interpreter.execute import COUNTERS, STATE, Machine
from rotarray.blocks.tracker.jacobi_plan import FLOAT_FLOOR_SHIFT
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.program import Program, flatten
from rotarray.blocks.tracker.schedule import FIRST, Index
from rotarray.fixed.jit import CONSTANTS


def assemble(plan: Plan, *, exact: bool, bands: int | None = None) -> Machine:
    """A machine before its first snapshot: on float64 if `exact`, otherwise on integers."""
    word = np.float64 if exact else np.int64
    bands, vector = bands or plan.design.bands, (plan.channels, plan.parts)
    slots = plan.design.window.length + 1 if plan.is_sliding else 1
    program = flatten(plan.schedule)
    return Machine(
        states=_states(program, plan.channels),
        start=program.start,
        snapshot=program.snapshot,
        restarts=plan.is_restarted,
        constants=constants_of(plan),
        tables=plan.tables(exact=exact),
        counters=np.zeros(bands, COUNTERS),
        matrices=np.zeros((bands, 2, 2, plan.channels, *vector), word),
        window=np.zeros((bands, slots, *vector), word),
        vector=np.zeros(vector, word),
        weights=np.zeros(vector, word),
        settings=_svd_settings(plan, exact=exact),
        pivots=np.zeros((plan.channels // 2, 3, plan.parts), word),
        values=np.zeros(plan.channels, word),
        order=np.arange(plan.channels, dtype=np.int64),
    )


def _svd_settings(plan: Plan, *, exact: bool) -> NDArray[Any]:
    settings = np.zeros(1, spectrum.SETTINGS)
    if not plan.is_svd:
        return settings
    jacobi, sources = plan.jacobi, plan.design.sources
    settings["block_shift"], settings["value_shift"] = jacobi.block_shift, jacobi.value_shift
    settings["loading"] = jacobi.loading if exact else jacobi.loading_code
    if isinstance(sources, int):
        settings["sources"] = sources
    elif sources is None:
        settings["sources"] = spectrum.BY_THRESHOLD
    else:
        settings["sources"] = spectrum.BY_RATIOS
        settings["weights"][0, : len(jacobi.weights)] = jacobi.weights
        settings["margin_shift"] = jacobi.margin_shift
        settings["floor"] = jacobi.float_floor if exact else jacobi.floor_code
        settings["floor_shift"] = FLOAT_FLOOR_SHIFT if exact else jacobi.floor_shift
    return settings


def constants_of(plan: Plan) -> NDArray[Any]:
    """An array of one `CONSTANTS` record."""
    values: dict[str, Any] = {
        "length": plan.design.window.length,
        "period": plan.period,
        "input_shift": plan.input.fraction - plan.factor.fraction,
        "rounds": plan.rounds,
        "factor_bits": plan.factor.bits,
        "factor_max": plan.factor.max_code,
        "basis_fraction": plan.basis.fraction,
        "basis_max": plan.basis.max_code,
        "coefficient_fraction": plan.coefficient.fraction,
        "decay": plan.decay,
        "decay_code": plan.decay_code,
        "decay_shift": plan.decay_shift,
        "refill_code": plan.refill_code,
    }
    return pack_constants(values, plan.rotator)


def pack_constants(values: dict[str, Any], rotator: object) -> NDArray[Any]:
    """An array of one `CONSTANTS` record, from `values` and then the rotator's attributes."""
    constants = np.zeros(1, CONSTANTS)
    for name in CONSTANTS.names or ():
        value = values.get(name, getattr(rotator, name, 0))
        if isinstance(value, tuple):
            constants[name][0, : len(value)] = value
        else:
            constants[name] = value
    return constants


def _states(program: Program, channels: int) -> NDArray[Any]:
    rows = []
    for state in program.states:
        sweep = state.sweep
        span = (sweep and sweep.span) or (FIRST, Index(offset=1))
        ends = [(end.value(channels, rank=0), end.per_rank, end.per_column) for end in span]
        step, descends = (sweep.step, sweep.descends) if sweep else (0, False)
        stride = sweep.stride if sweep else 1
        jumps = (state.guard or 0, state.next, state.otherwise)
        rows.append((step, *jumps, state.on_spare, state.passes, descends, stride, *ends))
    return np.array(rows, STATE)
