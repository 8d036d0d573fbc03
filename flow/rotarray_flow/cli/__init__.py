"""The `rotarray` command: finds the subcommands and turns errors into exit statuses."""

import atexit
import gc
import importlib
import io
import pkgutil
import signal
import sys
import warnings
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from rotarray.errors import RotarrayError
from rotarray_flow.cli import commands, output

INTERRUPTED = 130


def _version() -> str:
    from importlib.metadata import version

    return version("rotarray")


def _application(arguments: Sequence[str]) -> App:
    app = App(
        name="rotarray",
        help="Bit-true subspace trackers in C and Verilog, from a short design file.",
        help_format="plaintext",
        version=_version,
        default_parameter=Parameter(negative=()),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [name for name in names if name in arguments[:1]] or names:
        app.command(importlib.import_module(f"{commands.__name__}.{name}").command, name=name)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0 when done, 1 when a check failed, 2 on bad input."""
    if arguments is None:
        arguments = sys.argv[1:]
        _set_up_process()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: output.message(f"warning: {message}")
            status = _application(arguments)(arguments, exit_on_error=False, print_error=False)
    except CycloptsError as error:
        return _fail(f"{error} See `rotarray --help`.", 2, arguments)
    except RotarrayError as error:
        return _fail(str(error), error.exit_status, arguments)
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        return _fail(f"{subject}{error.strerror or error}", 2, arguments)
    except KeyboardInterrupt:
        return _fail("interrupted; earlier outputs are unchanged", INTERRUPTED, arguments)
    return int(status or 0)


def _set_up_process() -> None:
    # Imports make many objects and little garbage; collecting it is a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A polite kill cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _fail(reason: str, status: int, arguments: Sequence[str]) -> int:
    output.message(f"error: {reason}")
    if "--json" in arguments:
        output.result({"error": reason}, "", as_json=True)
    return status
