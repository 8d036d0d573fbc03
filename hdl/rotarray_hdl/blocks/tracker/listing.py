"""The stages as the expressions of the sequencer's program table."""

from rotarray.blocks.tracker.schedule import Condition
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.operations import Operation, Pivots
from rotarray_hdl.blocks.tracker.stages import Stage, Test
from rotarray_hdl.blocks.tracker.steps import Effect
from rotarray_hdl.blocks.tracker.waits import passes_of
from rotarray_hdl.constants import Constant
from rotarray_hdl.verilog import bits_for, sized

Rows = dict[str, list[str]]
"""The statements of each item of a `case`."""

_RANKS = ("rank", "spare_rank")
_RANK_EFFECTS = {
    Effect.RAISE_RANK: "{rank} + ONE",
    Effect.LOWER_RANK: "{rank} - ONE",
    Effect.CLEAR_RANK: "ZERO",
    Effect.COUNT_RANK: "sources",
}
_OTHER_EFFECTS = {
    Effect.SWITCH: ["active_next = !active;", "rank_next = spare_rank;"],
    Effect.NEXT_NOISE_COLUMN: [
        "noise_column_next = noise_column == LAST ? ZERO : noise_column + ONE;"
    ],
    Effect.NEXT_PAIR: [
        "if (pair_j == LAST) pair_i_next = pair_i == LAST ? ZERO : pair_i + ONE;",
        "pair_j_next = pair_j == LAST ? pair_i_next : pair_j + ONE;",
    ],
    Effect.STATE_SENT: ["wants_state_next = 1'b0;"],
}


def labels(layout: Layout) -> dict[str, Constant]:
    """The numbers of the stages and of their bodies."""
    bodies = dict.fromkeys(f"BODY_{stage.loop.body.name}" for stage in layout.stages.values())
    stage_bits, body_bits = layout.context.fields["stage"], bits_for(len(bodies))
    return {
        "BODY_BITS": Constant(body_bits),
        **{name: Constant(number, bits=stage_bits) for number, name in enumerate(layout.stages)},
        **{name: Constant(number, bits=body_bits) for number, name in enumerate(bodies)},
    }


def stage_rows(layout: Layout) -> Rows:
    """For each stage, the program's outputs that differ from their defaults."""
    return {name: _stage_settings(name, stage, layout) for name, stage in layout.stages.items()}


def body_rows(layout: Layout) -> Rows:
    """The same for each phase of each body."""
    rows = {}
    for name, stage in layout.stages.items():
        body, gaps = stage.loop.body, layout.gaps[name].within
        for phase, (operation, gap) in enumerate(zip(body.operations, gaps, strict=True)):
            label = f"{{BODY_{body.name}, {sized(phase, layout.context.fields['phase'])}}}"
            rows[label] = _operation_settings(operation, gap, phase < len(gaps) - 1, layout)
    return rows


def effect_rows(layout: Layout) -> Rows:
    """What each effect does to a band's context."""
    rows = dict(_OTHER_EFFECTS)
    for effect, value in _RANK_EFFECTS.items():
        active, spare = (f"{rank}_next = {value.format(rank=rank)};" for rank in _RANKS)
        rows[effect] = (
            [f"if (on_spare) {spare}", f"else {active}"] if layout.has_spare else [active]
        )
    if layout.plan.is_restarted:
        rows[Effect.FINISH] = ["column_next = column == LAST ? ZERO : column + ONE;"]
    elif layout.plan.is_sliding:
        rows[Effect.FINISH] = [
            "age_next = age == LAST_AGE ? FIRST_AGE : age + 1'b1;",
            "if (age == FILLING_AGE) window_full_next = 1'b1;",
        ]
    used = [effect for effect in Effect if effect in rows and effect.name in layout.effects]
    return {layout.effects.name(effect): rows[effect] for effect in used}


