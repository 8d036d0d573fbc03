"""`rotarray denoise` as a Python function, with its plots."""
