"""The [input] table: what is done to the samples before anything else."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rotarray.design.table import Table
from rotarray.errors import InputError

WIDEST_BLOCKED_INPUT = 31
LONGEST_CHAINED_NAME = 28


class Input(Table):
    remove_dc: bool | None = None
    """Take each channel's offset out first. `input_bits` can then be 31 at most."""
    dc_length: Annotated[int | None, Field(ge=16, le=1 << 24)] = None
    """Snapshots over which the offset is averaged: a power of two, by default 4096."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        length = self.dc_length
        if length and not self.remove_dc:
            raise InputError("input.dc_length applies to the DC blocker. Set remove_dc = true.")
        if length and length.bit_count() > 1:
            below = 1 << (length.bit_length() - 1)
            raise InputError(
                f"input.dc_length = {length} is not a power of two. Give {below} or {2 * below}."
            )
        return self

    def check(self, name: str, input_bits: int) -> None:
        """Against the rest of the design."""
        if self.remove_dc and input_bits > WIDEST_BLOCKED_INPUT:
            raise InputError(
                "input.remove_dc adds a bit to the samples. "
                f"Give fixed.input_bits = {WIDEST_BLOCKED_INPUT} or less."
            )
        if self.remove_dc and len(name) > LONGEST_CHAINED_NAME:
            raise InputError(
                "with input.remove_dc, the name takes suffixes. "
                f"Give at most {LONGEST_CHAINED_NAME} characters."
            )
