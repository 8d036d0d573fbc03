// An output buffer drops no beat, whatever the sink does, if the array keeps its side: the sequencer books
// only a clock after it saw room, and each push was booked at some earlier time.
reg f_started = 1'b0, f_saw_room;
reg [7:0] f_in_flight;
always @(posedge clk) begin
    f_started <= 1'b1;
    f_saw_room <= has_room && !rst;
    f_in_flight <= rst ? 0 : f_in_flight + book - push;
end

(* hierconn *) wire [7:0] \queue.f_held ;
always @* if (!f_started) assume (rst); else begin
    if (book) assume (f_saw_room);
    if (push) assume (f_in_flight != 0);
    if (push) assert (unused_ready);
    // What induction needs to know.
    assert (booked_reg == f_in_flight + \queue.f_held && f_in_flight <= DEPTH + 1);
    assert (booked_reg + f_saw_room + has_room <= DEPTH + 1);
end

// Room comes back once the sink has taken everything.
always @(posedge clk) if (f_started && $past(!rst && booked_reg == 0)) assert (has_room);
