"""What commands print: results on standard output, progress and messages on standard error."""

import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated

from cyclopts import Parameter

from rotarray.support.progress import Progress

JsonFlag = Annotated[bool, Parameter(name="--json", help="Print one JSON object.")]


def message(text: str) -> None:
    print(text, file=sys.stderr)


def result(data: Mapping[str, object], text: str, *, as_json: bool) -> None:
    """Print a command's outcome, for a program or for a person."""
    print(json.dumps(_plain(data)) if as_json else text)


def table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _plain(value: object) -> object:
    """Reduce to strict JSON, which has no NaN, paths or NumPy types."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere one line as each stage starts."""
    if sys.stderr.isatty():
        with _bar() as report:
            yield report
        return
    started: set[str] = set()

    def announce(stage: str, done: int, total: int) -> None:
        if stage not in started:
            started.add(stage)
            message(f"{stage} ...")

    yield announce


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import progress as bars
    from rich.console import Console

    label = bars.TextColumn("{task.description}", markup=False)
    columns = (label, bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn())
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        tasks: dict[str, bars.TaskID] = {}

        def report(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                for earlier in tasks.values():
                    display.update(earlier, visible=False)
                tasks[stage] = display.add_task(stage, total=None)
            display.update(tasks[stage], completed=done, total=total or None, visible=True)

        yield report
