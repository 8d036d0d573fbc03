import json

import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import CheckError
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_hdl import hdl_files
from rotarray_hdl.simulators import lint, run_bench_files
from support.tracker_designs import make_design

SMALL = {"channels": 2, "complex": False, "window.length": 4, "fixed.word_bits": 18}

DRIVER = r"""
#include <assert.h>
#include "tracker_axil.h"

int main(void)
{
    uint32_t registers[0x80] = {0};
    int32_t basis[19] = {0};
    tracker_axil_reset(registers);
    assert(registers[8] == 1);
    registers[5] = 0x100;
    assert(!tracker_axil_request_basis(registers, 2) && registers[7] == 0);
    assert(tracker_axil_read_basis(registers, basis) == -1);
    registers[5] = 0;
    assert(tracker_axil_request_basis(registers, 2) && registers[7] == 2 && registers[5] == 1);
    registers[5] = 0x203;
    registers[0x40] = 7;
    registers[0x51] = 0xFFFFFFFEu;
    registers[0x52] = 1;
    assert(tracker_axil_read_basis(registers, basis) == 3);
    assert(basis[0] == 7 && basis[17] == -2 && basis[18] == 0);
    assert(0.5 * TRACKER_AXIL_THRESHOLD_SCALE == THRESHOLD);
    return 0;
}
"""


@pytest.mark.parametrize(
    "changes",
    [
        {"fixed.factor_integer_bits": 1},
        pytest.param(
            {"channels": 3, "complex": True, "bands": 3, "output": "residual"}
            | {"fixed.word_bits": 32, "fixed.basis_bits": 13, "hdl.framing": True},
            marks=pytest.mark.slow,
        ),
    ],
    ids=["overflowing", "bands"],
)
def test_the_registers_pass_their_bench(changes):
    files = hdl_files(make_design(**SMALL | changes))
    lint(files, "tracker_axil")
    assert len(run_bench_files(files, "icarus", only="axil")) == 3
    if "fixed.factor_integer_bits" in changes:
        assert any(word & 0x100 for word in json.loads(files["tb/axil_vectors.json"])["results"])


def test_the_bench_finds_a_threshold_that_is_not_connected():
    design = make_design(**SMALL)
    files, fixed = hdl_files(design), f".threshold(18'd{Plan(design).threshold_code()})"
    wrapper = "rtl/tracker_axil.v"
    files[wrapper] = files[wrapper].replace(".threshold(threshold_reg)", fixed)
    with pytest.raises(CheckError, match="reads_one_snapshots_basis"):
        run_bench_files(files, "icarus", only="axil")


@pytest.mark.parametrize("language", [("c", "c99"), ("c++", "c++11")], ids=["C", "C++"])
def test_the_header_drives_the_published_offsets(tmp_path, language):
    plan = Plan(make_design(channels=3, bands=3, full_scale=2.0))
    (tmp_path / "tracker_axil.h").write_text(hdl_files(plan.design)["driver/tracker_axil.h"])
    (tmp_path / "main.c").write_text(DRIVER)
    command = [find_tool("cc", install="apt install g++"), "-x", language[0], f"-std={language[1]}"]
    command += ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
    command += [f"-DTHRESHOLD={plan.threshold_code()}", "main.c", "-o", "main"]
    run_tool(command, what="cc", cwd=tmp_path)
    run_tool([tmp_path / "main"], what="the driver")
