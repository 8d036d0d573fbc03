"""An upper bound on a call's instructions, from the machine code alone.

`thumb`, `helium` and `riscv` translate instructions into the few operations of `code`; `graph` orders a
function's paths; `paths` follows all of them with the data unknown; and `calls` repeats that from
every state that a program can reach.
"""
