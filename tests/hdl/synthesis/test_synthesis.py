import pytest

from rotarray.errors import CheckError, InputError
from rotarray_hdl import hdl_files
from rotarray_hdl.synthesis import count_latches, synthesise
from support.tracker_designs import TRACKERS, make_design

# YoWASP compiles each tool on its first use, which takes minutes.
pytestmark = pytest.mark.slow


def module(body):
    ports = "input wire clk, input wire [15:0] a, input wire [15:0] b, output reg [31:0] y"
    return {"rtl/unit.v": f"module unit ({ports});\n{body}\nendmodule\n"}


@pytest.mark.parametrize(
    "changes",
    [
        {"bands": 3, "output": "residual", "hdl.cells": 2},
        TRACKERS["ulv"] | {"complex": False, "fixed.rotator": "cordic", "fixed.word_bits": 10},
    ],
    ids=["multiplier", "cordic"],
)
def test_a_tracker_and_its_registers_have_no_latch(changes):
    design = make_design(channels=3, **changes)
    assert count_latches(hdl_files(design), "tracker_axil") == 0


def test_a_latch_is_counted():
    assert count_latches(module("always @* if (clk) y = {a, b};"), "unit") == 1


@pytest.mark.parametrize("target", ["ecp5", "xc7"])
def test_a_multiplier_takes_a_dsp_block(target):
    logic = synthesise(module("always @(posedge clk) y <= a * b;"), "unit", target, place=False)
    assert (logic.dsps, logic.luts, logic.fmax_mhz) == (1, 0, None)


def test_place_and_route_finds_the_slowest_path():
    body = "reg [31:0] slow; always @(posedge clk) {slow, y} <= {slow + {a, b}, slow};"
    logic = synthesise(module(body), "unit", "ice40")
    assert (logic.luts, logic.flip_flops, logic.dsps, logic.shortages) == (32, 64, 0, {})
    assert 100 < logic.fmax_mhz < 250
    assert logic.critical_path[0].startswith("slow[")


def test_a_design_that_does_not_fit_says_what_is_short():
    body = "reg [15:0] ram [0:16383]; always @(posedge clk) {ram[a], y} <= {b, 16'd0, ram[b]};"
    logic = synthesise(module(body), "unit", "ice40")
    assert logic.shortages == {"ICESTORM_RAM": (64, 32)}
    assert logic.fmax_mhz is None


def test_a_design_with_too_many_multipliers_is_not_left_to_the_placer():
    body = (
        "reg [31:0] p [0:156]; integer i; always @(posedge clk) begin p[0] <= a * b; "
        "for (i = 1; i < 157; i = i + 1) p[i] <= p[i - 1][23:8] * b; y <= p[156]; end"
    )
    logic = synthesise(module(body), "unit", "ecp5")
    assert (logic.shortages, logic.fmax_mhz) == ({"MULT18X18D": (157, 156)}, None)


def test_broken_verilog_and_unknown_targets_are_named():
    with pytest.raises(CheckError, match=r"rtl/unit\.v:2"):
        synthesise(module("assign;"), "unit", "ecp5")
    with pytest.raises(InputError, match="Choose from ecp5, ice40, xc7"):
        synthesise(module(""), "unit", "gowin")


def test_many_multipliers_are_pinned_to_sites_that_the_part_has():
    # The sums are needed: with no logic at all, the static placer never settles.
    body = (
        "reg [15:0] p [0:25], q [1:25]; integer i; always @(posedge clk) begin p[0] <= a; "
        "for (i = 1; i < 26; i = i + 1) begin q[i] <= p[i - 1] * p[i - 1]; "
        "p[i] <= q[i] + p[i - 1]; end y <= {b, p[25]}; end"
    )
    said = []
    logic = synthesise(module(body), "unit", "ecp5", progress=lambda text, *_: said.append(text))
    assert any("pin each DSP" in text for text in said)
    assert logic.dsps == 25 and logic.fmax_mhz > 100
