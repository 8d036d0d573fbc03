"""A design's Verilog side with the framing around it."""

import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray_codegen.templates import render
from rotarray_hdl.constants import Constant, render_module
from rotarray_hdl.side import VerilogSide, verilog_side
from rotarray_hdl.text import declared_ports, port_names
from rotarray_hdl.units import fifo_files
from rotarray_hdl.verilog import bits_for, joined, span
from rotarray_hdl.wire import ANY, Wire

if TYPE_CHECKING:
    from rotarray_hdl.integration.golden import Golden

BAND_BITS = 15
"""With the flag above them, they make the two bytes that a result's beats gain."""

FEWEST_BEATS_FOR_BANDS = 3
"""With fewer, a frame's length cannot tell a lost beat from a repeated one."""

_EXPONENTIAL_WINDOWS = 2
"""After these, a repeated snapshot has a seventh of its weight."""


def design_side(block: Block) -> VerilogSide:
    """The side of a whole design, with the ports that its users see."""
    side = verilog_side(block)
    if not getattr(getattr(block.design, "hdl", None), "framing", False):
        return side
    if not isinstance(block.design, Design):
        raise InputError(
            f"hdl.framing keeps channels in step, and a {block.kind} has only one. Remove it."
        )
    return FramedSide(side)


class FramedSide(VerilogSide):
    """The core's top module becomes NAME_unframed, and a new one takes its name."""

    def __init__(self, core: VerilogSide) -> None:
        super().__init__(core.block)
        self.core, core.framing = core, self
        self.bench_name, self.bench_cycles = core.bench_name, core.bench_cycles
        self.source = _copy(core.source).with_tlast()

        stream, results = core.block.outputs[0], _copy(core.sinks[0])
        self.bands: int = core.block.design.bands
        self.result_bands = self.bands * stream.burst
        # Only the framing's own bench knows which band is due.
        results.place("tdata", BAND_BITS, None, ANY if self.result_bands > 1 else 0)
        results.place("tdata", 1, None, 0)
        self._adds_tlast = f"{results.prefix}_tlast" not in results.ports
        self.sinks = (results.with_tlast() if self._adds_tlast else results, *core.sinks[1:])

    @property
    def cycles(self) -> float:
        return self.core.cycles

    @property
    def latency(self) -> int:
        return self.core.latency + self.source.beats

    @property
    def recovery(self) -> int:
        """A band's snapshots after a fault, beyond which the rank shows no trace of it."""
        window, stft = self.block.design.window, self.block.design.stft
        windows = _EXPONENTIAL_WINDOWS if window.kind == "exponential" else 1
        length: int = windows * window.length
        # The window then counts frames, which overlap by half.
        return (length + 2) * int(stft.size) // 2 if stft else length

    def modules(self) -> dict[str, str]:
        name, files = self.block.name, self.core.modules()
        top = files.pop(f"rtl/{name}.v")
        files[f"rtl/{name}_unframed.v"] = re.sub(
            rf"^module {name}\b", f"module {name}_unframed", top, count=1, flags=re.MULTILINE
        )
        constants, context = self._constants(), self.context()
        paths = {"top": name, "framing": f"{name}_framing", "framer": f"{name}_framer"}
        for template, module in paths.items():
            text = render_module(__package__, f"{template}.v.j2", constants, **context)
            files[f"rtl/{module}.v"] = text
        return files | fifo_files(name)

    def context(self) -> dict[str, Any]:
        inputs, results = self.core.source.ports, self.core.sinks[0]
        settings = {port: bits for port, bits in inputs.items() if port != "s_axis_tdata"}
        return {
            "name": self.block.name,
            "side": self,
            "span": span,
            "ports": declared_ports(self.source, self.sinks),
            "settings": settings,
            "given_settings": joined(*settings),
            "held_settings": joined(*(f"core_{port}" for port in settings)),
            "result_bits": results.ports["m_axis_tdata"],
            "adds_tlast": self._adds_tlast,
            "passed_ports": [
                port for port in port_names(self.core.sinks) if port != "m_axis_tdata"
            ],
            "keeps_bands": self.source.beats >= FEWEST_BEATS_FOR_BANDS,
        }

    def readme(self) -> str:
        return f"{self.core.readme()}\n{render(__package__, 'readme.md.j2', **self.context())}"

    def extras(self) -> dict[str, str]:
        from rotarray_hdl.framing.bench import bench_files  # It loads the model.

        return self.core.extras() | bench_files(self)

    def further_checks(self, run: "Golden") -> tuple[str, Any]:
        return self.core.further_checks(run)

    def explain(self) -> list[Derived]:
        reason = "of each band after a framing fault, until the rank shows no trace of it"
        return [*self.core.explain(), Derived("recovery", f"{self.recovery} snapshots", reason)]

    def _constants(self) -> dict[str, Constant]:
        stream, beats, result_beats = self.block.outputs[0], self.source.beats, self.sinks[0].beats
        bands, places = self.bands, stream.bands * stream.every
        beat_bits, history_bits = _bits(beats), _bits(bands * beats)
        place_bits, band_bits = _bits(places), _bits(self.result_bands)
        inputs = self.core.source.ports
        in_flight = 3 * bands + math.ceil(self.core.latency / (self.core.cycles * stream.every))
        return {
            "DATA_BITS": Constant(self.source.ports["s_axis_tdata"]),
            "SETTINGS_BITS": Constant(max(1, sum(inputs.values()) - inputs["s_axis_tdata"])),
            "RESULT_BITS": Constant(self.core.sinks[0].ports["m_axis_tdata"]),
            "BANDS": Constant(bands),
            "BEAT_BITS": Constant(beat_bits),
            "BEATS": Constant(beats, "in a snapshot", beat_bits + 2),
            "LAST_BEAT": Constant(beats - 1, bits=beat_bits),
            "HALF": Constant(beats // 2, "a frame must be longer to count", beat_bits + 1),
            "MENDS_CUTS": Constant(int(beats > 3), "with fewer beats, two losses look alike", 1),
            "HISTORY_WORDS": Constant(bands * beats),
            "HISTORY_BITS": Constant(history_bits),
            "LAST_HISTORY": Constant(bands * beats - 1, bits=history_bits),
            "HOP": Constant(stream.every),
            "PLACE_BITS": Constant(place_bits),
            "LAST_PLACE": Constant(places - 1, bits=place_bits),
            "FIRST_GIVING_PLACE": Constant(max(1, places - stream.bands), bits=place_bits),
            "RESULT_BEAT_BITS": Constant(_bits(result_beats)),
            "LAST_RESULT_BEAT": Constant(result_beats - 1, bits=_bits(result_beats)),
            "BAND_BITS": Constant(band_bits),
            "LAST_OF_BURST": Constant(stream.burst - 1, bits=band_bits),
            "LAST_BAND": Constant(self.result_bands - 1, bits=band_bits),
            "FLAG_DEPTH": Constant(in_flight + 4, "more than the core has under way"),
        }


def _copy(wire: Wire) -> Wire:
    return replace(wire, lanes=list(wire.lanes))


def _bits(values: int) -> int:
    return max(1, bits_for(values))
