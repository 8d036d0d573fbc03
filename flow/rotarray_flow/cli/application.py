"""Finds the subcommands and turns errors into exit statuses."""

import importlib
import pkgutil
import warnings
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from rotarray.errors import RotarrayError
from rotarray.support.guard import guarded
from rotarray_flow.cli import commands, output
from rotarray_flow.cli.idle_flags import check_flags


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


@guarded
def run(arguments: Sequence[str]) -> int:
    """Run one command as one job, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: output.message(f"warning: {message}")
            app = _application(arguments)
            bound = app.parse_args(arguments, exit_on_error=False, print_error=False)[1]
            check_flags(arguments, bound.arguments)
            status = app(arguments, exit_on_error=False, print_error=False)
    except CycloptsError as error:
        return _fail(f"{error} See `rotarray --help`.", 2, arguments)
    except RotarrayError as error:
        return _fail(str(error), error.exit_status, arguments)
    except OSError as error:
        subject = f"{error.filename}: " if error.filename else ""
        return _fail(f"{subject}{error.strerror or error}", 2, arguments)
    return int(status or 0)


def _fail(reason: str, status: int, arguments: Sequence[str]) -> int:
    output.message(f"error: {reason}")
    if "--json" in arguments:
        output.result({"error": reason}, "", as_json=True)
    return status
