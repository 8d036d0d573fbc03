"""The generated Verilog as an engine."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.engine import Engine, Words
from rotarray.design import Design
from rotarray.errors import CheckError
from rotarray_hdl.beats import pack, unpack
from rotarray_hdl.blocks.tracker import ports
from rotarray_hdl.blocks.tracker.sources import tracker_files
from rotarray_hdl.blocks.tracker.timing import latency
from rotarray_hdl.simulators import StreamSimulation, read_sources


class RtlEngine(Engine):
    """Runs a design's Verilog under `simulator`, "verilator" or "icarus".

    With `folder`, it runs the files as they stand there. With `stalls`, the input idles and the
    outputs push back at random. `result_cycles` holds the clock cycle of each result of the last
    `push`.
    """

    def __init__(
        self,
        design: Design,
        simulator: str = "verilator",
        folder: Path | None = None,
        *,
        stalls: bool = False,
    ) -> None:
        super().__init__(design)
        self.result_cycles = np.zeros(0, np.int64)
        self._simulation = StreamSimulation(
            tracker_files(self.plan) if folder is None else read_sources(Path(folder)),
            design.name,
            simulator,
            inputs=ports.input_ports(self.plan),
            outputs=ports.output_streams(self.plan),
            patience=2 * latency(self.plan),
            stalls=stalls,
        )

    def close(self) -> None:
        self._simulation.close()

    def _run(self, samples: NDArray[Any], save: NDArray[np.bool_]) -> Words:
        plan, (count, channels, parts) = self.plan, samples.shape
        thresholds = np.full(count * channels, self._stored_threshold)
        beats = {
            "s_axis_tdata": pack(samples, ports.sample_words(plan)),
            "s_axis_tuser": pack(np.repeat(save, channels), [1]),
            "threshold": pack(thresholds, [plan.factor.bits]),
        }
        packets = {"m_axis_output": channels, "m_axis_state": channels**2}
        counts = {
            "m_axis": count,
            "m_axis_output": count * channels,
            "m_axis_state": int(np.count_nonzero(save)) * channels**2,
        }
        streams = self._simulation.run(beats, counts)
        for stream in packets.keys() & streams.keys():
            ends = np.arange(1, counts[stream] + 1) % packets[stream] == 0
            if not np.array_equal(streams[stream]["tlast"][:, 0], ends):
                raise CheckError(f"the Verilog put {stream}_tlast on the wrong beat")

        self.result_cycles = unpack(streams["m_axis"]["cycle"], [64])[:, 0]
        rank, flags = unpack(streams["m_axis"]["tdata"], ports.RESULT_WORDS).T
        state = unpack(streams["m_axis_state"]["tdata"], ports.state_words(plan))
        matrices = state.reshape(-1, channels, channels, 2, parts).swapaxes(1, 2)
        output = None
        if plan.has_output:
            words = unpack(streams["m_axis_output"]["tdata"], ports.output_words(plan))
            output = words.reshape(samples.shape)
        return Words(rank, flags, matrices[:, :, :, 0], matrices[:, :, :, 1], output)
