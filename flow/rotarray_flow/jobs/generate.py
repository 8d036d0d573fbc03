"""From a design of any kind to its output folder."""

from pathlib import Path

import rotarray_firmware
import rotarray_hdl
from rotarray.block.contract import Block
from rotarray.block.derived import Derived
from rotarray.blocks.table import block_for
from rotarray.design import design_text
from rotarray.design.schema import DesignFile
from rotarray.errors import known_name
from rotarray.support.files import FileName
from rotarray.support.guard import guarded
from rotarray_codegen.folder import write_folder
from rotarray_codegen.templates import render
from rotarray_hdl.blocks.tracker.fitting import explain_dsps
from rotarray_hdl.framing import design_side

_FOLDERS = {
    "c": "The C library",
    "example": "Programs that use it",
    "gnuradio": "A GNU Radio block that runs it",
    "zephyr": "Its manifest as a Zephyr module",
    "rtl": "The Verilog; the top module has the design's name",
    "tb": "Its benches",
    "vhdl": "Its component declarations, for VHDL",
    "driver": "Its register map, for C",
    "constraints": "Its clock constraints",
}
_BACK_ENDS = {
    "c": (rotarray_firmware.firmware_files, rotarray_firmware.readme_section),
    "rtl": (rotarray_hdl.hdl_files, rotarray_hdl.readme_section),
}


@guarded
def generate(
    design: FileName | DesignFile, out: FileName, *, only: str | None = None
) -> list[Path]:
    """Write the C, the Verilog, their benches and a README into `out`; return the files' paths.

    With `only`, "c" or "rtl", the folder gets that half alone.
    Files of an earlier run are replaced or removed. Edited files and other files never are.
    """
    return write_folder(Path(out), generated_files(block_for(design), only))


def explain(design: FileName | DesignFile | Block) -> list[Derived]:
    """Each width and constant that follows from a design, as its name, value and reason."""
    block = block_for(design)
    return [*block.explain(), *design_side(block).explain(), *explain_dsps(block)]


def generated_files(block: Block, only: str | None = None) -> dict[str, str]:
    """All that `generate` writes, by relative path."""
    chosen = _BACK_ENDS if only is None else [known_name(only, _BACK_ENDS, "a half of the folder")]
    ends = [_BACK_ENDS[name] for name in chosen]
    files = {path: text for files_of, _ in ends for path, text in files_of(block).items()}
    present = {path.partition("/")[0] for path in files}
    readme = render(
        __package__,
        "README.md.j2",
        block=block,
        folders={folder: contents for folder, contents in _FOLDERS.items() if folder in present},
        derived=block.explain() if only == "c" else explain(block),
        only=only,
        sections=[section_of(block).strip() for _, section_of in ends],
        design_text=design_text(block.design).strip(),
    )
    return files | {"README.md": readme}
