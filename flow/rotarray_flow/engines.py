"""Every engine by the name that `--engine` takes. Importing this module loads none of them."""

from pathlib import Path
from typing import TYPE_CHECKING

from rotarray.errors import known_name

if TYPE_CHECKING:
    from rotarray.blocks.tracker.engine import Engine
    from rotarray.design import Design

MODELS = ("float", "model")
PROCESSORS = {"c": "host", "c-portable": "portable"} | {
    name: name for name in ("cortex-m4", "cortex-m55", "cortex-a", "rv32", "hexagon")
}
"""The engines that run the generated C, each with its firmware target."""
SIMULATORS = ("verilator", "icarus")
ENGINES = (*MODELS, *PROCESSORS, *SIMULATORS)


def check_engine(name: str) -> str:
    """Return `name` if it is an engine's."""
    return known_name(name, ENGINES, "an engine")


def open_engine(name: str, design: "Design", folder: Path | None = None) -> "Engine":
    """Start an engine; close it, or use it in a `with` statement.

    With `folder`, the C and the Verilog are built from the files as they stand there.
    """
    if check_engine(name) in MODELS:
        from rotarray.blocks.tracker.model import FloatModel, Model

        return Model(design) if name == "model" else FloatModel(design)
    if name in PROCESSORS:
        from rotarray_firmware import CEngine

        return CEngine(design, target=PROCESSORS[name], folder=folder)
    from rotarray_hdl import RtlEngine

    return RtlEngine(design, simulator=name, folder=folder)
