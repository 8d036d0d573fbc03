"""The stages as the expressions of the sequencer's program table."""

from collections.abc import Iterable
from typing import NamedTuple

from rotarray.blocks.tracker.schedule import Condition, Index
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.operations import Operation
from rotarray_hdl.blocks.tracker.stages import Stage, Test
from rotarray_hdl.verilog import sized


class StageRow(NamedTuple):
    name: str
    settings: list[str]
    """The program's outputs that differ from their defaults."""


class BodyRow(NamedTuple):
    name: str
    phases: list[list[str]]


def stage_rows(layout: Layout) -> list[StageRow]:
    return [
        StageRow(name, _stage_settings(name, stage, layout))
        for name, stage in layout.stages.items()
    ]


def body_rows(layout: Layout) -> list[BodyRow]:
    rows = {}
    for name, stage in layout.stages.items():
        body, gaps = stage.loop.body, layout.gaps[name].within
        phases = [
            _operation_settings(operation, gap, place < len(gaps) - 1, layout)
            for place, (operation, gap) in enumerate(zip(body.operations, gaps, strict=True))
        ]
        rows[body.name] = BodyRow(f"BODY_{body.name}", phases)
    return list(rows.values())


def numbered(rows: Iterable[StageRow | BodyRow]) -> list[str]:
    return [f"{row.name} = {number}" for number, row in enumerate(rows)]


def _stage_settings(name: str, stage: Stage, layout: Layout) -> list[str]:
    loop, rank = stage.loop, "spare_rank" if stage.on_spare else "rank"
    channels, bits = layout.plan.channels, layout.count_bits
    start, stop = loop.span
    first = stop - 1 if loop.descends else start
    length = Index(
        per_rank=stop.per_rank - start.per_rank,
        per_column=stop.per_column - start.per_column,
        offset=stop.value(channels, 0) - start.value(channels, 0),
    )
    terms = {rank: first.per_rank, "column": first.per_column, "count": -1 if loop.descends else 1}
    k, after_k = (_sum(first.value(channels, 0) + step, terms, bits) for step in (0, 1))
    reads_after_k = any(operation.index == "after_k" for operation in loop.body.operations)
    varying = {rank: -length.per_rank, "column": -length.per_column}
    settings = {
        "body": f"BODY_{loop.body.name}",
        "guard": _guard(stage, rank, bits),
        "k": k * (k != "count"),
        "after_k": after_k * (k != "count" and reads_after_k),
        "is_last": _equals({"count": 1, **varying}, length.offset - 1, bits),
        "is_empty": _is_empty(varying, length.offset, channels, bits),
        "on_spare": "1'b1" * stage.on_spare,
        "sends": "1'b1" * stage.sends,
        "counts_passes": "1'b1" * bool(stage.passes),
        "effect": layout.effects.name(loop.effect) * (loop.effect.name != "NONE"),
        "leaving": _idle(layout.gaps[name].leaving, layout),
        "next": stage.next,
        "otherwise": stage.otherwise,
    }
    return [f"{output} = {value}" for output, value in settings.items() if value]


def _operation_settings(
    operation: Operation, gap: int, continues: bool, layout: Layout
) -> list[str]:
    settings = {
        "opcode": layout.opcodes.name(operation.opcode),
        "pivots": layout.pivots.name(operation.pivots) * (operation.pivots.name != "NONE"),
        "index": operation.index,
        "row": operation.row,
        "word": operation.word,
        "swaps": "1'b1" * operation.swaps,
        "pause": _idle(gap, layout),
        "continues": "1'b1" * continues,
    }
    return [f"{output} = {value}" for output, value in settings.items() if value]


def _idle(gap: int, layout: Layout) -> str:
    return sized(gap - 1, layout.context.fields["idle"]) * (gap > 1)


def _guard(stage: Stage, rank: str, bits: int) -> str:
    match stage.guard:
        case None:
            return ""
        case Condition.HAS_SIGNAL:
            return f"{rank} != {sized(0, bits)}"
        case Condition.HAS_NOISE:
            return f"{rank} <= LAST"
        case Condition.WEAK:
            return "is_weak"
        case Test.LAST_PASS:
            return f"pass == {sized(stage.passes - 1, bits)}"
        case Test.NO_STATE_WANTED:
            return "!wants_state"
        case Test.FIRST_COLUMN:
            return f"column == {sized(0, bits)}"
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


def _equals(terms: dict[str, int], constant: int, bits: int) -> str:
    """The test for a loop's last pass. The default is a single pass."""
    is_single = constant == 0 and sum(map(abs, terms.values())) == 1
    return "" if is_single else _equation(terms, constant, bits)


def _equation(terms: dict[str, int], constant: int, bits: int) -> str:
    """Σ sign·name = constant, with no negative literal."""
    left = _sum(max(-constant, 0), {name: 1 for name, sign in terms.items() if sign > 0}, bits)
    right = _sum(max(constant, 0), {name: 1 for name, sign in terms.items() if sign < 0}, bits)
    return f"{left} == {right}"
