"""The Verilog back end: templates, benches, simulators and synthesis."""
