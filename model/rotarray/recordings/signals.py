"""Files in which each signal has its own name, unit, rate and length: EDF, BDF and TDMS."""

from collections import Counter
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from rotarray.errors import InputError, MissingToolError
from rotarray.recordings.layout import chosen_columns, warn
from rotarray.recordings.options import ReadOptions


class Signal(NamedTuple):
    label: str
    unit: str
    sample_rate: float | None
    is_channel: bool = True
    """False for times, triggers and the like."""


def reader_library(module: str, extra: str, path: Path) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise MissingToolError(
            f"reading {path} needs {module}. To get it: pip install 'rotarray[{extra}]'"
        ) from None


def chosen_signals(name: str, signals: Sequence[Signal], options: ReadOptions) -> list[int]:
    """The signals that `--columns` names, or else the channels at the commonest rate."""
    if options.columns:
        labels = [signal.label for signal in signals]
        chosen = chosen_columns(options.columns, name, len(signals), labels)
        if len({signals[k].sample_rate for k in chosen}) > 1:
            rates = ", ".join(f"{labels[k]} at {signals[k].sample_rate} Hz" for k in chosen)
            raise InputError(f"{name} has {rates}. Give --columns signals of one rate.")
        return chosen
    channels = [k for k, signal in enumerate(signals) if signal.is_channel]
    if not channels:
        raise InputError(f"{name} is empty: it holds no samples. Give another recording.")
    rate = Counter(signals[k].sample_rate for k in channels).most_common(1)[0][0]
    if others := [signals[k].label for k in channels if signals[k].sample_rate != rate]:
        warn(
            f"{name} has {', '.join(others)} at another rate than the rest, so that is left out. "
            "Say --columns to settle it."
        )
    return [k for k in channels if signals[k].sample_rate == rate]
