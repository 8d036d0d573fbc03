"""A denoiser's design, what follows from it, and its output folder."""

import os

from rotarray.denoiser import DenoiserDesign, DenoiserPlan, load_denoiser
from rotarray.design import design_text
from rotarray.plan import Derived
from rotarray_codegen.templates import render


def load_design(path: str | os.PathLike[str]) -> DenoiserDesign:
    return load_denoiser(path)


def explain(design: DenoiserDesign) -> list[Derived]:
    return DenoiserPlan(design).explain()


def generated_files(design: DenoiserDesign) -> dict[str, str]:
    from rotarray_firmware import denoiser as firmware
    from rotarray_hdl import denoiser as hdl

    readme = render(
        __package__,
        "README.md.j2",
        design=design,
        plan=DenoiserPlan(design),
        design_text=design_text(design).strip(),
        sections=[end.readme_section(design).strip() for end in (firmware, hdl)],
    )
    return firmware.firmware_files(design) | hdl.hdl_files(design) | {"README.md": readme}
