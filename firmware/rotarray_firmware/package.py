"""The C's part of a generated folder."""

from rotarray.block.contract import Block
from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray_codegen.templates import render
from rotarray_firmware.side import c_side


def firmware_files(design: DesignFile | Block) -> dict[str, str]:
    """The library in c/ and its examples in example/, by relative path."""
    side = c_side(block_for(design))
    cmake = render(__package__, "CMakeLists.txt.j2", side=side, name=side.block.name)
    return {
        **{f"c/{name}": text for name, text in side.files().items()},
        **{f"example/{name}": text for name, text in side.examples().items()},
        "example/CMakeLists.txt": cmake,
    }


def readme_section(design: DesignFile | Block) -> str:
    """The part of the generated README that is about C."""
    side = c_side(block_for(design))
    return render(__package__, "package.md.j2", side=side, name=side.block.name)
