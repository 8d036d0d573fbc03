"""The checks that `verify` makes of any block, in order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from rotarray.block.contract import Block
from rotarray.block.trials import Check, Run, Trial, attempt, corner_run
from rotarray.errors import CheckError
from rotarray.support.progress import Progress
from rotarray_firmware.side import c_side
from rotarray_firmware.targets.program import build_example, included_files, read_library
from rotarray_flow.engines import MODELS, PROCESSORS, SIMULATORS, open_engine
from rotarray_flow.jobs.verify.benches import cocotb_check, plain_check
from rotarray_flow.jobs.verify.equality import equal_bits
from rotarray_flow.jobs.verify.folder import Account
from rotarray_hdl import hdl_files

# Faster engines get more corner cases, to reach rare table entries and carries.
_EFFORT = {"c": 20_000, "c-portable": 20_000, "icarus": 100}
_USUAL_EFFORT = 2000


@dataclass(frozen=True)
class Verifier:
    block: Block
    recording: Run | None
    account: Account | None
    agreement: float | None
    progress: Progress

    def checks(self, engines: tuple[str, ...]) -> Iterator[Check]:
        yield from self.block.judge(replace(self._trial("model"), agreement=self.agreement))
        names, failed = list(dict.fromkeys(("model", *engines))), False
        for name in names:
            own = list(self._of_engine(name))
            failed |= any(check.status == "failed" for check in own)
            yield from own
            if name in PROCESSORS and self.account and not failed:
                names += self._engines_for_edits(self.account, names)
        if self.account:
            check = self.account.check(names)
            # After a failure, files are left out for that reason and not because they are unused.
            yield from [check] if check.status == "failed" or not failed else []

    def _is_float(self, name: str) -> bool:
        return name == "float" or (name in PROCESSORS and c_side(self.block).is_float)

    def _trial(self, name: str) -> Trial:
        effort, folder = _EFFORT.get(name, _USUAL_EFFORT), getattr(self.account, "folder", None)
        corners = corner_run(self.block, effort, is_fixed_point=not self._is_float(name))
        start = partial(open_engine, name, self.block, folder)
        return Trial(name, start, corners, self.recording, progress=self.progress)

    def _of_engine(self, name: str) -> Iterator[Check]:
        trial, account = self._trial(name), self.account
        if name == "float" and not self.block.bounds_floats:
            return
        if name in MODELS or self._is_float(name):
            check = attempt(f"{name} against floating point", lambda: self.block.accuracy(trial))
        else:
            check = attempt(f"{name} against the model", lambda: equal_bits(trial))
        yield check
        if check.status != "passed":
            return
        if name in SIMULATORS:
            yield from self._benches(name)
        elif name in PROCESSORS and account:
            account.used |= included_files(PROCESSORS[name], read_library(account.folder))
            if name == "c" and (own := account.texts("example/main.c", "driver/*.h")):
                try:
                    build_example(read_library(account.folder), own)
                except CheckError as error:
                    yield Check("the example and the driver", "failed", str(error))
                account.used |= own.keys()

    def _benches(self, simulator: str) -> Iterator[Check]:
        account, name = self.account, self.block.name
        if account is None:
            yield cocotb_check(hdl_files(self.block), simulator, self.progress)
            return
        files = account.texts("rtl/*.v", "tb/*", f"{name}.f")
        plain = list(plain_check(files, name, simulator, self.progress))
        yield from plain
        yield (cocotb := cocotb_check(files, simulator, self.progress))
        account.used |= account.matching("rtl/*")
        if plain:
            account.used |= account.matching("tb/*.v", "tb/*.hex", f"{name}.f")
        if cocotb.status != "skipped":
            account.used |= account.matching("tb/*.py", "tb/*_vectors.*") - {"tb/run.py"}

    def _engines_for_edits(self, account: Account, names: list[str]) -> list[str]:
        """A build sees one version of the inner loops, so it could pass over an edit to another."""
        edited = account.matching("c/*", among=account.edited)
        more = ["c-portable"] if edited and "c-portable" not in names else []
        unseen, library = edited - account.used, read_library(account.folder)
        # The engines still to run come first, since they may see the rest.
        for name in dict.fromkeys((*names, *more, *PROCESSORS)):
            if name in PROCESSORS and unseen:
                try:
                    seen = unseen & included_files(PROCESSORS[name], library)
                except CheckError:
                    seen = unseen  # It cannot even be read there, as that engine will report.
                more += [name] if seen and name not in (*names, *more) else []
                unseen = unseen - seen
        return more
