"""Checking a design of any kind: its C and Verilog against its model, and that against floats."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rotarray.block.trials import Check, Run, Segment
from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError
from rotarray.recordings import ReadOptions
from rotarray.support.files import FileName
from rotarray.support.inputs import Source
from rotarray.support.progress import Progress, silent
from rotarray_flow.engines import check_engine
from rotarray_flow.jobs.verify.checks import Verifier
from rotarray_flow.jobs.verify.folder import Account

DEFAULT_ENGINES = ("c", "verilator")


@dataclass(frozen=True)
class Verdict:
    """It is true when some check passed and none failed."""

    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        statuses = {check.status for check in self.checks}
        return "passed" in statuses and "failed" not in statuses

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        lines = [
            f"{'FAILED' if check.status == 'failed' else check.status:<8}{check.name}: "
            + check.detail.replace("\n", "\n" + " " * 8)
            for check in self.checks
        ]
        return "\n".join([*lines, "PASS" if self.passed else "FAIL"])


def verify(
    design: FileName | DesignFile,
    recording: Source | None = None,
    *,
    folder: FileName | None = None,
    engines: Sequence[str] = DEFAULT_ENGINES,
    agreement: float | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Verdict:
    """Check each engine on built-in corner cases, and on `recording` if there is one.

    With `folder`, the C and the Verilog are the files as they stand there. With `agreement`, the
    model must have the SVD's rank on that share of the recording's clear snapshots.
    """
    block = block_for(design)
    listed = [engines] if isinstance(engines, str) else engines
    names = tuple(dict.fromkeys(check_engine(name) for name in listed)) or DEFAULT_ENGINES
    if folder is not None and not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder. Give one that `rotarray generate` wrote.")
    if agreement is not None and not 0 <= agreement <= 1:
        raise InputError(f"--agreement is {agreement:g}. Give a share from 0 to 1, such as 0.999.")
    if agreement is not None and recording is None:
        raise InputError("--agreement is measured on a recording. Name one after the design.")
    recorded = None
    if recording is not None:
        recorded = Run("the recording", (Segment(block.read(recording, reading), {}),))
    account = None if folder is None else Account(block, Path(folder))
    if account and (not listed or listed is DEFAULT_ENGINES):
        # A folder from `generate --only` has one half.
        halves = zip(DEFAULT_ENGINES, ("c/*", "rtl/*"), strict=True)
        names = tuple(name for name, half in halves if account.matching(half)) or names
    return Verdict(tuple(Verifier(block, recorded, account, agreement, progress).checks(names)))
