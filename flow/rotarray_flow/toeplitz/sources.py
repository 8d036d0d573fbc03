"""A Toeplitz design, what follows from it, and its output folder."""

from rotarray.design import design_text
from rotarray.plan import Derived
from rotarray.schur.design import ToeplitzDesign, load_toeplitz_design
from rotarray.schur.plan import ToeplitzPlan
from rotarray_codegen.templates import render
from rotarray_firmware import toeplitz as firmware
from rotarray_hdl import toeplitz as hdl

load_design = load_toeplitz_design


def explain(design: ToeplitzDesign) -> list[Derived]:
    plan = ToeplitzPlan(design)
    cells = f"{plan.cells} cell{'s' * (plan.cells > 1)}"
    cycles = Derived("clocks", str(hdl.cycles_per_matrix(plan)), f"for each matrix, on {cells}")
    return [*plan.explain(), cycles]


def generated_files(design: ToeplitzDesign) -> dict[str, str]:
    readme = render(
        __package__,
        "README.md.j2",
        design=design,
        derived=explain(design),
        design_text=design_text(design).strip(),
        sections=[end.readme_section(design).strip() for end in (firmware, hdl)],
    )
    return firmware.firmware_files(design) | hdl.hdl_files(design) | {"README.md": readme}
