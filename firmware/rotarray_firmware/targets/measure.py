"""What a library costs on a processor."""

from dataclasses import dataclass

from rotarray.errors import InputError
from rotarray_firmware.targets.catalogue import TARGETS, Target, find_target
from rotarray_firmware.targets.program import Program

COUNTED_TARGETS = tuple(name for name, target in TARGETS.items() if target.counts)


@dataclass(frozen=True)
class ProcessorCost:
    """Counted in an emulator: instructions, not cycles."""

    target: str
    snapshots: int
    instructions_per_snapshot: float
    """The mean."""
    worst_instructions: int
    """The most that one of these snapshots took; not a bound for other data."""
    code_bytes: int
    ram_bytes: int
    """The state, for all bands, without the stack."""
    stack_bytes: int
    calls: list[str]
    """Routines needed from the compiler's run-time library."""


def cost_of(
    program: Program, snapshots: int, mean: float, worst: int, state_bytes: int, stack_bytes: int
) -> ProcessorCost:
    """What a run counted, joined with what the library's object files show."""
    code_bytes, data_bytes, calls = program.footprint()
    return ProcessorCost(
        target=program.target.name,
        snapshots=snapshots,
        instructions_per_snapshot=mean,
        worst_instructions=worst,
        code_bytes=code_bytes,
        ram_bytes=state_bytes + data_bytes,
        stack_bytes=stack_bytes,
        calls=calls,
    )


def counted_target(target: str | Target) -> Target:
    """`target`, if its instructions can be counted."""
    found = find_target(target)
    if not found.counts:
        raise InputError(
            f"instructions cannot be counted on {found.name}. "
            f"Choose from {', '.join(COUNTED_TARGETS)}."
        )
    return found
