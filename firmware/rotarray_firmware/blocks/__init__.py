"""The C of each block."""
