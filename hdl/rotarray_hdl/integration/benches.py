"""The cocotb bench and the plain one. They carry the model's answers, so they need no rotarray."""

import json
from typing import NamedTuple

from rotarray.recordings.bench_vectors import vector_header
from rotarray_codegen.templates import render
from rotarray_hdl.integration.golden import fewest_inputs, golden_run, inputs_within
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.wire import Wire, integers

_PLAIN_BENCH_SHARE = 8
"""With no Python in its loop, the plain bench can run this many times as long."""


class _Memory(NamedTuple):
    """A port's value in each beat, in the plain bench."""

    name: str
    port: str
    bits: int
    values: list[int]
    care: list[int] | None
    """The bits that matter in each beat of an item, unless all do."""


def bench_files(side: VerilogSide) -> dict[str, str]:
    return _cocotb_files(side) | _plain_files(side)


def plain_bench_inputs(side: VerilogSide) -> int:
    return inputs_within(side, _PLAIN_BENCH_SHARE * side.bench_cycles)


def _cocotb_files(side: VerilogSide) -> dict[str, str]:
    long = golden_run(side, inputs_within(side, side.bench_cycles), read_outs=3)
    # The short runs have every control beyond one end of its range, and then beyond the other.
    trials = {one.name: one.trials(is_fixed_point=True)[1:] for one in side.block.controls}
    ends = [{name: values[end] for name, values in trials.items() if values} for end in (0, 1)]
    short = [golden_run(side, fewest_inputs(side), 1, settings).beats for settings in ends]
    checks, further = side.further_checks(long)
    care = {sink.prefix: integers(sink.care()) for sink in side.sinks}
    vectors = {"long": long.beats, "short": short, "care": care, "further": further}
    context = {"name": side.block.name, "side": side, "further_checks": checks}
    context["flagged"] = _beats_to_a_raised_flag(side.sinks[0], long.beats[side.sinks[0].prefix])
    return {
        f"tb/test_{side.bench_name}.py": render(__package__, "test_top.py.j2", **context),
        f"tb/{side.bench_name}_vectors.json": json.dumps(vectors) + "\n",
        "tb/run.py": render(__package__, "run.py.j2"),
        "tb/Makefile": render(__package__, "Makefile.j2", side=side),
    }


def _beats_to_a_raised_flag(wire: Wire, beats: dict[str, list[int]]) -> int:
    """How many beats leave an item unfinished with its overflow flag up; 0 if none do."""
    for lane in wire.lanes:
        if lane.field == "overflow":
            for taken, value in enumerate(beats[lane.port], 1):
                is_told = lane.words[(taken - 1) % wire.beats] >= 0
                if taken % wire.beats and is_told and value >> lane.offset & 1:
                    return taken
    return 0


def _plain_files(side: VerilogSide) -> dict[str, str]:
    name, count = side.block.name, plain_bench_inputs(side)
    beats = golden_run(side, count, read_outs=2).beats
    memories = {
        wire.name: _memories(wire, beats[wire.prefix]) for wire in (side.source, *side.sinks)
    }
    # A control that never changes is written into the bench.
    controls = {control.name for control in side.block.controls}
    constants = [memory for memory in memories[side.source.name] if memory.port in controls]
    memories[side.source.name] = [x for x in memories[side.source.name] if x not in constants]
    files = {}
    for memory in (memory for own in memories.values() for memory in own):
        header = _header(side) if memory.name == side.source.name else ""
        files[f"tb/{name}_{memory.name}.hex"] = header + _lines(memory.values, memory.bits)
    masked = [memory for sink in side.sinks for memory in memories[sink.name] if memory.care]
    for memory in masked:
        files[f"tb/{name}_{memory.name}_care.hex"] = _lines(memory.care or [], memory.bits)
    context = {
        "side": side,
        "memories": memories,
        "masked": masked,
        "constants": constants,
        "count": count,
    }
    return files | {f"tb/{name}_tb.v": render(__package__, "tb.v.j2", name=name, **context)}


def _lines(values: list[int], bits: int) -> str:
    return "".join(f"{value:0{(bits + 3) // 4}x}\n" for value in values)


def _header(side: VerilogSide) -> str:
    """What lets `rotarray track` read the samples back."""
    samples, wire = side.block.input, side.source
    words = sum(lane.port == f"{wire.prefix}_tdata" for lane in wire.lanes) * wire.beats
    parts, scale = samples.parts or 1, samples.unit * samples.format.lsb
    return vector_header(words // parts, parts, samples.format.bits, scale) + "\n"


def _memories(wire: Wire, beats: dict[str, list[int]]) -> list[_Memory]:
    memories, care = [], integers(wire.care())
    for port, bits in wire.ports.items():
        signal = port.removeprefix(f"{wire.prefix}_")
        name = wire.name if signal == "tdata" else f"{wire.name}_{signal}"
        is_whole = set(care[port]) == {(1 << bits) - 1}
        memories.append(_Memory(name, port, bits, beats[port], None if is_whole else care[port]))
    return memories
