"""No call of any design takes more instructions than its bound."""

import pytest

from rotarray_firmware.cost import processor_cost
from rotarray_firmware.targets.catalogue import TARGETS, with_compiler
from support.block_table import DESIGNS, make_block
from support.c_designs import slow_unless

M4 = TARGETS["cortex-m4"]
BUILDS = {"clang": M4, "gcc": with_compiler(M4, "gcc"), "rv32": TARGETS["rv32"]}
BUILDS["m55"] = TARGETS["cortex-m55"]


@pytest.mark.parametrize(
    ("case", "build"),
    [slow_unless(case == "tracker", case, "clang") for case in DESIGNS]
    + [slow_unless(False, "tracker", build) for build in ("gcc", "rv32", "m55")],
)
def test_corner_cases_come_near_the_bound_and_never_pass_it(case, build):
    block = make_block(case)
    rows = block.corners(100 + 3 * block.settling)
    cost = processor_cost(block, BUILDS[build], rows[:, :-1] if case == "toeplitz" else rows)
    assert cost.why_no_bound is None
    assert 0.6 * cost.bound_instructions <= cost.worst_instructions <= cost.bound_instructions
