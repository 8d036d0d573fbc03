// The input stream's promises with two bands, for any source and any pace of the sequencer.
localparam F_BANDS = 2;
reg f_started = 1'b0;
always @(posedge clk) f_started <= 1'b1;
always @* if (!f_started) assume (rst);
always @* if (take) assume (next_valid);

// Samples that have entered and whose snapshot has not been taken.
wire f_enters = s_axis_tvalid && s_axis_tready;
reg [7:0] f_held;
always @(posedge clk) f_held <= rst ? 0 : f_held + f_enters - (take ? SNAPSHOT_WORDS : 0);

// The solver picks any one word of the ring. It holds the last beat that was due there.
(* anyconst *) reg [7:0] f_address;
wire [7:0] f_ahead = next_address + f_held;
wire [7:0] f_due = f_ahead < RING_WORDS ? f_ahead : f_ahead - RING_WORDS;
reg f_is_stored;
reg [7:0] f_beat;
always @(posedge clk) begin
    if (f_enters && f_due == f_address) {f_is_stored, f_beat} <= {1'b1, s_axis_tdata};
    if (rst) f_is_stored <= 1'b0;
end

always @(posedge clk) if (f_started) begin
    if (f_is_stored) assert (f_address < RING_WORDS && memory[f_address] == f_beat);
    // Each whole snapshot is offered once, and the source never runs into the window.
    assert (next_valid == (f_held >= SNAPSHOT_WORDS) && f_held <= F_BANDS * SNAPSHOT_WORDS);
    assert (s_axis_tready == (!$past(rst) && f_held < F_BANDS * SNAPSHOT_WORDS));
    // What induction needs to know.
    assert (write_address_reg == f_due && next_address < RING_WORDS && next_address % SNAPSHOT_WORDS == 0);
    assert (channel_reg < SNAPSHOT_WORDS && f_held == waiting_reg * SNAPSHOT_WORDS + channel_reg);
end
