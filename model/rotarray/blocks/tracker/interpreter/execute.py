"""Running a flattened schedule over a block of snapshots."""

from typing import Any, NamedTuple

import numpy as np

from rotarray.blocks.tracker.interpreter import jacobi, spectrum, steps
from rotarray.blocks.tracker.plan import DITHER_STEP
from rotarray.blocks.tracker.program import DONE
from rotarray.blocks.tracker.schedule import Condition, Step
from rotarray.fixed.jit import Array, Constants, entry_point, kernel
from rotarray.fixed.words import get, put

STATE = np.dtype(
    [
        (name, np.int64)
        for name in ("step", "guard", "next", "otherwise", "on_spare", "passes", "descends")
    ]
    # Each end of the span is a constant, and multiples of the rank and of the column.
    + [("stride", np.int64), ("start", np.int64, 3), ("stop", np.int64, 3)]
)
"""One `rotarray.blocks.tracker.program.State`; a step or a guard of 0 is none."""

COUNTERS = np.dtype(
    [(name, np.int64) for name in ("seen", "active", "weak", "dither", "noise_column", "i", "j")]
    + [("overflow", np.int64), ("crowded", np.int64), ("rank", np.int64, 2)]
)
"""What a band remembers besides its matrices; i and j are the next columns to orthogonalise."""

BASIS, FACTOR = 0, 1
RESTART_TABLE, INJECTION_TABLE, WHITENER = 0, 1, 2


class Machine(NamedTuple):
    """A tracker's program and memory."""

    states: Array
    start: int
    snapshot: int
    restarts: bool
    """Whether the snapshots are the columns of one factor after another."""
    constants: Array
    tables: Array
    counters: Array
    """[band]"""
    matrices: Array
    """[band, active or spare, BASIS or FACTOR, column, row, part]"""
    window: Array
    """[band, slot, channel, part], with a slot more than the window is long."""
    vector: Array
    weights: Array
    settings: Array
    """One `spectrum.SETTINGS`."""
    pivots: Array
    """[pair of rows, entry, part], from one Jacobi step to the next."""
    values: Array
    """The last singular values, rising."""
    order: Array
    """The columns from the weakest to the strongest; only an SVD moves them."""


def _run(
    machine: Machine, band: int, samples: Array, thresholds: Array, save: Array, results: Array
) -> None:
    """Track `samples`, the first of which belongs to `band`, and fill `results`."""
    ranks, overflows, outputs, values, crowded, saved_matrices = results
    saved = 0
    for t in range(len(samples)):
        counters, window = machine.counters[band], machine.window[band]
        _copy(window[counters.seen % len(window)], samples[t])
        if machine.restarts:
            counters.crowded = False
            spectrum.clear(machine.values, machine.order)
        carried = machine.restarts and counters.seen > 0 and counters.overflow
        counters.overflow = _track(machine, band, thresholds[t]) or carried
        overflows[t] = counters.overflow
        counters.seen += 1
        if machine.restarts and counters.seen == len(machine.vector):
            counters.seen = 0
        ranks[t] = counters.rank[counters.active]
        if len(outputs):
            _copy(outputs[t], machine.vector)
        if len(values):
            crowded[t] = counters.crowded
            for k, value in enumerate(machine.values):
                values[t, k] = value
        if save[t]:
            _save(saved_matrices[saved], machine.matrices[band, counters.active], machine.order)
            saved += 1
        band = (band + 1) % len(machine.counters)


run_fixed = entry_point(_run, "fixed")
run_float = entry_point(_run, "float")


@kernel
def _copy(target: Array, source: Array) -> None:
    for i in range(len(target)):
        put(target, i, get(source, i))


@kernel
def _save(target: Array, matrices: Array, order: Array) -> None:
    for k, column in enumerate(order):
        _copy(target[BASIS, k], matrices[BASIS, column])
        for i, row in enumerate(order):
            put(target[FACTOR, k], i, get(matrices[FACTOR, column], row))


@kernel
def _track(machine: Machine, band: int, threshold: Any) -> bool:
    counters, constants = machine.counters[band], machine.constants[0]
    number = machine.snapshot if counters.seen else machine.start
    passes = 0
    clipped = False
    while number != DONE:
        state = machine.states[number]
        side = counters.active ^ state.on_spare
        number = state.next
        if state.passes:
            passes = (passes + 1) % state.passes
            if passes:
                number = state.otherwise
        elif not _holds(state.guard, counters, side, len(machine.vector), constants):
            number = state.otherwise
        elif state.step:
            clipped |= _sweep(machine, band, side, state, threshold)
    return clipped


