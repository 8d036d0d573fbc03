"""The Toeplitz engines by the names that `--engine` takes."""

from pathlib import Path

from rotarray.blocks.toeplitz import ToeplitzDesign, ToeplitzEngine, ToeplitzModel
from rotarray.errors import InputError
from rotarray_firmware.blocks.toeplitz import ToeplitzCEngine
from rotarray_flow.engines import PROCESSORS, SIMULATORS, check_engine
from rotarray_hdl.blocks.toeplitz import ToeplitzRtlEngine


def open_engine(name: str, design: ToeplitzDesign, folder: Path | None = None) -> ToeplitzEngine:
    """Start a fixed-point engine; with `folder`, from the files as they stand there."""
    if check_engine(name) in PROCESSORS:
        return ToeplitzCEngine(design, PROCESSORS[name], folder)
    if name in SIMULATORS:
        return ToeplitzRtlEngine(design, name, folder)
    if name != "model":
        raise InputError(f"the {name} engine has no words. Use rotarray.toeplitz_rdr in its place.")
    return ToeplitzModel(design)
