"""A schedule as the sequencer's stages: guarded loops, from taking a snapshot to sending it."""

from collections import Counter
from dataclasses import dataclass, replace
from enum import Enum, auto

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.program import DONE, State, flatten
from rotarray.blocks.tracker.schedule import Condition, Step
from rotarray_hdl.blocks.tracker import steps
from rotarray_hdl.blocks.tracker.steps import Effect, Loop


class Test(Enum):
    """Guards that the array needs beside the schedule's."""

    LAST_PASS = auto()
    NO_STATE_WANTED = auto()
    FIRST_COLUMN = auto()


@dataclass(frozen=True)
class Stage:
    """Run `loop` and go to the stage named `next`; if `guard` fails, go to `otherwise`."""

    routine: str
    loop: Loop
    next: str
    guard: Condition | Test | None = None
    otherwise: str = ""
    on_spare: bool = False
    passes: int = 0
    """With `Test.LAST_PASS`, how many there are."""
    sends: bool = False
    """Bands send in turn, and the one that sends keeps the array until it has finished."""

    @property
    def successors(self) -> list[str]:
        return [self.next, self.otherwise] if self.guard else [self.next]


Stages = dict[str, Stage]
"""By name. The first is entered at reset; only the end of a pass or a snapshot leads back."""

FIRST, TAKE, EMIT, FINISH, RESUME = "FIRST", "TAKE", "EMIT", "FINISH", "RESUME"


def stages_of(plan: Plan) -> Stages:
    program = flatten(plan.schedule)
    stages = {
        FIRST: Stage("", Loop(steps.BEGIN, effect=Effect.TAKE), _label(program.start)),
        TAKE: Stage("", Loop(steps.IDLE, effect=Effect.TAKE), _label(program.snapshot)),
    }
    sends = False
    for number, state in enumerate(program.states):
        # The bands share one place for their singular values, so each keeps it until it has sent.
        sends |= state.sweep is not None and state.sweep.step is Step.MEASURE
        stages |= _lower(number, state, plan, sends=sends)
    stages = _merge_effects(stages) | _sending(plan)
    if plan.is_restarted:
        stages[RESUME] = Stage("", Loop(steps.IDLE), FIRST, Test.FIRST_COLUMN, TAKE)
    return _named(stages)


def _label(number: int, part: int = 0) -> str:
    return EMIT if number == DONE else f"{number}.{part}"


def _lower(number: int, state: State, plan: Plan, *, sends: bool) -> Stages:
    loops = steps.loops_of(state.sweep, plan) if state.sweep else [Loop(steps.IDLE)]
    labels = [_label(number, part) for part in range(len(loops))]
    stages = [
        Stage(state.routine, loop, after, on_spare=state.on_spare, sends=sends)
        for loop, after in zip(loops, [*labels[1:], _label(state.next)], strict=True)
    ]
    if guard := Test.LAST_PASS if state.passes else state.guard:
        otherwise = _label(state.otherwise)
        stages[0] = replace(stages[0], guard=guard, otherwise=otherwise, passes=state.passes)
    return dict(zip(labels, stages, strict=True))


def _merge_effects(stages: Stages) -> Stages:
    """A stage that only counts would cost a slot; the one before it can count as it ends."""
    entries = Counter(label for stage in stages.values() for label in stage.successors)
    merged = dict(stages)
    for label, stage in stages.items():
        after = stages.get(stage.next)
        if (
            after is not None
            and after.loop.body == steps.IDLE
            and (after.guard, after.on_spare, entries[stage.next]) == (None, stage.on_spare, 1)
            and stage.loop.effect is Effect.NONE
        ):
            loop = stage.loop._replace(effect=after.loop.effect)
            merged[label] = replace(stage, loop=loop, next=after.next)
            del merged[stage.next]
    return merged


def _sending(plan: Plan) -> Stages:
    stages = {EMIT: Stage("", Loop(steps.EMIT), "SEND_OUTPUT" if plan.has_output else FINISH)}
    if plan.has_output:
        stages["SEND_OUTPUT"] = Stage("", Loop(steps.SEND_OUTPUT, steps.ALL), FINISH)
    finish, sent = (Loop(steps.IDLE, effect=end) for end in (Effect.FINISH, Effect.STATE_SENT))
    after = RESUME if plan.is_restarted else TAKE
    stages |= {
        FINISH: Stage("", finish, after, Test.NO_STATE_WANTED, "SEND_COLUMN"),
        "SEND_COLUMN": Stage("", Loop(steps.SEND_STATE, steps.ALL), "NEXT_COLUMN"),
        "NEXT_COLUMN": Stage("", sent, FINISH, Test.LAST_PASS, "SEND_COLUMN", passes=plan.channels),
    }
    return {name: replace(stage, sends=True) for name, stage in stages.items()}


def _named(stages: Stages) -> Stages:
    """Names such as UPDATE_CHASE_2 in place of the program's numbers."""
    names, seen = {"": ""}, Counter[str]()
    for label, stage in stages.items():
        name = label
        if stage.routine:
            what = "TEST" if stage.loop.body == steps.IDLE else stage.loop.body.name
            name = f"{'SPARE_' * stage.on_spare}{stage.routine.upper()}_{what}"
        seen[name] += 1
        names[label] = name if seen[name] == 1 else f"{name}_{seen[name]}"
    return {
        names[label]: replace(stage, next=names[stage.next], otherwise=names[stage.otherwise])
        for label, stage in stages.items()
    }
