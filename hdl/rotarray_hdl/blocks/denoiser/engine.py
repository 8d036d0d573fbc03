"""The generated Verilog as a denoiser engine."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserEngine
from rotarray_hdl.beats import lane_bits, pack, unpack
from rotarray_hdl.blocks.denoiser.sources import rtl_files
from rotarray_hdl.blocks.denoiser.timing import cycles_per_sample
from rotarray_hdl.simulators import StreamSimulation, read_sources


class RtlDenoiser(DenoiserEngine):
    """Simulates the design's Verilog, or the files in `folder`/rtl as they stand.

    With `stalls`, the source idles and the sink pushes back at random. `output_cycles` holds the
    clock cycle of each output of the last push.
    """

    def __init__(
        self,
        design: DenoiserDesign,
        simulator: str = "verilator",
        folder: Path | None = None,
        *,
        stalls: bool = False,
    ) -> None:
        super().__init__(design)
        self.output_cycles = np.zeros(0, np.int64)
        lane = lane_bits(self.plan.sample.bits)
        self._simulation = StreamSimulation(
            rtl_files(design) if folder is None else read_sources(folder),
            design.name,
            simulator,
            inputs={"s_axis_tdata": lane, "threshold": self.plan.tracker.factor.bits},
            outputs={"m_axis": {"tdata": lane, "tuser": 1}},
            patience=2 * cycles_per_sample(self.plan),
            stalls=stalls,
        )

    def close(self) -> None:
        self._simulation.close()

    def _run(self, samples: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        word, thresholds = [self.plan.sample.bits], np.full(len(samples), self._threshold_code)
        sent = {
            "s_axis_tdata": pack(samples, word),
            "threshold": pack(thresholds, [self.plan.tracker.factor.bits]),
        }
        beats = self._simulation.run(sent, {"m_axis": len(samples)})["m_axis"]
        self.output_cycles = unpack(beats["cycle"], [64])[:, 0]
        return unpack(beats["tdata"], word)[:, 0], beats["tuser"][:, 0]
