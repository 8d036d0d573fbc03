// The AXI4-Lite port's promises, for any master that holds a request until it is taken.
reg f_started = 1'b0;
always @(posedge clk) f_started <= 1'b1;
always @* if (!f_started) assume (rst);

wire f_aw = s_axil_awvalid && s_axil_awready, f_w = s_axil_wvalid && s_axil_wready;
wire f_b = s_axil_bvalid && s_axil_bready;
wire f_ar = s_axil_arvalid && s_axil_arready, f_r = s_axil_rvalid && s_axil_rready;

// Requests taken and not answered yet.
reg [1:0] f_addresses, f_words, f_reads;
always @(posedge clk) begin
    f_addresses <= rst ? 0 : f_addresses + f_aw - f_b;
    f_words <= rst ? 0 : f_words + f_w - f_b;
    f_reads <= rst ? 0 : f_reads + f_ar - f_r;
end

always @(posedge clk) if (f_started && !$past(rst)) begin
    if ($past(s_axil_awvalid && !f_aw)) assume (s_axil_awvalid);
    if ($past(s_axil_wvalid && !f_w)) assume (s_axil_wvalid);
    if ($past(s_axil_arvalid && !f_ar)) assume (s_axil_arvalid);

    // A stalled response stays as it is.
    if ($past(s_axil_bvalid && !f_b)) assert (s_axil_bvalid && $stable(s_axil_bresp));
    if ($past(s_axil_rvalid && !f_r)) assert (s_axil_rvalid && $stable({s_axil_rresp, s_axil_rdata}));

    // A waiting request is taken, and its response carries the registers' answer.
    if ($past(s_axil_awvalid && s_axil_wvalid && !f_aw && f_addresses == 0)) assert (f_aw && f_w);
    if ($past(s_axil_arvalid && !f_ar && f_reads == 0)) assert (f_ar);
    if ($past(f_w)) assert (s_axil_bresp == ($past(write && !write_refused) ? OKAY : SLVERR));
    if ($past(is_reading_reg))
        assert ({s_axil_rresp, s_axil_rdata} == $past({read_refused, 1'b0, read_data}));
    assert (is_reading_reg == $past(read));
end

// One strobe and one response for each request.
always @(posedge clk) if (f_started) begin
    assert (write == (f_aw && f_w && &s_axil_wstrb) && read == f_ar);
    assert (f_addresses == s_axil_bvalid && f_words == s_axil_bvalid);
    assert (f_reads == is_reading_reg + s_axil_rvalid && f_reads < 2);
end
