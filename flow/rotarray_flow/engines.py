"""Every engine by the name that `--engine` takes. Importing this module loads none of them."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotarray.errors import known_name

if TYPE_CHECKING:
    from rotarray.block.contract import Block
    from rotarray.block.runner import Runner
    from rotarray.design.schema import DesignFile
    from rotarray.support.files import FileName

MODELS = ("float", "model")
PROCESSORS = {"c": "host", "c-portable": "portable"} | {
    name: name for name in ("cortex-m4", "cortex-m55", "cortex-a", "rv32", "hexagon", "avr")
}
"""The engines that run the generated C, each with its firmware target."""
SIMULATORS = ("verilator", "icarus")
ENGINES = (*MODELS, *PROCESSORS, *SIMULATORS)


def check_engine(name: str) -> str:
    """Return `name` if it is an engine's."""
    return known_name(name, ENGINES, "an engine")


def open_engine(
    name: str, design: "FileName | DesignFile | Block", folder: "FileName | None" = None
) -> Any:
    """Start an engine for a design of any kind; close it, or use it in a `with` statement.

    With `folder`, the C and the Verilog are built from the files as they stand there.
    """
    from rotarray.blocks.table import block_for

    check_engine(name)
    block = block_for(design)
    return block.engine(open_runner(name, block, None if folder is None else Path(folder)))


def open_runner(name: str, block: "Block", folder: Path | None = None) -> "Runner":
    if name in MODELS:
        return block.model() if name == "model" else block.reference()
    if name in PROCESSORS:
        from rotarray_firmware.runner import CRunner

        return CRunner(block, PROCESSORS[name], folder)
    from rotarray_hdl.runner import RtlRunner

    return RtlRunner(block, name, folder)
