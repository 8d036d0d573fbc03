"""Writes docs/reference from the source: python docs/make_reference.py. A test keeps it current."""

import ast
import inspect
import itertools
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from rotarray.blocks.denoiser.design import DenoiserDesign
from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.design import Design
from rotarray.design.messages import allowed_values, table_of
from rotarray.recordings import ReadOptions
from rotarray_flow import cli
from rotarray_flow.cli import commands

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by docs/make_reference.py from the source. Do not edit. -->"
DESIGNS = {
    "Subspace designs": Design,
    "Denoisers": DenoiserDesign,
    "Toeplitz arrays": ToeplitzDesign,
}
WHOLE_MODULES = ("rotarray", "rotarray.doa", "rotarray.recordings", "rotarray_flow")
SINGLE_NAMES = {
    "rotarray.schur": ("ToeplitzDesign", "ToeplitzModel"),
    "rotarray.scenes": ("switching_scene", "direction_scene"),
    "rotarray_firmware": ("CEngine",),
    "rotarray_flow.toeplitz": ("open_engine",),
    "rotarray_hdl": ("run_folder_benches",),
}
PUBLIC_MEMBERS = {
    "DenoiseOptions": (),
    "ReadOptions": (),
    "Geometry": ("line", "steering", "aliases"),
    "Study": ("design", "notes", "table", "summary"),
    "Targets": ("agreement", "subspace_error", "direction_error", "spacing", "output_error"),
}
"""Of the classes whose other members serve rotarray itself."""


def public_names() -> dict[str, tuple[str, ...]]:
    return {name: tuple(import_module(name).__all__) for name in WHOLE_MODULES} | SINGLE_NAMES


def pages() -> dict[str, str]:
    makers = {"keys.md": _keys, "commands.md": _commands, "python.md": _python}
    return {name: "\n\n".join([NOTICE, *make()]) + "\n" for name, make in makers.items()}


def _keys() -> Iterator[str]:
    yield "# Design keys"
    yield (
        "A design is a TOML file of up to 1 MiB, in UTF-8, UTF-16, UTF-32 or a Windows code page. "
        "Files that it names are found beside it. `rotarray explain` checks one, and prints what "
        "follows from it. Every later release reads it, and gives the same bits."
    )
    for title, schema in DESIGNS.items():
        yield f"## {title}"
        yield from _key_tables(schema, "")


def _key_tables(schema: type[BaseModel], prefix: str) -> Iterator[str]:
    meanings, rows, tables = _attribute_docs(schema), [], {}
    for name, field in schema.model_fields.items():
        if table := table_of(field):
            tables[name] = table
            continue
        default = "required" if field.is_required() else _toml(field.default)
        rows.append((f"`{prefix}{name}`", allowed_values(name, field), default, meanings[name]))
    yield _table(("Key", "Values", "Default", "Meaning"), rows)
    for name, table in tables.items():
        yield " ".join([f"**[{name}]**", _line(table.__doc__ or "")]).strip()
        yield from _key_tables(table, f"{name}.")


def _toml(value: object) -> str:
    if value is None:
        return ""
    return f'`"{value}"`' if isinstance(value, str) else f"`{str(value).lower()}`"


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield _prose(cli).partition("\n\n")[2]
    for module in pkgutil.iter_modules(commands.__path__):
        source = import_module(f"{commands.__name__}.{module.name}")
        parameters = inspect.signature(source.command).parameters.values()
        given = [one for one in parameters if one.kind is not one.KEYWORD_ONLY]
        words = [x.name.upper() if x.default is x.empty else f"[{x.name.upper()}]" for x in given]
        yield f"## {module.name}"
        yield f"`{' '.join(['rotarray', module.name, *words])}`"
        text, rows = _parameters(source.command, {one.name for one in given})
        yield from filter(None, (text, _prose(source).partition("\n\n")[2]))
        if "reading" in (one.name for one in parameters):
            yield "It takes the [reading options](#reading-options)."
        if rows:
            yield _table(("Argument", "Meaning"), rows)
    yield "## Reading options"
    yield _table(("Flag", "Meaning"), _parameters(ReadOptions, set())[1])


