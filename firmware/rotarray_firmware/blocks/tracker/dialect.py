"""How a plan is spelt in C: storage types, literals, tables and counters."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.plan import DITHER_STEP, Plan
from rotarray.blocks.tracker.schedule import Step
from rotarray.errors import InputError
from rotarray_firmware.blocks.tracker.tuning import (
    FIXED_HEADERS,
    FLOAT_HEADERS,
    WIDE_HEADERS,
    TunedHeader,
)
from rotarray_firmware.side import FLOAT, Storage


class Counter(NamedTuple):
    """A member of the tracker; one with a `limit` returns to 0 on reaching it."""

    name: str
    meaning: str
    limit: str | None = None


class Table(NamedTuple):
    name: str
    meaning: str
    columns: list[str]


class Thresholds(NamedTuple):
    least: float
    default: float
    most: float


@dataclass(frozen=True)
class Dialect:
    """What the templates need to know beyond the plan."""

    plan: Plan

    dither_step = DITHER_STEP
    float_tiny = 2.0**-60
    """A float32 number below this counts as zero: its square is near the subnormal range."""
    float_huge = 2.0**40
    """No sample passes this, so that the energy of the longest window fits float32."""
    float_headroom = 2.0**8
    """A downdate leaves 2⁻²⁴ of a sample's energy behind. For a sample of this many thresholds,
    that is 2⁻⁸ of the threshold's."""

    def __post_init__(self) -> None:
        least, default, most = self.thresholds
        if not least <= default <= most:
            raise InputError(
                f"threshold is {default:.3g} times full_scale, and float32 can take {least:.3g} "
                f"to {most:.3g}. Set full_scale near the recording's peak."
            )

    @property
    def is_float(self) -> bool:
        return self.plan.design.firmware.arithmetic == "float32"

    @property
    def is_complex(self) -> bool:
        return self.plan.design.complex

    @property
    def rotator(self) -> str:
        return "float" if self.is_float else self.plan.design.fixed.rotator

    @property
    def sample(self) -> Storage:
        return FLOAT if self.is_float else Storage.holding(self.plan.input.bits)

    @property
    def word(self) -> Storage:
        plan = self.plan
        widest = max(plan.factor.bits, plan.basis.bits, plan.coefficient.bits)
        return FLOAT if self.is_float else Storage.holding(widest)

    @property
    def is_packed(self) -> bool:
        return self.word.bits == 16

    @property
    def total(self) -> str:
        return "float" if self.is_float else "int64_t"

    @property
    def threshold_type(self) -> str:
        return "float" if self.is_float else "int32_t"

    @property
    def saturates(self) -> bool:
        """Whether rotations and projections must check for overflow."""
        return not self.is_float and not self.plan.cannot_overflow

    @property
    def fits_lanes(self) -> bool:
        """Whether a rotated word, which can be twice the largest, fits 32 bits unsaturated."""
        return not self.saturates or max(self.plan.factor.bits, self.plan.basis.bits) <= 30

    @property
    def holds_lanes(self) -> bool:
        """Whether words saturate at fewer bits than they are stored in."""
        return self.saturates and min(self.plan.factor.bits, self.plan.basis.bits) < self.word.bits

    @property
    def has_spare_bit(self) -> bool:
        """Whether twice any word of the state fits the type that it is stored in."""
        return max(self.plan.factor.bits, self.plan.basis.bits) < self.word.bits

    @property
    def tuned_headers(self) -> tuple[TunedHeader, ...]:
        if self.is_float:
            return FLOAT_HEADERS
        if self.rotator == "cordic":
            return ()
        return FIXED_HEADERS if self.fits_lanes else WIDE_HEADERS

    @property
    def clips_samples(self) -> bool:
        """Whether a caller can pass a sample that the bounds do not cover."""
        return self.is_float or self.plan.input.bits < self.sample.bits

    @property
    def adds_scaled(self) -> bool:
        return self.plan.has_output or Step.ORTHOGONALISE in self.plan.schedule.steps

    @property
    def threshold_scale(self) -> float:
        """The stored threshold over the one in the recording's units."""
        return self.plan.threshold_gain / (1.0 if self.is_float else self.plan.factor.lsb)

    @property
    def thresholds(self) -> Thresholds:
        plan = self.plan
        if self.is_float:
            default = plan.design.threshold * self.threshold_scale or 1.0
            return Thresholds(1 / self.float_huge, default, self.float_huge)
        return Thresholds(1, plan.threshold_code(), plan.max_threshold_code)

    @property
    def counters(self) -> list[Counter]:
        plan = self.plan
        if plan.is_sliding:
            counters = [
                Counter("seen", "snapshots in the window"),
                Counter("slot", "where the oldest one is", f"{plan.design.name.upper()}_WINDOW"),
            ]
        elif plan.is_restarted:
            counters = [Counter("seen", "columns of this window so far", "CHANNELS")]
        else:
            counters = [
                Counter("seen", "1 after the first snapshot"),
                Counter("i", "the next pair of columns to orthogonalise", "CHANNELS"),
                Counter("j", "from i up", "CHANNELS"),
            ]
            if not self.is_float:
                counters.append(Counter("dither", "rounds the forgetting"))
        if plan.period:
            counters.append(Counter("phase", "snapshots since the last refresh", "PERIOD"))
            counters.append(Counter("active", "which of the states"))
        if plan.design.sources == "auto":
            counters.append(Counter("crowded", "whether the sources may fill every channel"))
        if plan.injections:
            counters.append(Counter("noise_column", "the next direction to restore", "CHANNELS"))
        return counters

    @property
    def injection(self) -> float:
        """The diagonal of the injection table, which is all there is to it for white noise."""
        return float(self.plan.tables(exact=self.is_float)[1, 0, 0, 0])

    @property
    def tables(self) -> list[Table]:
        plan = self.plan
        restart, injection, whitener = plan.tables(exact=self.is_float)
        wanted = (
            (plan.is_coloured, "restart_table", "The noise factor", restart),
            (
                plan.is_coloured and plan.injections > 0,
                "injection_table",
                "The share of the noise factor that forgetting takes",
                injection,
            ),
            (plan.whitens, "whitener", "W^H, where W makes the noise white", whitener),
        )
        return [
            Table(name, meaning, [", ".join(map(self.number, column)) for column in values])
            for is_used, name, meaning, values in wanted
            if is_used
        ]

    def literal(self, value: float) -> str:
        return f"{np.float32(value)!s}f" if self.is_float else str(int(value))

    def number(self, parts: NDArray[Any]) -> str:
        words = ",".join(map(self.literal, parts))
        return f"{{{words}}}" if self.is_complex else words

    @staticmethod
    def operand(value: int) -> str:
        """An integer that is safe as the body of a macro."""
        return f"({value})" if value < 0 else str(value)

    @property
    def summary(self) -> str:
        design = self.plan.design
        window = "a sliding" if self.plan.is_sliding else "an exponential"
        source = f"over {window} window of {design.window.length} snapshots"
        if self.plan.is_restarted:
            source = "from the columns of each window's Cholesky factor"
        return (
            f"{design.name}: tracks the rank and the signal subspace of {design.channels} "
            f"{'complex' if self.is_complex else 'real'} channels by {design.algorithm.upper()}, "
            f"{source}, in {'float32' if self.is_float else 'fixed point'}."
        )
