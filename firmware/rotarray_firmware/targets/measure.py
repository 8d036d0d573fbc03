"""What a library costs on a processor."""

from dataclasses import dataclass

from rotarray.errors import InputError
from rotarray_firmware.targets.catalogue import TARGETS, Target, find_target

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
    compiler: str = "clang"
    snapshots_per_call: int = 1
    """More than 1 where a call takes a block: those from one result to the next."""
    bound_instructions: int | None = None
    """No call takes more, on any data and under any setting of the controls."""
    why_no_bound: str | None = None


def counted_target(target: str | Target) -> Target:
    """`target`, if its instructions can be counted."""
    found = find_target(target)
    if not found.counts:
        raise InputError(
            f"instructions cannot be counted on {found.name}. "
            f"Choose from {', '.join(COUNTED_TARGETS)}."
        )
    return found
