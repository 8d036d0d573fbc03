"""The register map. The Verilog, the C header, the table and the bench are all made from it."""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

from rotarray.blocks.tracker.plan import Plan

VERSION = 1
"""Of the map. Offsets and fields may be added under one version, but never moved."""

WORD_BYTES = 4
SMALLEST_BASIS_OFFSET = 0x100


class Field(NamedTuple):
    name: str
    shift: int
    bits: int

    @property
    def mask(self) -> int:
        return ((1 << self.bits) - 1) << self.shift

    @property
    def span(self) -> str:
        return f"{self.shift + self.bits - 1}:{self.shift}" if self.bits > 1 else str(self.shift)


class Register(NamedTuple):
    name: str
    offset: int
    is_writable: bool
    meaning: str
    fields: tuple[Field, ...] = ()


@dataclass(frozen=True)
class Layout:
    plan: Plan
    has_framing: bool = False

    @property
    def basis_words(self) -> int:
        return self.plan.channels**2 * self.plan.parts

    @property
    def basis_offset(self) -> int:
        """The basis fills the upper half of the address space."""
        return max(SMALLEST_BASIS_OFFSET, WORD_BYTES << (self.basis_words - 1).bit_length())

    @property
    def address_bits(self) -> int:
        return self.basis_offset.bit_length()

    @property
    def identity(self) -> int:
        """A checksum of all that software must agree with the hardware on."""
        plan = self.plan
        shape = (VERSION, plan.design.name, plan.channels, plan.parts, plan.design.bands)
        return zlib.crc32(" ".join(map(str, (*shape, plan.factor, plan.basis))).encode())

    @property
    def registers(self) -> list[Register]:
        plan, bands = self.plan, self.plan.design.bands
        of_band = " of band BAND" if bands > 1 else ""
        rank = Field("RANK", 0, 8)
        registers = [
            Register(
                "ID",
                0x00,
                False,
                f"0x{self.identity:08X}, a checksum of the design's name, sizes and formats.",
            ),
            Register(
                "THRESHOLD",
                0x04,
                True,
                f"The threshold as a {plan.factor} code, from 1 to {plan.max_threshold_code}; "
                f"{plan.threshold_code()} after reset.",
            ),
            Register(
                "STATUS",
                0x08,
                False,
                f"The latest result{of_band} that has left m_axis.",
                (rank, Field("OVERFLOW", 8, 1)),
            ),
            Register("SNAPSHOTS", 0x0C, False, "Results that have left m_axis, modulo 2^32."),
            Register(
                "OVERFLOWS",
                0x10,
                True,
                "Results that had the overflow flag, up to 2^32 - 1. Any write clears the count.",
            ),
            Register(
                "CAPTURE",
                0x14,
                True,
                f"Any write, unless BUSY, asks for the basis after the next snapshot{of_band} to "
                "begin. BUSY holds until it has been stored; READY then holds, with its RANK, "
                "until the next write.",
                (rank, Field("BUSY", 8, 1), Field("READY", 9, 1)),
            ),
            Register(
                "CAPTURED",
                0x18,
                False,
                "When READY, the stored snapshot's number, counted from 0 as SNAPSHOTS counts.",
            ),
        ]
        band = Register(
            "BAND",
            0x1C,
            True,
            f"The band that STATUS and CAPTURE look at, from 0 to {bands - 1}; 0 after reset.",
        )
        control = Register(
            "CONTROL",
            0x20,
            True,
            "Writing RESET restarts the tracker, the counts and the capture; the settings stay. "
            "The input stops at once. RESET reads as 1 until no output beat is left on offer.",
            (Field("RESET", 0, 1),),
        )
        framing_errors = Register(
            "FRAMING_ERRORS",
            0x24,
            True,
            "Frames that were short or long, up to 2^32 - 1. Any write clears the count.",
        )
        if bands > 1:
            registers.append(band)
        registers.append(control)
        if self.has_framing:
            registers.append(framing_errors)
        return registers
