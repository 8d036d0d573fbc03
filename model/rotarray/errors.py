"""The errors that users are meant to see. Each message names the cause and the cure."""

import difflib
from collections.abc import Collection


class RotarrayError(Exception):
    """A failure that the command line reports without a traceback."""

    exit_status = 2


class InputError(RotarrayError, ValueError):
    """A design, recording or argument cannot be used."""


class MissingToolError(RotarrayError):
    """An outside tool or an optional extra is not installed."""


class CheckError(RotarrayError):
    """A check failed, or a target cannot be met."""

    exit_status = 1


class RotarrayWarning(UserWarning):
    """The work went on, but its result is probably not what the user wants."""


def known_name(name: str, names: Collection[str], what: str) -> str:
    """Return `name` if it is among `names`; `what` is their kind, as in "an engine"."""
    if name not in names:
        close = difflib.get_close_matches(name.lower(), names, n=1)
        hint = f"Did you mean {close[0]}? " if close else ""
        raise InputError(f"{name!r} is not {what}. {hint}Choose from {', '.join(names)}.")
    return name
