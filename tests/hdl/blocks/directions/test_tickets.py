"""No core is deep enough to fill the queue of tickets, so it is filled here on its own."""

import subprocess

import pytest

from rotarray.blocks.table import block_for
from rotarray_codegen.tools import find_tool
from rotarray_hdl.side import verilog_side
from support.direction_designs import finder

BENCH = """
module bench;
    reg clk = 0, rst = 1, offers = 0, pop = 0;
    reg [15:0] beat = 0;
    wire has_room, valid;
    wire [15:0] noted;
    NAME_tickets #(.BITS(16)) tickets (
        .clk(clk), .rst(rst), .takes_beat(offers && has_room), .note(beat), .has_room(has_room),
        .valid(valid), .noted(noted), .pop(pop)
    );
    always #1 clk = !clk;
    always @(posedge clk) if (!rst) begin
        offers <= $random % 8 != 0;
        pop <= $time % 1000 > 600 && $random % 2 != 0;
        if (offers && has_room) beat <= beat + 1;
        if (offers && !has_room) $display("waits");
        if (valid && pop) $display("%0d", noted);
    end
    initial #4 rst = 0;
    initial #10000 $finish;
endmodule
"""


@pytest.mark.parametrize("lanes", [1, 4])
def test_a_full_queue_holds_the_input_back_and_loses_no_ticket(tmp_path, lanes):
    keys = {"channels": 4, "window.length": 6, "window.hop": 1, "hdl.lanes": lanes}
    block = block_for(finder(**keys))
    files = verilog_side(block).modules()
    parts = (files[f"rtl/{block.name}_{part}.v"] for part in ("tickets", "period", "fifo"))
    (tmp_path / "bench.v").write_text(BENCH.replace("NAME", block.name) + "".join(parts))
    subprocess.run(
        [find_tool("iverilog", install="apt install iverilog"), "bench.v"], cwd=tmp_path, check=True
    )
    lines = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True).split()
    served, beats = [int(line) for line in lines if line.isdigit()], 4 // lanes
    assert "waits" in lines and len(served) > 100
    assert served == list(range(beats - 1, beats * len(served), beats))
