"""From a design of any kind to its output folder."""

from pathlib import Path

import rotarray_firmware
import rotarray_hdl
from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray.blocks.table import block_for
from rotarray.design import design_text
from rotarray.design.schema import DesignFile
from rotarray.support.files import FileName
from rotarray.support.guard import guarded
from rotarray_codegen.folder import write_folder
from rotarray_codegen.templates import render
from rotarray_hdl.blocks.tracker.fitting import explain_dsps
from rotarray_hdl.framing import design_side

_FOLDERS = {
    "c": "The C library",
    "example": "Programs that use it",
    "rtl": "The Verilog; the top module has the design's name",
    "tb": "Its benches",
    "vhdl": "Its component declarations, for VHDL",
    "driver": "Its register map, for C",
    "constraints": "Its clock constraints",
}


@guarded
def generate(design: FileName | DesignFile, out: FileName) -> list[Path]:
    """Write the C, the Verilog, their benches and a README into `out`; return the files' paths.

    Files of an earlier run are replaced or removed. Edited files and other files never are.
    """
    return write_folder(Path(out), generated_files(block_for(design)))


def explain(design: FileName | DesignFile | Block) -> list[Derived]:
    """Each width and constant that follows from a design, as its name, value and reason."""
    block = block_for(design)
    return [*block.explain(), *design_side(block).explain(), *explain_dsps(block)]


def generated_files(block: Block) -> dict[str, str]:
    """All that `generate` writes, by relative path."""
    files = rotarray_firmware.firmware_files(block) | rotarray_hdl.hdl_files(block)
    present = {path.partition("/")[0] for path in files}
    readme = render(
        __package__,
        "README.md.j2",
        block=block,
        folders={folder: contents for folder, contents in _FOLDERS.items() if folder in present},
        derived=explain(block),
        sections=[end.readme_section(block).strip() for end in (rotarray_firmware, rotarray_hdl)],
        design_text=design_text(block.design).strip(),
    )
    return files | {"README.md": readme}
