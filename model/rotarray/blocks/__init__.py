"""The blocks: each one's keys, formats and bit-true model."""
