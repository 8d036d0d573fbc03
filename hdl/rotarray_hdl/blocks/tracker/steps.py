"""Each step of a schedule as loops over the array's operations."""

from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.schedule import END, FIRST, SPLIT, TOP, Index, Step, Sweep
from rotarray_hdl.blocks.tracker.operations import (
    ALL_OF_FACTOR,
    FACTOR_PIVOTS,
    Opcode,
    Operation,
    Pivots,
    Use,
)
from rotarray_hdl.blocks.tracker.pipeline import Pipeline

Span = tuple[Index, Index]
ONCE: Span = (FIRST, Index(offset=1))
ALL: Span = (FIRST, END)


class Effect(Enum):
    """What the sequencer does to a band's counters when it leaves a loop."""

    NONE = "nothing"
    TAKE = "begin a snapshot"
    RAISE_RANK = "one more signal column"
    LOWER_RANK = "one signal column fewer"
    CLEAR_RANK = "no signal columns"
    COUNT_RANK = "as many signal columns as sources were counted"
    SWITCH = "the spare state becomes the active one"
    NEXT_NOISE_COLUMN = "the next direction in which to restore the threshold"
    NEXT_PAIR = "the next pair of columns to orthogonalise"
    STATE_SENT = "the read-out is complete"
    FINISH = "end the snapshot, and let the next band send"


class Body(NamedTuple):
    """The operations of one pass of a loop."""

    name: str
    operations: tuple[Operation, ...]


class Loop(NamedTuple):
    body: Body
    span: Span = ONCE
    effect: Effect = Effect.NONE
    descends: bool = False
    stride: int = 1
    """2 for a loop over disjoint pairs of rows or columns, whose passes share no entry."""


def _swapped(opcode: Opcode, index: str = "", row: str = "", word: str = "") -> Operation:
    return Operation(opcode, index=index, row=row, word=word, swaps=True)


def _body(*operations: Operation, name: str = "") -> Body:
    return Body(name or operations[0].opcode.name, operations)


IDLE = _body(Operation(Opcode.IDLE))
BEGIN = _body(Operation(Opcode.BEGIN))
EMIT = _body(Operation(Opcode.EMIT, row="rank"))
SEND_OUTPUT = _body(Operation(Opcode.READ_SAMPLE, row="k"), name="SEND_OUTPUT")
# The published matrices have the strongest column first, and the factor its rows in that order too.
# Above R's diagonal `row` is negative, so no cell answers and the entry is 0.
SEND_STATE = _body(
    Operation(Opcode.READ_BASIS, index="sent_column", row="k"),
    Operation(Opcode.READ_FACTOR, index="sent_column", row="sent_diagonal"),
    name="SEND_STATE",
)

_PROJECT = _body(Operation(Opcode.PROJECT, index="k"))
_SHIFT = _body(Operation(Opcode.SHIFT))
# The shifts bring the column's first entry to the head.
_PROJECT_COLUMN = [Loop(_PROJECT, (TOP, END)), Loop(_SHIFT, (FIRST, TOP))]
_RESTORE_TRIANGLE = Operation(Opcode.COLUMNS, Pivots.FILL, index="k")

_BODIES = {
    Step.ABSORB: (Operation(Opcode.ABSORB, Pivots.ABSORB, index="k"),),
    Step.CHASE: (
        Operation(Opcode.ROWS, Pivots.VECTOR, index="after_k"),
        Operation(Opcode.CHASE, Pivots.VECTOR, index="after_k"),
        _RESTORE_TRIANGLE,
    ),
    Step.SINK: (
        _swapped(Opcode.ROWS, index="after_k"),
        _swapped(Opcode.BASIS, index="after_k"),
        _RESTORE_TRIANGLE,
    ),
    Step.EXCHANGE: (_swapped(Opcode.EXCHANGE, index="k"),),
    Step.CANCEL: (
        Operation(Opcode.CANCEL, Pivots.CANCEL, index="LAST"),
        Operation(Opcode.EXCHANGE, index="LAST", swaps=True, spares=Use.LIFT_PIVOTS),
    ),
    Step.COMPARE: (Operation(Opcode.IDLE, Pivots.COMPARE, index="LAST", word="threshold_word"),),
    Step.JACOBI_ANGLE: (Operation(Opcode.IDLE, Pivots.BLOCK, index="k"),),
    Step.JACOBI_SORTING_ANGLE: (Operation(Opcode.IDLE, Pivots.SORTING_BLOCK, index="k"),),
    Step.JACOBI_ROWS: (
        Operation(Opcode.ROWS, Pivots.JACOBI_ROWS, index="after_k"),
        Operation(Opcode.BASIS, Pivots.JACOBI_ROWS, index="after_k"),
    ),
    Step.JACOBI_COLUMNS: (Operation(Opcode.COLUMNS, Pivots.JACOBI_COLUMNS, index="k"),),
    Step.MEASURE: (Operation(Opcode.MEASURE, Pivots.COMPARE, index="k", word="LOADING"),),
}
_COUNTING = {
    Step.RAISE_RANK: Effect.RAISE_RANK,
    Step.LOWER_RANK: Effect.LOWER_RANK,
    Step.SWITCH: Effect.SWITCH,
}


