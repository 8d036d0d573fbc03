"""The compiled executor of schedules. On int64 it defines every output bit; on float64 it is the
float engine.

A number is a pair (real, imaginary). A vector is an array [entry, part] with one part if real and
two if complex, and a matrix is [column, row, part]. Whatever can saturate returns whether it did.
"""
