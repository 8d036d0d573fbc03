"""Design files with a comment beside each key that was chosen for a reason."""

import json
import textwrap
from collections.abc import Mapping, Sequence

from rotarray.design.schema import DesignFile

_COMMENT_COLUMN = 26


def commented_design(design: DesignFile, header: Sequence[str], comments: Mapping[str, str]) -> str:
    """TOML that loads as `design`. `comments` has dotted keys, such as `window.length`."""
    lines = [line for text in header for line in _comment_lines(text)]
    keys = design.to_dict()
    changed = design.model_dump(exclude_defaults=True)
    tables = {name: table for name, table in keys.items() if isinstance(table, dict)}
    tables = {"": {key: keys[key] for key in keys if key not in tables}} | tables
    for name, table in tables.items():
        prefix, stated = (f"{name}.", changed.get(name, {})) if name else ("", changed)
        entries = [
            _entry(key, value, comments.get(prefix + key))
            for key, value in table.items()
            if key in stated or key == "format" or prefix + key in comments
        ]
        if entries:
            lines += ["", *([f"[{name}]"] if name else []), *entries]
    return "\n".join(lines) + "\n"


def _comment_lines(text: str) -> list[str]:
    # A file name may hold a line break, which would end the comment.
    printable = "".join(character if character.isprintable() else "?" for character in text)
    return textwrap.wrap(printable, 100, initial_indent="# ", subsequent_indent="# ")


def _entry(key: str, value: object, comment: str | None) -> str:
    # JSON spells numbers, booleans, strings and lists as TOML does.
    if isinstance(value, list) and all(isinstance(row, list) for row in value):
        rows = "".join(f"    {json.dumps(row)},\n" for row in value)
        return f"{key} = [{f'  # {comment}' if comment else ''}\n{rows}]"
    line = f"{key} = {json.dumps(value, ensure_ascii=False)}"
    return f"{line:{_COMMENT_COLUMN - 2}}  # {comment}" if comment else line