@kernel
def _holds(guard: int, counters: Any, side: int, channels: int, constants: Constants) -> bool:
    if guard == Condition.HAS_SIGNAL:
        return bool(counters.rank[side] > 0)
    if guard == Condition.HAS_NOISE:
        return bool(counters.rank[side] < channels)
    if guard == Condition.WEAK:
        return bool(counters.weak)
    if guard == Condition.WINDOW_FULL:
        return bool(counters.seen >= constants.length)
    if guard == Condition.LAST_COLUMN:
        return bool(counters.seen == channels - 1)
    if guard == Condition.REFRESH_STARTS:
        return bool(counters.seen % constants.period == constants.period - constants.length)
    if guard == Condition.REFRESHING:
        return bool(counters.seen % constants.period >= constants.period - constants.length)
    if guard == Condition.REFRESH_ENDS:
        return bool(counters.seen % constants.period == constants.period - 1)
    return True


@kernel
def _sweep(machine: Machine, band: int, side: int, state: Any, threshold: Any) -> bool:
    counters, constants, vector = machine.counters[band], machine.constants[0], machine.vector
    basis, factor = machine.matrices[band, side, BASIS], machine.matrices[band, side, FACTOR]
    window, tables, weights = machine.window[band], machine.tables, machine.weights
    settings, values, order = machine.settings[0], machine.values, machine.order
    channels, rank, step = len(vector), counters.rank[side], state.step
    start = state.start[0] + state.start[1] * rank + state.start[2] * counters.seen
    stop = state.stop[0] + state.stop[1] * rank + state.stop[2] * counters.seen
    clipped = False
    for count in range(0, stop - start, state.stride):
        k = stop - 1 - count if state.descends else start + count
        if step == Step.CHASE:
            clipped |= steps.chase(basis, factor, vector, k, constants)
        elif step == Step.ABSORB:
            clipped |= steps.absorb(factor, vector, k, constants)
        elif step == Step.LIFT:
            clipped |= steps.lift(basis, factor, k, constants)
        elif step == Step.SINK:
            clipped |= steps.sink(basis, factor, k, constants)
        elif step == Step.JACOBI_ANGLE or step == Step.JACOBI_SORTING_ANGLE:
            sorts = step == Step.JACOBI_SORTING_ANGLE
            jacobi.find_angle(factor, k, sorts, machine.pivots[k >> 1], settings, constants)
        elif step == Step.JACOBI_ROWS:
            clipped |= jacobi.turn_rows(basis, factor, k, machine.pivots[k >> 1], constants)
        elif step == Step.JACOBI_COLUMNS:
            clipped |= jacobi.turn_columns(factor, k, machine.pivots[k >> 1], constants)
        elif step == Step.MEASURE:
            clipped |= spectrum.measure(factor, k, values, order, settings, constants)
        elif step == Step.COUNT:
            counters.rank[side], counters.crowded = spectrum.count(values, threshold, settings)
        elif step == Step.EXCHANGE or step == Step.PLACE:
            steps.exchange(factor, vector, k)
        elif step == Step.LOAD_NEWEST:
            clipped = steps.load(vector, window[counters.seen % len(window)], constants)
        elif step == Step.LOAD_OLDEST:
            clipped = steps.load(vector, window[(counters.seen + 1) % len(window)], constants)
        elif step == Step.LOAD_NOISE:
            column = tables[INJECTION_TABLE, counters.noise_column]
            steps.load_noise(vector, column, threshold, constants)
            counters.noise_column = (counters.noise_column + 1) % channels
        elif step == Step.WHITEN:
            clipped = steps.project(vector, tables[WHITENER], weights, constants)
        elif step == Step.PROJECT:
            clipped = steps.project(vector, basis, weights, constants)
        elif step == Step.CANCEL:
            counters.weak, clipped = steps.cancel(factor, vector, constants)
        elif step == Step.COMPARE:
            counters.weak = steps.compare(factor, threshold, constants)
        elif step == Step.RAISE_RANK:
            counters.rank[side] += 1
        elif step == Step.LOWER_RANK:
            counters.rank[side] -= 1
        elif step == Step.FORGET:
            counters.dither = (counters.dither + DITHER_STEP) & 0xFFFFFFFF
            steps.forget(factor, counters.dither, constants)
        elif step == Step.ORTHOGONALISE:
            clipped = steps.orthogonalise(basis, counters.i, counters.j, constants)
            counters.j += 1
            if counters.j == channels:
                counters.i = counters.j = (counters.i + 1) % channels
        elif step == Step.RESTART or step == Step.CLEAR:
            level = threshold * (step == Step.RESTART)
            steps.restart(basis, factor, tables[RESTART_TABLE], level, constants)
            counters.rank[side] = 0
        elif step == Step.SWITCH:
            counters.active ^= 1
        else:
            keep = step == Step.KEEP_SIGNAL
            signal = order[channels - rank :]
            clipped = steps.split_signal(vector, basis, signal, keep, weights, constants)
    return clipped
