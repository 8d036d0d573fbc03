// The FIFO's promises, for any source and sink, resets at any time included.
reg f_started = 1'b0;
always @(posedge clk) f_started <= 1'b1;
always @* if (!f_started) assume (rst);

wire f_enters = s_axis_tvalid && s_axis_tready;
wire f_leaves = m_axis_tvalid && m_axis_tready;
reg [7:0] f_held;
always @(posedge clk) f_held <= rst ? 0 : f_held + f_enters - f_leaves;

// The solver picks any one beat to follow; f_ahead counts the beats that must leave before it.
(* anyseq *) reg f_pick;
reg f_follows;
reg [7:0] f_ahead;
reg [WIDTH-1:0] f_beat;
reg [ADDRESS_BITS-1:0] f_address;
always @(posedge clk) begin
    if (f_follows && f_leaves) begin
        f_follows <= f_ahead != 0;
        f_ahead <= f_ahead - 1;
    end else if (!f_follows && f_enters && f_pick) begin
        f_follows <= 1'b1;
        f_ahead <= f_held - f_leaves;
        f_beat <= s_axis_tdata;
        f_address <= write_address_reg;
    end
    if (rst) f_follows <= 1'b0;
end

always @(posedge clk) if (f_started) begin
    // No beat is invented or repeated, and each leaves in its turn, unchanged.
    if (m_axis_tvalid) assert (f_held != 0);
    if (f_follows && f_ahead == 0 && m_axis_tvalid) assert (m_axis_tdata == f_beat);
    if (!$past(rst)) begin
        // A stalled beat stays; a held one is offered; there is room for DEPTH.
        if ($past(m_axis_tvalid && !m_axis_tready)) assert (m_axis_tvalid && $stable(m_axis_tdata));
        if ($past(f_held > f_leaves)) assert (m_axis_tvalid);
        if (f_held < DEPTH) assert (s_axis_tready);
    end
end

// What induction needs to know of the inside.
function [7:0] f_distance(input [7:0] address);
    f_distance = address - read_address_reg + (address < read_address_reg ? DEPTH : 0);
endfunction
wire [7:0] f_stored = full_reg ? DEPTH : f_distance(write_address_reg);
always @* if (f_started) begin
    assert (write_address_reg < DEPTH && read_address_reg < DEPTH);
    assert (empty_reg == (f_stored == 0) && !(full_reg && s_axis_tready));
    if (full_reg) assert (write_address_reg == read_address_reg);
    assert (f_held == f_stored + m_axis_tvalid);
    if (f_follows) assert (f_ahead < f_held && f_address < DEPTH);
    if (f_follows && f_ahead >= m_axis_tvalid)
        assert (f_distance(f_address) == f_ahead - m_axis_tvalid && memory[f_address] == f_beat);
end
