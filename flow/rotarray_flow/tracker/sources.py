"""What follows from a tracker's design, and its output folder."""

import rotarray_firmware
import rotarray_hdl
from rotarray.blocks.tracker.plan import Derived, Plan
from rotarray.design import Design
from rotarray.design import load_design as load_design
from rotarray_flow.back_ends import folder_files


def explain(design: Design) -> list[Derived]:
    return Plan(design).explain()


def generated_files(design: Design) -> dict[str, str]:
    return folder_files(design, rotarray_firmware, rotarray_hdl, __package__, plan=Plan(design))
