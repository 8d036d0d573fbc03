"""An upper bound on a call's instructions, from the machine code alone.

`thumb`, `helium` and `riscv` translate instructions into the few operations of `code`. `graph`
orders a function's blocks, `machine` runs one, and `paths` follows every path with the data
unknown. `calls` repeats that from each state that a program can reach.
"""
