"""Any block's generated Verilog as a runner."""

from pathlib import Path

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items
from rotarray_hdl.framing import design_side
from rotarray_hdl.simulators import StreamSimulation, read_sources


class RtlRunner(Runner):
    """Simulates a block's Verilog, or the files in `folder`/rtl as they stand.

    With `stalls`, the input idles and the outputs push back at random. After a run,
    `result_cycles` holds the clock cycle of each result's last beat, and `refusals` counts the
    clocks so far in which an input beat was offered and not taken.
    """

    def __init__(
        self,
        block: Block,
        simulator: str = "verilator",
        folder: Path | None = None,
        *,
        stalls: bool = False,
    ) -> None:
        super().__init__(block)
        self.side = side = design_side(block)
        self.result_cycles: Array = np.zeros(0, np.int64)
        self.last_cycles: dict[str, Array] = {}
        """The same for every stream, by its name."""
        self._simulation = StreamSimulation(
            side.modules() if folder is None else read_sources(Path(folder)),
            block.name,
            simulator,
            inputs=side.source.ports,
            outputs={sink.prefix: sink.ports for sink in side.sinks},
            patience=side.patience,
            stalls=stalls,
        )

    @property
    def refusals(self) -> int:
        return self._simulation.refusals

    def close(self) -> None:
        self._simulation.close()

    def _run(self, samples: Array, save: Array) -> Items:
        side, items = self.side, Items()
        pairs = list(zip(side.sinks, self.block.outputs, strict=True))
        counts = {
            sink.prefix: len(stream.ends(self.taken, len(samples), save))
            * stream.burst
            * sink.beats
            for sink, stream in pairs
        }
        received = self._simulation.run(side.input_beats(self, samples, save), counts)
        for sink, stream in pairs:
            items |= sink.decode(received[sink.prefix], stream.fields)
            last_beats = received[sink.prefix]["cycle"][sink.beats - 1 :: sink.beats]
            self.last_cycles[stream.name] = last_beats.copy().view("<i8")[:, 0]
        self.result_cycles = self.last_cycles[self.block.outputs[0].name]
        return items