def _stage_settings(name: str, stage: Stage, layout: Layout) -> list[str]:
    loop, rank = stage.loop, _RANKS[stage.on_spare]
    channels, bits = layout.plan.channels, layout.count_bits
    start, stop = loop.span
    first = stop - 1 if loop.descends else start
    advance = "count" if loop.stride == 1 else "(count << 1)"
    terms = {rank: first.per_rank, "column": first.per_column, advance: -1 if loop.descends else 1}
    k, after_k = (_sum(first.value(channels, 0) + step, terms, bits) for step in (0, 1))
    reads_after_k = any(operation.index == "after_k" for operation in loop.body.operations)
    # The loop has `passes` less the sum of `shortening`.
    shortening = {
        rank: start.per_rank - stop.per_rank,
        "column": start.per_column - stop.per_column,
    }
    passes = stop.value(channels, 0) - start.value(channels, 0)
    if loop.stride > 1:
        passes = passes_of(stage, channels, 0)
    settings = {
        "body": f"BODY_{loop.body.name}",
        "guard": _guard(stage, rank, layout),
        "k": k if k != "count" else "",
        "after_k": after_k if k != "count" and reads_after_k else "",
        "is_last": _is_last({"count": 1, **shortening}, passes - 1, bits),
        "is_empty": _is_empty(shortening, passes, channels, bits),
        "on_spare": _flag(stage.on_spare),
        "sends": _flag(stage.sends),
        "counts_passes": _flag(stage.passes > 0),
        "effect": "" if loop.effect is Effect.NONE else layout.effects.name(loop.effect),
        "leaving": _idle(layout.gaps[name].leaving, layout),
        "next": stage.next,
        "otherwise": stage.otherwise,
    }
    return _statements(settings)


def _operation_settings(
    operation: Operation, gap: int, continues: bool, layout: Layout
) -> list[str]:
    settings = {
        "opcode": layout.opcodes.name(operation.opcode),
        "pivots": "" if operation.pivots is Pivots.NONE else layout.pivots.name(operation.pivots),
        "index": operation.index,
        "row": operation.row,
        "word": operation.word,
        "swaps": _flag(operation.swaps),
        "pause": _idle(gap, layout),
        "continues": _flag(continues),
    }
    return _statements(settings)


def _statements(settings: dict[str, str]) -> list[str]:
    return [f"{output} = {value};" for output, value in settings.items() if value]


def _flag(is_set: bool) -> str:
    return "1'b1" if is_set else ""


def _idle(gap: int, layout: Layout) -> str:
    return sized(gap - 1, layout.context.fields["idle"]) if gap > 1 else ""


def _guard(stage: Stage, rank: str, layout: Layout) -> str:
    match stage.guard:
        case None:
            return ""
        case Condition.HAS_SIGNAL:
            return f"{rank} != ZERO"
        case Condition.HAS_NOISE:
            return f"{rank} <= LAST"
        case Condition.WEAK:
            return "is_weak"
        case Condition.LAST_COLUMN:
            return "column == LAST"
        case Test.FIRST_COLUMN:
            return "column == ZERO"
        case Test.LAST_PASS:
            return f"pass == {sized(stage.passes - 1, layout.context.fields['pass'])}"
        case Test.NO_STATE_WANTED:
            return "!wants_state"
        case flag:
            return flag.name.lower()


def _is_empty(terms: dict[str, int], constant: int, channels: int, bits: int) -> str:
    """A guard or the step before keeps every length from being negative."""
    signs = [sign for sign in terms.values() if sign]
    can_be_empty = any(0 <= sign * constant <= channels for sign in signs)
    return _equation(terms, constant, bits) if can_be_empty else ""


def _sum(constant: int, terms: dict[str, int], bits: int) -> str:
    text = sized(constant, bits) * bool(constant)
    for name, sign in terms.items():
        if sign:
            text += f" {'+' if sign > 0 else '-'} {name}"
    return text.removeprefix(" + ") or sized(0, bits)


def _is_last(terms: dict[str, int], constant: int, bits: int) -> str:
    """The test for a loop's last pass. The default is a single pass."""
    is_single = constant == 0 and sum(map(abs, terms.values())) == 1
    return "" if is_single else _equation(terms, constant, bits)


def _equation(terms: dict[str, int], constant: int, bits: int) -> str:
    """Σ sign·name = constant, with no negative literal."""
    left = _sum(max(-constant, 0), {name: 1 for name, sign in terms.items() if sign > 0}, bits)
    right = _sum(max(constant, 0), {name: 1 for name, sign in terms.items() if sign < 0}, bits)
    return f"{left} == {right}"
