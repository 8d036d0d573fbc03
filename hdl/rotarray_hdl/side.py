"""A block's Verilog side. The simulations, benches and integration files are made from this."""

import math
from abc import ABC, abstractmethod
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray.block.runner import Runner
from rotarray.block.streams import Array
from rotarray_codegen.templates import render
from rotarray_hdl.wire import SAVE, Beats, Wire

if TYPE_CHECKING:
    from rotarray_hdl.integration.golden import Golden


class VerilogSide(ABC):
    """The class `Side` in `blocks/KIND/side.py`, whose templates lie beside it.

    Its top module has the block's name, `clk`, a synchronous `rst`, and the ports of its wires. A
    block that can be a whole design also has the template `readme.md.j2`.
    """

    source: Wire
    """The input, with the controls and the request `SAVE`."""
    sinks: tuple[Wire, ...]
    """One for each of the block's outputs, in their order."""
    bench_name = "top"
    bench_cycles = 12_000
    """What the cocotb bench may spend on its long run."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.outer: VerilogSide = self
        """Whose ports users see: in a chain, the chain's."""
        self.framing: VerilogSide | None = None
        """The side that puts the framing around this one."""

    @abstractmethod
    def modules(self) -> dict[str, str]:
        """The top module and every module under it, by path from the folder."""

    @property
    @abstractmethod
    def cycles(self) -> float:
        """Clocks for each input, sustained on the worst data."""

    @property
    @abstractmethod
    def latency(self) -> int:
        """The most clocks from an input to the result that it completes."""

    @property
    def read_out(self) -> int:
        """The most clocks that the streams on request add to a result."""
        return 0

    def cycles_with_states(self, inputs: int) -> float:
        """`cycles`, if one input in so many asks for the streams on request."""
        return self.cycles + self.read_out / inputs

    @property
    def patience(self) -> int:
        """Clocks without a beat after which it counts as hung."""
        return 2 * max(self.latency, math.ceil(self.cycles)) + 1000

    def context(self) -> dict[str, Any]:
        """What its templates need beside `name`, `block`, `plan` and `side`."""
        return {}

    def render(self, template: str, /, **more: object) -> str:
        block, package = self.block, type(self).__module__.rpartition(".")[0]
        usual = {"name": block.name, "block": block, "plan": block.plan, "side": self}
        return render(package, f"{template}.j2", **usual | self.context() | more)

    def readme(self) -> str:
        """Its part of the generated README."""
        return self.module_readme()

    def module_readme(self) -> str:
        """Its ports and timing, without a word on the `extras`."""
        return self.render("readme.md", name=self.outer.block.name, outer=self.outer)

    def extras(self) -> dict[str, str]:
        """Further files: wrappers around the top module, and the benches of its parts."""
        return {}

    def further_checks(self, run: "Golden") -> tuple[str, Any]:
        """Python to append to the cocotb bench, and what it finds in `VECTORS["further"]`."""
        return "", None

    def explain(self) -> list[Derived]:
        return []

    def input_beats(self, runner: Runner, samples: Array, save: Array) -> Beats:
        """The beats of these inputs, under the runner's settings as they were given."""
        items = {self.block.input.name: samples, SAVE: save}
        for control in self.block.controls:
            codes = control.held(control.default)
            if control.name in runner.settings:
                codes = control.format.quantise(runner.settings[control.name])[0]
            items[control.name] = np.broadcast_to(codes, (len(samples), *codes.shape))
        return self.source.encode(items, len(samples))


def verilog_side(block: Block) -> VerilogSide:
    return cast(VerilogSide, resolve_name(f"{__package__}.blocks.{block.kind}.side:Side")(block))
