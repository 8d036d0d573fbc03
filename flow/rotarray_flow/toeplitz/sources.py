"""A Toeplitz design, what follows from it, and its output folder."""

from rotarray.blocks.toeplitz.design import ToeplitzDesign, load_toeplitz_design
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.blocks.tracker.plan import Derived
from rotarray_firmware.blocks import toeplitz as firmware
from rotarray_flow.back_ends import folder_files
from rotarray_hdl.blocks import toeplitz as hdl

load_design = load_toeplitz_design


def explain(design: ToeplitzDesign) -> list[Derived]:
    plan = ToeplitzPlan(design)
    cells = f"{plan.cells} cell{'s' * (plan.cells > 1)}"
    cycles = Derived("clocks", str(hdl.cycles_per_matrix(plan)), f"for each matrix, on {cells}")
    return [*plan.explain(), cycles]


def generated_files(design: ToeplitzDesign) -> dict[str, str]:
    return folder_files(design, firmware, hdl, __package__, derived=explain(design))
