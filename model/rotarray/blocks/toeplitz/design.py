"""What a Toeplitz design may say. Everything derived from it is in `plan`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rotarray.design.file import keys_of
from rotarray.design.schema import DesignFile, Level, Table, WordBits
from rotarray.errors import InputError
from rotarray.support.files import FileName

MAX_ORDER = 256

IntegerBits = Annotated[int | None, Field(ge=2, le=32)]


class ToeplitzFixed(Table):
    word_bits: WordBits = 24
    """Of the input, R and the reflection coefficients."""
    integer_bits: Annotated[int, Field(ge=2, le=31)] = 2
    """Of the input and R, with the sign. 2 is enough for a definite matrix."""
    reflection_integer_bits: IntegerBits = None
    """By default 2·`integer_bits` − 2."""
    pivot_bits: Annotated[int, Field(ge=1, le=30)] = 4
    """A pivot below 2^`pivot_bits` LSBs is nearly singular."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.integer_bits + self.pivot_bits > self.word_bits:
            raise InputError(
                f"fixed.word_bits = {self.word_bits} has no room for integer_bits = "
                f"{self.integer_bits} and a pivot of pivot_bits = {self.pivot_bits} after them. "
                "Lengthen the word, or lower one of those."
            )
        if (self.reflection_integer_bits or 0) > self.word_bits:
            raise InputError(
                f"fixed.reflection_integer_bits = {self.reflection_integer_bits} is more than "
                f"the word has. Give 2 to {self.word_bits}."
            )
        return self


class ToeplitzHdl(Table):
    cells: Annotated[int | None, Field(ge=1, le=MAX_ORDER)] = None
    """Fewer than `order` take less logic and more clocks."""


class ToeplitzDesign(DesignFile):
    """A Toeplitz array's design file. Make one with `load_toeplitz_design` or `from_dict`."""

    algorithm: Literal["toeplitz"]
    """The kind of design."""
    order: Annotated[int, Field(ge=2, le=MAX_ORDER)]
    """Rows of T."""
    shift: float = 0.0
    """Added to the diagonal. The C and the Verilog take it at run time."""
    full_scale: Level = 1.0
    """The unit of T and the shift; R's is its square root. t₀ + shift must lie within twice
    this."""
    tolerance: Annotated[float, Field(ge=1e-9, le=1)] = 1e-4
    """What `explore` must reach: the largest entry of |RᵀDR − T − shift·I| over the largest of T +
    shift·I."""
    fixed: ToeplitzFixed = ToeplitzFixed()
    hdl: ToeplitzHdl = ToeplitzHdl()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.shift) > self.full_scale:
            raise InputError(
                f"shift = {self.shift:g} is beyond full_scale = {self.full_scale:g}. "
                "Give a smaller shift, or raise full_scale."
            )
        if (self.hdl.cells or 0) > self.order:
            raise InputError(
                f"hdl.cells = {self.hdl.cells} is more than one an element. Give 1 to {self.order}."
            )
        return self


def load_toeplitz_design(path: FileName) -> ToeplitzDesign:
    """Read and check a design file with `algorithm = "toeplitz"`."""
    with keys_of(path) as keys:
        return ToeplitzDesign.from_dict(keys)
