"""Whether a design keeps up with a sample rate on a target, and the hopping window that does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rotarray.blocks.table import block_for
from rotarray.design import Design
from rotarray.design.schema import MAX_WINDOW
from rotarray.errors import CheckError, InputError, known_name
from rotarray.support.progress import Progress
from rotarray_firmware.cost import processor_cost
from rotarray_firmware.targets.measure import COUNTED_TARGETS
from rotarray_hdl.side import verilog_side
from rotarray_hdl.synthesis import TARGETS as FPGAS

USUAL_CLOCK_MHZ = 100.0
CYCLES_AN_INSTRUCTION = 1.5
"""What is allowed for loads, branches and wait states, since an emulator counts instructions."""

_COUNTED_HOPS = (64, 256)


@dataclass(frozen=True)
class Pace:
    """A target at its clock, and the snapshots a second that it must take."""

    target: str
    clock_mhz: float
    sample_rate: float

    @classmethod
    def checked(cls, target: str, clock_mhz: float | None, sample_rate: float | None) -> "Pace":
        known_name(target, (*COUNTED_TARGETS, *FPGAS), "a target")
        if sample_rate is None:
            raise InputError("--target needs a rate to keep up with. Give --sample-rate in Hz.")
        if clock_mhz is not None and not 0 < clock_mhz < math.inf:
            raise InputError(f"a clock of {clock_mhz:g} MHz is not allowed. Give a value above 0.")
        return cls(target, clock_mhz or USUAL_CLOCK_MHZ, sample_rate)

    @property
    def budget(self) -> float:
        """Clocks a snapshot."""
        return 1e6 * self.clock_mhz / self.sample_rate

    def clocks(self, design: Design, progress: Progress) -> float:
        """For one snapshot, on the worst data."""
        if self.target in FPGAS:
            return verilog_side(block_for(design)).cycles
        cost = processor_cost(design, self.target, None, progress)
        longest = (cost.bound_instructions or cost.worst_instructions) / cost.snapshots_per_call
        return max(longest, CYCLES_AN_INSTRUCTION * cost.instructions_per_snapshot)

    def statement(self, clocks: float) -> str:
        basis = (
            "`rotarray cost` tells whether it fits and reaches that clock"
            if self.target in FPGAS
            else f"that allows for the slowest call, and for {CYCLES_AN_INSTRUCTION:g} clocks an "
            "instruction on average"
        )
        return (
            f"On {self.target} at {self.clock_mhz:g} MHz it takes up to "
            f"{1e6 * self.clock_mhz / clocks:,.0f} snapshots a second, for the "
            f"{self.sample_rate:,.0f} needed; {basis}."
        )

    def too_slow(self, clocks: float, which: str, cure: str) -> CheckError:
        return CheckError(
            f"{which} takes at most {1e6 * self.clock_mhz / clocks:,.0f} snapshots a second on "
            f"{self.target} at {self.clock_mhz:g} MHz, and the rate is {self.sample_rate:,.0f}. "
            f"{cure}"
        )

    def lanes(self, channels: int) -> int | None:
        """The fewest samples a beat with which a snapshot arrives in time; None for one."""
        enough = (n for n in range(1, channels) if not channels % n and channels / n <= self.budget)
        lanes = next(enough, channels)
        return lanes if lanes > 1 and self.target in FPGAS else None

    def hops(self, design: Design, progress: Progress) -> Iterator[int]:
        """For a hopping design, the powers of two that should keep up, shortest first."""
        hops = [1 << power for power in range(1, MAX_WINDOW.bit_length())]
        if self.target in FPGAS:
            clocks = [self.clocks(with_hop(design, hop), progress) for hop in hops]
        else:
            # So much for each snapshot, and so much for each solve.
            short, long = _COUNTED_HOPS
            first, second = (self.clocks(with_hop(design, n), progress) for n in _COUNTED_HOPS)
            solve = (first - second) / (1 / short - 1 / long)
            clocks = [second + solve * (1 / hop - 1 / long) for hop in hops]
        if min(clocks) > self.budget:
            cure = "Decimate, use fewer channels, or give a faster --clock-mhz or another --target."
            raise self.too_slow(min(clocks), "even the longest hop", cure)
        return (hop for hop, each in zip(hops, clocks, strict=True) if each <= self.budget)


def with_hop(design: Design, hop: int) -> Design:
    return design.changed({"window.length": hop, "window.hop": hop})
