"""A design's output folder: both back ends' files, and the README that joins them."""

from types import ModuleType

from rotarray.design import design_text
from rotarray.design.schema import DesignFile
from rotarray_codegen.templates import render


def folder_files(
    design: DesignFile, firmware: ModuleType, hdl: ModuleType, package: str, **context: object
) -> dict[str, str]:
    """`package` holds the README's template, and `context` is what else that needs."""
    readme = render(
        package,
        "README.md.j2",
        design=design,
        design_text=design_text(design).strip(),
        sections=[end.readme_section(design).strip() for end in (firmware, hdl)],
        **context,
    )
    return {**firmware.firmware_files(design), **hdl.hdl_files(design), "README.md": readme}