def _parameters(owner: Any, positional: set[str]) -> tuple[str, list[tuple[str, ...]]]:
    """A docstring's prose, and a row for each entry under its Parameters."""
    text, _, listed = _prose(owner).partition("Parameters\n----------\n")
    rows: list[tuple[str, ...]] = []
    for name, meaning in re.findall(r"^(\w+)\n((?:    .*\n?)+)", listed, re.MULTILINE):
        flag = name.upper() if name in positional else f"--{name.strip('_').replace('_', '-')}"
        rows.append((f"`{flag}`", _line(meaning)))
    return text.strip(), rows


def _python() -> Iterator[str]:
    yield "# Python"
    yield (
        "These names are the public interface, and later releases keep them working. Whatever else "
        "can be imported may change. `rotarray_flow` has the [commands](commands.md) as functions: "
        "a design is a file name or a loaded design; a recording is a file name, a list of them, a "
        "`Recording` or an array; and long jobs call `progress` with a stage, the work done and "
        "the total."
    )
    for module, names in public_names().items():
        yield f"## `{module}`"
        for name in sorted(names, key=str.lower):
            yield f"### `{name}`"
            yield from _entry(name, getattr(import_module(module), name))


def _entry(name: str, value: Any) -> Iterator[str]:
    if not callable(value):
        yield ", ".join(f"`{item}`" for item in value)
        return
    is_table = inspect.isclass(value) and issubclass(value, BaseModel)
    if not is_table and not (inspect.isclass(value) and issubclass(value, BaseException)):
        yield f"`{name}{_signature(value)}`"
    text, rows = _parameters(value, set())
    yield from filter(None, [text])
    if rows and name != "ReadOptions":
        yield _table(
            ("Argument", "Meaning"), [(x.replace("--", "").replace("-", "_"), y) for x, y in rows]
        )
    if inspect.isclass(value):
        members = {} if is_table else _attribute_docs(value)
        members |= _methods(value)
        shown = PUBLIC_MEMBERS.get(name)
        lines = [
            f"- `{member}`: {doc}"
            for member, doc in members.items()
            if shown is None or member.partition("(")[0] in shown
        ]
        yield from filter(None, ["\n".join(lines)])


def _methods(owner: type) -> dict[str, str]:
    """Those that have a docstring, from this project's classes."""
    found = {}
    for base in _own_bases(owner):
        for name, member in vars(base).items():
            function = getattr(member, "fget", getattr(member, "func", getattr(owner, name, None)))
            if not name.startswith("_") and inspect.isroutine(function) and function.__doc__:
                is_call = not isinstance(member, property) and not hasattr(member, "func")
                found[name] = (name + (_signature(function) if is_call else ""), function.__doc__)
    return {call: _line(doc) for call, doc in found.values()}


def _signature(value: Any) -> str:
    words, is_past_star = [], False
    for one in inspect.signature(value).parameters.values():
        if one.kind is one.KEYWORD_ONLY and not is_past_star:
            words, is_past_star = [*words, "*"], True
        default = getattr(one.default, "__name__", repr(one.default))
        if one.kind is one.VAR_KEYWORD:
            words.append(f"**{one.name}")
        elif one.name != "self":
            words.append(one.name if one.default is one.empty else f"{one.name}={default}")
    return f"({', '.join(words)})"


def _own_bases(owner: type) -> list[type]:
    return [base for base in reversed(owner.__mro__) if base.__module__.startswith("rotarray")]


def _attribute_docs(owner: type) -> dict[str, str]:
    """The strings that follow annotated attributes."""
    docs = {}
    for base in _own_bases(owner):
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
        for field, after in itertools.pairwise(definition.body):
            doc = getattr(getattr(after, "value", None), "value", None)
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                docs[ast.unparse(field.target)] = _line(doc)
    return {name: doc for name, doc in docs.items() if not name.startswith("_")}


def _prose(owner: Any) -> str:
    doc = inspect.cleandoc(owner.__doc__ or "")
    # A dataclass without a docstring gets its signature as one.
    return "" if doc.startswith(f"{getattr(owner, '__name__', '')}(") else doc


def _line(text: str) -> str:
    return " ".join(text.split())


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (header, *rows)]
    lines.insert(1, " | ".join("---" for _ in header))
    return "\n".join(f"| {line} |" for line in lines)


if __name__ == "__main__":
    for file_name, page in pages().items():
        (FOLDER / file_name).write_bytes(page.encode())
