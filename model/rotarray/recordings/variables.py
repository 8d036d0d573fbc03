"""Choose the recording among the arrays of a MAT or NPZ file."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rotarray.errors import InputError
from rotarray.recordings.matrix import Matrix

_RATE_NAMES = {"fs", "sr", "samplerate", "samplingrate", "samplingfrequency"}
_TIME_NAMES = {"t", "time", "times", "timestamps"}


def chosen_variable(
    path: Path,
    shapes: Mapping[str, Sequence[int]],
    load: Callable[[str], Matrix],
    wanted: str | None,
) -> Matrix:
    """Load the wanted numeric array, or the only one that is neither a scalar nor the time.

    A scalar with a name such as `fs` or `sample_rate` gives the sample rate.
    """
    sizes = {name: math.prod(shape) for name, shape in shapes.items()}
    listing = ", ".join(
        f"{name} ({' × '.join(map(str, shape)) or 1})" for name, shape in shapes.items()
    )
    if not shapes:
        raise InputError(f"{path} holds no numeric array. Save a samples × channels matrix in it.")
    if wanted is None:
        arrays = [name for name in sizes if sizes[name] > 1] or list(sizes)
        signals = [name for name in arrays if _stem(name) not in _TIME_NAMES] or arrays
        if len(signals) > 1:
            raise InputError(f"{path} holds several arrays: {listing}. Choose one with --variable.")
        wanted = signals[0]
    elif wanted not in shapes:
        raise InputError(
            f"{path} has no numeric array {wanted!r}. Give --variable one of {listing}."
        )
    rates = {
        float(load(name).read_rows(0, 1).real[0, 0])
        for name in sizes
        if sizes[name] == 1 and _stem(name) in _RATE_NAMES
    }
    rate = rates.pop() if len(rates) == 1 else 0.0
    return replace(load(wanted), sample_rate=rate if 0 < rate < math.inf else None)


def _stem(name: str) -> str:
    return name.rpartition(".")[2].replace("_", "").lower()
