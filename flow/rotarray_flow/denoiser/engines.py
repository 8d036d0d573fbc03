"""A denoiser's engines, by the names that `--engine` takes."""

from pathlib import Path

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserEngine, DenoiserModel, FloatDenoiser
from rotarray_flow.engines import MODELS, PROCESSORS, check_engine


def open_engine(name: str, design: DenoiserDesign, folder: Path | None = None) -> DenoiserEngine:
    """Start an engine; close it, or use it in a `with` statement.

    With `folder`, the C and the Verilog are built from the files as they stand there.
    """
    if check_engine(name) in MODELS:
        return DenoiserModel(design) if name == "model" else FloatDenoiser(design)
    if name in PROCESSORS:
        from rotarray_firmware.blocks.denoiser import CDenoiser

        return CDenoiser(design, PROCESSORS[name], folder)
    from rotarray_hdl.blocks.denoiser import RtlDenoiser

    return RtlDenoiser(design, name, folder)
