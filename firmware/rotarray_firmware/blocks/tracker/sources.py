"""The generated files of a tracker."""

from pathlib import Path

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.examples import example_files
from rotarray_firmware.blocks.tracker.library import library_files, render_for
from rotarray_firmware.targets import read_library
from rotarray_firmware.targets.boards import BOARDS


def firmware_files(design: Design) -> dict[str, str]:
    """The library in c/ and its examples in example/, by relative path."""
    dialect = Dialect(Plan(design))
    return {
        **{f"c/{name}": text for name, text in library_files(dialect).items()},
        **{f"example/{name}": text for name, text in example_files(dialect).items()},
    }


def readme_section(design: Design) -> str:
    """The part of the generated README that is about C."""
    return render_for(Dialect(Plan(design)), "readme.md", boards=BOARDS)


def targets_for_edits(design: Design, folder: Path) -> list[str]:
    """Besides the host, the builds that compile whatever was edited in `folder`/c.

    One build sees one version of the kernels, so it would pass over an edit to another.
    """
    dialect, present = Dialect(Plan(design)), read_library(folder)
    own = {f"{design.name}_{header.name}.h": header.target for header in dialect.tuned_headers}
    edited = [
        name
        for name, text in library_files(dialect).items()
        if present.get(name, b"").splitlines() != text.encode().splitlines()
    ]
    return sorted({own.get(name, "portable") for name in edited} - {"host"})
