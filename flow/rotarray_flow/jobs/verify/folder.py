"""Accounting for every file of a generated folder: it was run, or no chosen engine uses it."""

from collections.abc import Collection, Iterable
from fnmatch import fnmatch
from pathlib import Path

from rotarray.block.contract import Block
from rotarray.block.trials import Check
from rotarray_codegen.folder import check_finished, edited_files, listed_files
from rotarray_flow.engines import PROCESSORS, SIMULATORS
from rotarray_flow.jobs.generate import generated_files

_VECTORS = ("tb/*.hex", "tb/*_vectors.json", "tb/*_vectors.txt")


class Account:
    """What `generate` wrote into a folder, what has changed since, and what has been run."""

    def __init__(self, block: Block, folder: Path) -> None:
        check_finished(folder)
        self.folder, self._name = folder, block.name
        # The folder's own list, since another release's folder has other files.
        digests = listed_files(folder) or listed_files(generated_files(block))
        self.names = set(digests)
        self.missing = {name for name in digests if not (folder / name).is_file()}
        self.edited = edited_files(folder, digests)
        self.used: set[str] = set()

    def matching(self, *patterns: str, among: Iterable[str] | None = None) -> set[str]:
        names = self.names if among is None else among
        return {name for name in names if any(fnmatch(name, pattern) for pattern in patterns)}

    def texts(self, *patterns: str) -> dict[str, str]:
        """Files as they stand, the user's own among them."""
        paths = sorted(path for one in patterns for path in self.folder.glob(one) if path.is_file())
        return {
            path.relative_to(self.folder).as_posix(): path.read_text("utf-8", "replace")
            for path in paths
        }

    def check(self, engines: Collection[str]) -> Check:
        needed = ["c/*"] if set(engines) & set(PROCESSORS) else []
        needed += ["example/main.c", "driver/*"] if "c" in engines else []
        faults = []
        if set(engines) & set(SIMULATORS):
            needed += ["rtl/*", "tb/*", f"{self._name}.f"]
            if changed := self.matching(*_VECTORS, among=self.edited):
                faults.append(f"no longer the model's answers: {_listed(changed)}")
        if missing := self.matching(*needed, among=self.missing):
            faults.append(f"missing: {_listed(missing)}")
        used, unused = self.names & self.used, self.names - self.used
        figures = {"run": len(used), "not_run": len(unused)}
        if faults:
            cure = "Delete any edited ones among them, and run `rotarray generate` again."
            return Check("generated files", "failed", f"{'; '.join(faults)}. {cure}", figures)
        marks = dict.fromkeys(self.edited, " (edited)") | dict.fromkeys(self.missing, " (missing)")
        detail = f"{len(used)} of {len(self.names)} were run"
        if unused:
            marked = (name + marks.get(name, "") for name in unused)
            detail += f"; the chosen engines do not use {_listed(marked)}"
        return Check("generated files", "passed", detail, figures)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(names))
