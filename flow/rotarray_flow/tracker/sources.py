"""A tracker's output folder: both back ends' files, and the README that joins them."""

import rotarray_firmware
import rotarray_hdl
from rotarray.design import Design, design_text
from rotarray.plan import Plan
from rotarray_codegen.templates import render


def all_files(design: Design) -> dict[str, str]:
    plan = Plan(design)
    readme = render(
        "rotarray_flow.tracker",
        "README.md.j2",
        design=design,
        plan=plan,
        design_text=design_text(design).strip(),
        sections=[end.readme_section(design).strip() for end in (rotarray_firmware, rotarray_hdl)],
    )
    files = rotarray_firmware.firmware_files(design) | rotarray_hdl.hdl_files(design)
    return files | {"README.md": readme}
