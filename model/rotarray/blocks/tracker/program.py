"""A schedule flattened into numbered states, for the model's loop and the Verilog sequencer."""

from dataclasses import dataclass, replace

from rotarray.blocks.tracker.schedule import (
    Condition,
    Node,
    OnSpare,
    Repeat,
    Routine,
    Schedule,
    Sweep,
    When,
)

DONE = -1
"""The state that follows a snapshot's last."""


@dataclass(frozen=True)
class State:
    """Run `sweep` and go to `next`; but if `guard` fails on entry, just go to `otherwise`."""

    sweep: Sweep | None
    next: int
    routine: str
    on_spare: bool = False
    guard: Condition | None = None
    otherwise: int = DONE
    passes: int = 0
    """Nonzero in the state that ends a Repeat: go to `otherwise` until this many are done."""


@dataclass(frozen=True)
class Program:
    states: tuple[State, ...]
    start: int
    """The first snapshot's entry, which leads on to `snapshot`."""
    snapshot: int


def flatten(schedule: Schedule) -> Program:
    """Inline every routine, and merge each guard into the sweep that it guards."""
    backwards: list[State] = []

    def add(state: State) -> int:
        backwards.append(state)
        return len(backwards) - 1

    def enter(nodes: tuple[Node, ...], after: int, routine: str, on_spare: bool) -> int:
        for node in reversed(nodes):
            match node:
                case Sweep():
                    after = add(State(node, after, routine, on_spare))
                case Routine():
                    after = enter(node.body, after, node.name, on_spare)
                case OnSpare():
                    after = enter(node.body, after, routine, True)
                case Repeat():
                    end = add(State(None, after, routine, on_spare, passes=node.count))
                    after = enter(node.body, end, routine, on_spare)
                    backwards[end] = replace(backwards[end], otherwise=after)
                case When():
                    otherwise = enter(node.otherwise, after, routine, on_spare)
                    after = enter(node.then, after, routine, on_spare)
                    first = backwards[after]
                    is_loop_head = any(s.passes and s.otherwise == after for s in backwards)
                    if first.guard or is_loop_head or first.on_spare != on_spare:
                        after = add(State(None, after, routine, on_spare))
                    backwards[after] = replace(
                        backwards[after], guard=node.condition, otherwise=otherwise
                    )
        return after

    snapshot = enter((schedule.snapshot,), DONE, "", False)
    start = enter((schedule.start,), snapshot, "", False)

    def forwards(index: int) -> int:
        return DONE if index == DONE else len(backwards) - 1 - index

    states = tuple(
        replace(state, next=forwards(state.next), otherwise=forwards(state.otherwise))
        for state in reversed(backwards)
    )
    return Program(states, forwards(start), forwards(snapshot))
