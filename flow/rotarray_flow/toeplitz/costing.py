"""What a Toeplitz array costs. A matrix counts as one snapshot."""

import numpy as np

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray_firmware.blocks.toeplitz import processor_cost
from rotarray_firmware.targets.measure import ProcessorCost
from rotarray_flow.jobs.cost import CostRequest, FpgaCost, fpga_cost
from rotarray_flow.toeplitz.first_rows import blocks, open_first_rows
from rotarray_hdl.blocks.toeplitz import cycles_per_matrix, latency, rtl_files


def cost(design: ToeplitzDesign, request: CostRequest) -> ProcessorCost | FpgaCost:
    """A processor factors the recording's first block, or else a resonance's autocorrelation."""
    if request.is_fpga:
        plan = ToeplitzPlan(design)
        cycles = cycles_per_matrix(plan), latency(plan)
        return fpga_cost(rtl_files(design), design.name, request, *cycles)
    if request.recording is None:
        lags = np.arange(design.order)
        first_rows = design.full_scale / 2 * 0.9**lags * np.cos(lags)
    else:
        first_rows = next(blocks(open_first_rows(request.recording, request.reading, design.order)))
    return processor_cost(design, request.target, first_rows, request.progress)
