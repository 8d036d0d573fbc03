"""The Verilog of a core with a search behind it."""

from typing import Any, NamedTuple

import numpy as np

from rotarray.blocks.directions.block import DirectionsBlock
from rotarray.blocks.directions.grid import LEVEL_BITS, Grid
from rotarray.blocks.directions.plan import GAIN, GAP, PHASOR_BITS, POWER_SHIFT, SearchPlan
from rotarray_codegen.templates import render
from rotarray_hdl.blocks.directions.layout import Layout
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.text import Rom, connections, declared_ports, hexadecimal, rom
from rotarray_hdl.units.sources import fifo_files
from rotarray_hdl.verilog import bits_for, joined, listed
from rotarray_hdl.wire import Wire

_PLAIN_MODULES = (
    *("search", "weights", "spectrum", "projector", "narrow"),
    *("peaks", "climber", "ranking", "ratio", "period"),
)


class _Word(NamedTuple):
    """One that the search needs, and where it passes."""

    name: str
    bits: int
    beat: int
    source: str


class _Tap(NamedTuple):
    """A stream of the core on which the search reads along."""

    name: str
    prefix: str
    beats: int
    on_request: bool
    words: list[_Word]

    @property
    def beat_bits(self) -> int:
        return max(1, bits_for(self.beats))


def module(package: str, template: str, /, **context: object) -> str:
    # Templates part two braces with a space, as Jinja would take them for its own.
    return render(package, f"{template}.v.j2", **context).replace("{ {", "{{")


def grid_context(grid: Grid) -> dict[str, Any]:
    return {"first_angle": hexadecimal([grid.first], 16), "level_bits": LEVEL_BITS}


def finder_files(
    block: DirectionsBlock, core: VerilogSide, source: Wire, sinks: tuple[Wire, ...], top: str
) -> dict[str, str]:
    """The module `top`, with those wires, and all under it."""
    plan, name = block.search, block.name
    context = grid_context(plan.grid) | {
        "name": name,
        "plan": plan,
        "grid": plan.grid,
        "places": plan.places,
        "layout": Layout(plan),
        "basis_shift": plan.basis_shift,
        "power_shift": POWER_SHIFT,
        "gap": GAP,
    }
    texts = {f"{name}_{each}": module(__package__, each, **context) for each in _PLAIN_MODULES}
    texts[f"{name}_responses"] = _responses(plan, context)
    texts[f"{name}_tickets"] = _tickets(block, core, context)
    texts[top] = _finder(block, core, declared_ports(source, sinks), context | {"top": top})
    own = {f"rtl/{each}.v": text for each, text in texts.items()}
    return own | fifo_files(name) | core.modules()


def _responses(plan: SearchPlan, context: dict[str, Any]) -> str:
    layout, angles = Layout(plan), plan.grid.angles

    def by_point(words: Any, bits: int) -> Rom:
        groups = words.reshape(len(angles), layout.groups, -1)
        rows = [
            (point << layout.group_bits | group, codes, "" if group else f"{angles[point]:g}")
            for point in range(len(angles))
            for group, codes in enumerate(groups[point])
        ]
        return rom(rows, bits, layout.point_bits + layout.group_bits)

    if plan.bins is None:
        return module(
            __package__, "responses", **context, table=by_point(plan.table, plan.entry.bits)
        )
    phasors = [(index, codes, "") for index, codes in enumerate(plan.phasors)]
    return module(
        __package__,
        "band_responses",
        **context,
        delays=by_point(plan.delays, plan.delay_bits),
        phasors=rom(phasors, plan.entry.bits, PHASOR_BITS),
        phasor_bits=PHASOR_BITS,
    )


def _tickets(block: DirectionsBlock, core: VerilogSide, context: dict[str, Any]) -> str:
    rates = {
        "beats": core.source.beats,
        "bands": block.bearings.bands,
        "hop": block.outputs[0].every,
    }
    return module(__package__, "tickets", **context, **rates)


def _finder(block: DirectionsBlock, core: VerilogSide, ports: str, context: dict[str, Any]) -> str:
    plan = block.search
    values = [f"value_{index}" for index in range(plan.places + 1)] if plan.values else []
    wanted = {"rank": ("rank", 0, 8)}
    if plan.values:
        wanted |= {name: ("values", at, plan.values.bits) for at, name in enumerate(values)}

    taps = []
    signals = {
        "s_axis_tvalid": "s_axis_tvalid && has_room",
        "s_axis_tready": "core_is_ready",
        "s_axis_tuser": "s_axis_tuser || wants_state",
    }
    for wire, stream in zip(core.sinks, core.block.outputs, strict=True):
        words = [word for name, key in wanted.items() for word in _find(wire, name, *key)]
        if words or stream.on_request:
            taps.append(_Tap(stream.name, wire.prefix, wire.beats, stream.on_request, words))
            signals |= {f"{wire.prefix}_t{x}": f"{stream.name}_{x}" for x in ("valid", "ready")}

    states = next(wire for wire in core.sinks if wire.name == "states")
    parts = [_find(states, "", "basis", part, plan.basis.bits)[0].source for part in (1, 0)]
    gains = (hexadecimal(pair, GAIN.bits) for pair in plan.gain_codes[::-1])
    return module(
        __package__,
        "finder",
        **context,
        ports=ports,
        taps=taps,
        core=core.block.name,
        core_connections=connections((core.source, *core.sinks), signals),
        entry=joined(*parts),
        values=joined(*(f"{name}_reg" for name in reversed(values))),
        design_gains=[line.strip() for line in listed(gains, 24).splitlines()],
    )


def _find(wire: Wire, name: str, field: str, index: int, bits: int) -> list[_Word]:
    """Where a field's word passes on this wire, if it does."""
    return [
        _Word(name, bits, int(beat), f"{lane.port}[{lane.offset} +: {bits}]")
        for lane in wire.lanes
        if lane.field == field
        for beat in np.flatnonzero(lane.words == index)
    ]
