"""What a denoiser costs. A sample counts as one snapshot."""

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserPlan
from rotarray.blocks.denoiser.stimuli import tones_in_noise
from rotarray_firmware.blocks.denoiser import processor_cost
from rotarray_firmware.targets.measure import ProcessorCost
from rotarray_flow.jobs.cost import CostRequest, FpgaCost, fpga_cost
from rotarray_flow.support.inputs import open_source
from rotarray_hdl.blocks.denoiser import cycles_per_sample, rtl_files

_BUILT_IN_SAMPLES = 1000


def cost(design: DenoiserDesign, request: CostRequest) -> ProcessorCost | FpgaCost:
    """A processor runs the recording, or else tones that come and go in the design's noise."""
    plan = DenoiserPlan(design)
    if request.is_fpga:
        cycles = cycles_per_sample(plan)
        return fpga_cost(rtl_files(design), design.name, request, cycles, cycles)
    source = request.recording
    if source is None:
        source = tones_in_noise(plan, _BUILT_IN_SAMPLES)
    signal = open_source(source, request.reading, channels=1, is_complex=False)
    return processor_cost(design, request.target, signal, request.progress)
