"""The generated Verilog as a Toeplitz engine."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.engine import Codes, ToeplitzEngine
from rotarray_hdl.blocks.toeplitz import streams
from rotarray_hdl.blocks.toeplitz.sources import rtl_files
from rotarray_hdl.blocks.toeplitz.timing import cycles_per_matrix, row_beats
from rotarray_hdl.simulators import StreamSimulation, read_sources


class ToeplitzRtlEngine(ToeplitzEngine):
    """Simulates the design's Verilog, or the files in `folder`/rtl as they stand.

    With `stalls`, the source idles and the sink pushes back at random. `finished` holds the clock
    cycle of each matrix's last beat in the latest call.
    """

    def __init__(
        self,
        design: ToeplitzDesign,
        simulator: str = "verilator",
        folder: Path | None = None,
        *,
        stalls: bool = False,
    ) -> None:
        super().__init__(design)
        self.finished: NDArray[np.int64] = np.zeros(0, np.int64)
        self._simulation = StreamSimulation(
            rtl_files(design) if folder is None else read_sources(folder),
            design.name,
            simulator,
            inputs=streams.input_ports(self.plan),
            outputs={"m_axis": streams.output_ports(self.plan)},
            patience=cycles_per_matrix(self.plan),
            stalls=stalls,
        )

    def factor_codes(self, first_rows: NDArray[np.int64], shifts: NDArray[np.int64]) -> Codes:
        if not len(first_rows):
            return Codes.zeros(0, self.plan)
        each = sum(row_beats(self.plan))
        sent = streams.input_beats(self.plan, first_rows, shifts)
        beats = self._simulation.run(sent, {"m_axis": each * len(first_rows)})["m_axis"]
        self.finished = beats["cycle"][each - 1 :: each].copy().view("<i8")[:, 0]
        return streams.read_codes(self.plan, beats)

    def close(self) -> None:
        self._simulation.close()
