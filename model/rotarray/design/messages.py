"""Turning pydantic's findings into messages that name the key, the value and the cure."""

import difflib
import json
from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

SHOWN_FAULTS = 6
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
}


def explain(error: ValidationError, schema: type[BaseModel]) -> str:
    """One line for each fault in a design."""
    fields = dict(_fields(schema, ""))
    # A typo also shows as a missing key, so unknown keys come first.
    faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    lines = dict.fromkeys(_line(fault, fields) for fault in faults)
    return "\n".join(list(lines)[:SHOWN_FAULTS])


def _fields(schema: type[BaseModel], prefix: str) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in schema.model_fields.items():
        yield prefix + name, field
        if table := table_of(field):
            yield from _fields(table, f"{prefix}{name}.")


def table_of(field: FieldInfo) -> type[BaseModel] | None:
    for kind in (field.annotation, *get_args(field.annotation)):
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None


def _line(fault: ErrorDetails, fields: dict[str, FieldInfo]) -> str:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str))
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if key not in fields:
        return f"{_shorten(key)} is not a key. {_suggestion(key, fields)}"
    if fault["type"] == "missing":
        return f"{key} is missing. Give {allowed_values(key, fields[key])}."
    value = _shorten(json.dumps(fault["input"], default=str, ensure_ascii=False))
    return f"{key} = {value} is not allowed. Give {allowed_values(key, fields[key])}."


def _shorten(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def _suggestion(key: str, fields: dict[str, FieldInfo]) -> str:
    table, _, leaf = key.rpartition(".")
    by_leaf = {known.rpartition(".")[2]: known for known in fields}
    for match in difflib.get_close_matches(leaf.lower(), by_leaf, n=1):
        home = by_leaf[match].rpartition(".")[0]
        place = f" under [{home}]" if home else " above the first [table]"
        return f"Did you mean {match}{'' if home == table else place}?"
    siblings = [name for name, known in by_leaf.items() if known.rpartition(".")[0] == table]
    return f"The keys there are {', '.join(siblings)}."


def allowed_values(key: str, field: FieldInfo) -> str:
    if table := table_of(field):
        return f"a [{key}] table with the keys {', '.join(table.model_fields)}"
    if get_origin(field.annotation) is Literal:
        return " or ".join(json.dumps(choice) for choice in get_args(field.annotation))
    kinds = (field.annotation, *get_args(field.annotation))
    kind = next((text for known, text in _KINDS.items() if known in kinds), "rows of numbers")
    ends = [
        getattr(rule, end) for end in ("ge", "le") for rule in field.metadata if hasattr(rule, end)
    ]
    return f"{kind} from {ends[0]} to {ends[1]}" if ends else kind
