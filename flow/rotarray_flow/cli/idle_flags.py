"""Flags that others would leave with no effect.

Only the command line can tell a flag that was typed with its default value from one left out.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from rotarray.errors import InputError, RotarrayWarning
from rotarray.noise_reduction.options import DESIGN_FLAGS, DenoiseOptions


class Idle(NamedTuple):
    flags: Sequence[str]
    reason: str
    is_refused: bool = False
    """Whether the result would be other than the one asked for."""


def check_flags(arguments: Sequence[str], values: Mapping[str, Any]) -> None:
    """Name each typed flag that would do nothing. `values` are the command's parsed arguments."""
    typed = {argument.partition("=")[0] for argument in arguments}
    rules = _RULES.get(arguments[0] if arguments else "")
    for idle in [*_reading(values), *(rules(values) if rules else ())]:
        if found := ", ".join(flag for flag in idle.flags if flag in typed):
            if idle.is_refused:
                raise InputError(f"{found} cannot be used: {idle.reason}")
            warnings.warn(f"{found} has no effect: {idle.reason}", RotarrayWarning, stacklevel=2)


def _flags_of(options: Any) -> list[str]:
    return [f"--{field.name.replace('_', '-')}" for field in fields(options)]


def _reading(values: Mapping[str, Any]) -> Iterator[Idle]:
    if values.get("reading") and not (values.get("recording") or values.get("signal")):
        yield Idle(_flags_of(values["reading"]), "no recording is named. Add one, or leave it out.")


def _denoise(values: Mapping[str, Any]) -> Iterator[Idle]:
    options = values.get("options") or DenoiseOptions()
    if values.get("design"):
        kept = {"--floor", "--track"}
        kept |= {"--gain"} if options.gain in ("ls", "mv") else set()
        kept |= {"--method"} if options.method == "ulv" else set()
        fixed = [flag for flag in _flags_of(options) if flag not in kept]
        yield Idle(fixed, f"a design fixes its method and its window. {DESIGN_FLAGS}", True)
    if options.gain != "tdc":
        yield Idle(["--suppression"], "it belongs to --gain tdc. Leave out one of the two.")
    if options.rank is not None:
        yield Idle(["--safety"], "--rank takes the threshold's place. Leave out one of the two.")


def _deconvolve(values: Mapping[str, Any]) -> Iterator[Idle]:
    if not values.get("firmware"):
        yield Idle(["--name"], "it names C symbols. Add --firmware, or leave it out.")


def _doa(values: Mapping[str, Any]) -> Iterator[Idle]:
    if values.get("array") and values["array"].band:
        yield Idle(["--keep-offsets"], "no band of sound holds an offset. Leave it out.")


def _explore(values: Mapping[str, Any]) -> Iterator[Idle]:
    if values.get("direction_error") is None:
        yield Idle(["--spacing"], "it belongs to --direction-error. Add that, or leave it out.")
    if values.get("recording"):
        yield Idle(["--seed"], "the recording takes the seeded scenes' place. Leave it out.")


_RULES = {"denoise": _denoise, "deconvolve": _deconvolve, "doa": _doa, "explore": _explore}
