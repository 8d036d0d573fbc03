"""Several files as one recording, and the signs that they do not belong side by side."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from rotarray.errors import InputError
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Matrix, side_by_side
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.units import in_one_unit
from rotarray.support.guard import is_same_file

# Counts of 8 bits are 128 times samples scaled to ±1; sensors of one array differ by far less.
_SUSPECT_RATIO = 50
_VALUES_MEASURED = 1 << 18


def natural_order(name: str) -> list[str | int]:
    """A sorting key under which ch2 comes before ch10."""
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"([0-9]+)", name))]


def shared_length(one: Sequence[str], other: Sequence[str]) -> int:
    """How far two names agree."""
    differences = (k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))


def as_one(parts: Sequence[Matrix], name: str, options: ReadOptions) -> Matrix:
    """The parts' channels in order. They need one rate, and one length or a `stop`."""
    whole = in_one_unit(side_by_side(parts, name))
    shortest, longest = min(parts, key=lambda p: p.rows), max(parts, key=lambda p: p.rows)
    if shortest.rows < longest.rows and options.stop is None:
        raise InputError(
            f"{shortest.name} has {shortest.rows:,} samples but {longest.name} has "
            f"{longest.rows:,}. Give --stop {shortest.rows} if they start together."
        )
    if len({part.is_complex for part in parts}) > 1:
        real = next(part for part in parts if not part.is_complex)
        warn(f"{real.name} is real and other files are complex. Check that it belongs with them.")
    timed = [(part.start_time, part.name) for part in parts if part.start_time is not None]
    if timed and whole.sample_rate and (max(timed)[0] - min(timed)[0]) * whole.sample_rate > 0.5:
        warn(
            f"{max(timed)[1]} starts {max(timed)[0] - min(timed)[0]:g} s after {min(timed)[1]}, "
            "but their samples are taken as simultaneous. Check that they are of one capture."
        )
    _check_scales(whole, [part.name for part in parts for _ in range(part.columns)])
    return whole


def _check_scales(whole: Matrix, owners: Sequence[str]) -> None:
    rows = min(whole.rows, max(1, _VALUES_MEASURED // whole.columns))
    if not rows:
        return
    with np.errstate(all="ignore"):
        peaks = np.abs(whole.read_rows(0, rows).astype(complex)).max(axis=0)
    levels: dict[str, float] = {}
    for owner, peak in zip(owners, peaks, strict=True):
        if 0 < peak < np.inf:
            levels[owner] = max(levels.get(owner, 0.0), float(peak))
    if levels and max(levels.values()) > _SUSPECT_RATIO * min(levels.values()):
        weak, strong = min(levels, key=levels.__getitem__), max(levels, key=levels.__getitem__)
        warn(
            f"{strong} reaches {levels[strong]:.3g} but {weak} only {levels[weak]:.3g}, so their "
            "scales may differ, as counts do from samples scaled to ±1. Save them at one scale."
        )


def check_order(files: Sequence[Path]) -> None:
    """Warn of what a shell's wildcard does to numbered files. Another order is taken as meant."""
    metadata = [Path(re.sub(r"\.sigmf-data$", ".sigmf-meta", str(file))) for file in files]
    for one, other in combinations(metadata, 2):
        if is_same_file(one, other):
            warn(f"{one} is given twice, so two channels are the same. Name each recording once.")
            break
    names = [str(file) for file in files]
    if len({re.sub(r"\d+", "0", name) for name in names}) > 1:
        return
    right = sorted(names, key=natural_order)
    # Some locales sort as if the punctuation were not there.
    by_shell = (sorted(names), sorted(names, key=lambda name: re.sub(r"[\W_]", "", name)))
    if names != right and names in by_shell:
        keys = [natural_order(name) for name in names]
        place = next(k for k, column in enumerate(zip(*keys, strict=True)) if len(set(column)) > 1)
        numbers = [int(key[place]) for key in keys]
        cure = "Name them in the order of their numbers"
        if all(b - a == 1 for a, b in pairwise(sorted(numbers))):
            parts = re.split(r"([0-9]+)", right[0])
            parts[place] = f"{{{min(numbers)}..{max(numbers)}}}"
            cure += f", as {''.join(parts)} does in bash"
        warn(
            f"the files come in the order {', '.join(map(str, numbers))}, as a wildcard sorts "
            f"them, and so do the channels. {cure}, or pad the numbers with zeros."
        )
