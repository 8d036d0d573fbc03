"""A denoiser's design, what follows from it, and its output folder."""

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserPlan, load_denoiser
from rotarray.blocks.tracker.plan import Derived
from rotarray_flow.back_ends import folder_files

load_design = load_denoiser


def explain(design: DenoiserDesign) -> list[Derived]:
    return DenoiserPlan(design).explain()


def generated_files(design: DenoiserDesign) -> dict[str, str]:
    from rotarray_firmware.blocks import denoiser as firmware
    from rotarray_hdl.blocks import denoiser as hdl

    return folder_files(design, firmware, hdl, __package__, plan=DenoiserPlan(design))
