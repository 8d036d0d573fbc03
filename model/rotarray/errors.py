"""The errors that users are meant to see. Each message names the cause and the cure."""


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