def loops_of(sweep: Sweep, plan: Plan) -> list[Loop]:
    step = sweep.step
    match step:
        case Step.LIFT:
            return [Loop(_lift(plan), sweep.span or ONCE, descends=sweep.descends)]
        case Step.LOAD_NEWEST | Step.LOAD_OLDEST:
            # The delay line takes `index` as its choice between the two.
            load = _swapped(Opcode.LOAD, index="ONE" * (step is Step.LOAD_OLDEST), row="k")
            return [Loop(_body(load, name=step.name), ALL)]
        case Step.LOAD_NOISE:
            noise = _swapped(Opcode.NOISE, index="noise_column", word="threshold_word")
            return [Loop(_body(noise), effect=Effect.NEXT_NOISE_COLUMN)]
        case Step.WHITEN:
            whiten = _body(Operation(Opcode.WHITEN, index="k"))
            return [Loop(whiten, ALL), Loop(_body(_swapped(Opcode.MOVE)))]
        case Step.PROJECT if plan.is_restarted:
            return _PROJECT_COLUMN
        case Step.PLACE:
            # Q is still I, so projecting only moves the column to where it can be exchanged.
            exchange = Body(Step.EXCHANGE.name, _BODIES[Step.EXCHANGE])
            return [*_PROJECT_COLUMN, Loop(exchange, sweep.span or ONCE)]
        case Step.COUNT:
            count = _body(Operation(Opcode.IDLE, awaits=Use.SOURCES), name=step.name)
            return [Loop(count, effect=Effect.COUNT_RANK)]
        case Step.PROJECT:
            return [Loop(_PROJECT, ALL)]
        case Step.FORGET:
            forget = Operation(Opcode.FORGET, index="k", word="dither_word", misses=ALL_OF_FACTOR)
            return [Loop(_body(forget), ALL)]
        case Step.ORTHOGONALISE:
            return _orthogonalise()
        case Step.RESTART | Step.CLEAR:
            return [Loop(_restart(step, plan), ALL, Effect.CLEAR_RANK)]
        case Step.KEEP_SIGNAL | Step.REMOVE_SIGNAL:
            return _split_signal(plan, keep=step is Step.KEEP_SIGNAL)
        case _ if step in _COUNTING:
            return [Loop(IDLE, effect=_COUNTING[step])]
    return [Loop(Body(step.name, _BODIES[step]), sweep.span or ONCE, stride=sweep.stride)]


def _lift(plan: Plan) -> Body:
    """Turning R's rows changes the pivots, so Q goes first unless it follows on the next clock."""
    rows = Operation(Opcode.ROWS, Pivots.LIFT, index="after_k")
    basis = replace(rows, opcode=Opcode.BASIS)
    turns = (rows, replace(basis, outruns=True)) if Pipeline(plan).round == 1 else (basis, rows)
    swap = Operation(Opcode.COLUMNS, index="k", swaps=True, misses=FACTOR_PIVOTS)
    return _body(*turns, swap, name="LIFT")


def _orthogonalise() -> list[Loop]:
    overlap = _body(
        Operation(Opcode.FETCH, index="pair_j"),
        Operation(Opcode.OVERLAP, index="pair_i"),
        name="OVERLAP",
    )
    # The sequencer turns CORRECT into NORMALISE when the two columns are the same.
    correct = _body(
        _swapped(Opcode.CORRECT, index="pair_i"),
        _swapped(Opcode.PUT, index="pair_j", word="refill_word"),
    )
    return [Loop(overlap), Loop(_SHIFT, (FIRST, END - 1)), Loop(correct, effect=Effect.NEXT_PAIR)]


def _restart(step: Step, plan: Plan) -> Body:
    opcode = Opcode.COLOUR if plan.is_coloured else Opcode.DIAGONAL
    return _body(
        _swapped(Opcode.IDENTITY, index="k", row="k", word="BASIS_ONE"),
        _swapped(opcode, index="k", word="threshold_word" * (step is Step.RESTART)),
        name=step.name,
    )


def _split_signal(plan: Plan, *, keep: bool) -> list[Loop]:
    signal, column, project = (SPLIT, END), "k", _PROJECT
    if plan.is_svd:
        column = "ranked(order, k)"
        project = _body(Operation(Opcode.PROJECT, index=column), name="PROJECT_RANKED")
    weigh = [Loop(project, signal), Loop(_SHIFT, (FIRST, SPLIT))]
    erase = [Loop(_body(_swapped(Opcode.ERASE)))] * keep
    scale = _swapped(Opcode.ADD if keep else Opcode.SUBTRACT, index=column)
    return [*weigh, *erase, Loop(_body(scale), signal)]
