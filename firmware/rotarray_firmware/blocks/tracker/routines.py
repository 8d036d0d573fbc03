"""A schedule as C: a routine is a function, and a sweep is a loop over its step."""

from typing import NamedTuple

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.schedule import (
    TOP,
    Condition,
    Index,
    Node,
    OnSpare,
    Repeat,
    Routine,
    Step,
    Sweep,
    When,
)

_CONDITIONS = {
    Condition.HAS_SIGNAL: "work->state->rank > 0",
    Condition.HAS_NOISE: "work->state->rank < CHANNELS",
    Condition.WEAK: "work->weak",
    Condition.WINDOW_FULL: "work->tracker->seen >= {window}",
    Condition.REFRESH_STARTS: "work->tracker->phase == PERIOD - {window}",
    Condition.REFRESHING: "work->tracker->phase + {window} >= PERIOD",
    Condition.REFRESH_ENDS: "work->tracker->phase == PERIOD - 1",
    Condition.LAST_COLUMN: "work->tracker->seen == LAST",
}


class Function(NamedTuple):
    name: str
    purpose: str
    body: list[str]


def functions_of(plan: Plan) -> list[Function]:
    """The schedule's routines, each before its callers."""
    window = f"{plan.design.name.upper()}_WINDOW"
    routines = {node.name: node for node in plan.schedule.nodes if isinstance(node, Routine)}
    return [
        Function(name, routine.purpose, [line.replace("{window}", window) for line in lines])
        for name, routine in routines.items()
        for lines in [_statements(routine.body)]
    ]


def _statements(nodes: tuple[Node, ...]) -> list[str]:
    return [line for node in nodes for line in _statement(node)]


def _statement(node: Node) -> list[str]:
    match node:
        case Sweep():
            return [_sweep(node)]
        case Routine():
            return [f"{node.name}(work);"]
        case OnSpare():
            return ["use_spare(work);", *_statements(node.body), "use_active(work);"]
        case Repeat():
            return [f"for (int pass = 0; pass < {node.count}; pass++) {{", *_block(node.body), "}"]
        case When():
            otherwise = ["} else {", *_block(node.otherwise)] if node.otherwise else []
            return [f"if ({_CONDITIONS[node.condition]}) {{", *_block(node.then), *otherwise, "}"]


def _block(nodes: tuple[Node, ...]) -> list[str]:
    return [f"    {line}" for line in _statements(nodes)]


def _sweep(sweep: Sweep) -> str:
    step = "switch_states" if sweep.step is Step.SWITCH else sweep.step.name.lower()
    if sweep.span is None:
        return f"{step}(work);"
    start, stop = sweep.span
    if stop - 1 == start:
        return f"{step}(work, {_index(start)});"
    onwards = "k++" if sweep.stride == 1 else f"k += {sweep.stride}"
    first, bound, test, move = (
        (stop - 1, start, ">=", "k--") if sweep.descends else (start, stop, "<", onwards)
    )
    declared, end = f"int k = {_index(first)}", _index(bound)
    if bound.per_rank:
        declared, end = f"{declared}, end = {end}", "end"
    return f"for ({declared}; k {test} {end}; {move}) {step}(work, k);"


def _index(index: Index) -> str:
    if index == TOP:
        return "top(work)"
    if not index.per_channel:
        return str(index.offset)
    name = "split(work)" if index.per_rank else "CHANNELS"
    return f"{name} - {-index.offset}" if index.offset else name
