"""Named constants, computed in Python and declared by each module that mentions them.

Verilog-2005 has no packages. A template is therefore plain Verilog that uses the names, and has
`{{ parameters }}` in its header for those that its ports need, and `{{ localparams }}` for others.
"""

import re
import textwrap
from collections.abc import Mapping
from typing import NamedTuple

from rotarray_codegen.templates import render

COLUMNS = 100
_INDENT = "    "


class Constant(NamedTuple):
    value: int | str
    """A number, or a Verilog expression that may name the constants before it."""
    meaning: str = ""
    bits: int | None = None
    """None for an integer."""


Constants = Mapping[str, Constant | int]


def render_module(package: str, template: str, constants: Constants, /, **context: object) -> str:
    """Render one module, with a declaration of each of `constants` that its code names."""
    draft = render(package, template, parameters="", localparams="", **context)
    code = re.sub(r"//.*", "", draft)
    own = set(re.findall(r"\b(?:parameter|localparam)\b[^=]*?(\w+) =", code))
    known = {
        name: each if isinstance(each, Constant) else Constant(each)
        for name, each in constants.items()
        if name not in own
    }
    in_header = _mentioned(code.partition("\n);")[0], known)
    in_body = [name for name in _mentioned(code, known) if name not in in_header]

    parameters = [
        _declaration("parameter", name, known[name], "" if name == in_header[-1] else ",")
        for name in in_header
    ]
    localparams = [_declaration("localparam", name, known[name], ";") for name in in_body]
    text = render(
        package,
        template,
        parameters="\n".join(["// Fixed by the design", *parameters]),
        localparams="\n".join(localparams).lstrip(),
        **context,
    )
    # Templates part two braces with a space, as Jinja would take them for its own.
    return re.sub(r"[ ]+$", "", text.replace("{ {", "{{"), flags=re.MULTILINE)


def _mentioned(code: str, known: Mapping[str, Constant]) -> list[str]:
    """In the order of `known`. A name after a dot is another module's parameter."""
    words = set(re.findall(r"(?<![\w.])\w+", code))
    for name, constant in reversed(list(known.items())):
        if name in words:
            words.update(re.findall(r"\w+", str(constant.value)))
    return [name for name in known if name in words]


def _declaration(kind: str, name: str, constant: Constant, end: str) -> str:
    value, meaning, bits = constant
    if bits is not None and isinstance(value, int):
        value = f"{bits}'d{value}"
    span = "" if bits is None else f"[{bits - 1}:0] "
    line = f"{_INDENT}{kind} {span}{name} = {value}{end}"
    if meaning and len(f"{line}  // {meaning}") <= COLUMNS:
        return f"{line}  // {meaning}"
    marker = f"{_INDENT}// "
    comment = textwrap.wrap(meaning, COLUMNS, initial_indent=marker, subsequent_indent=marker)
    # Lines break before an operator that joins terms, or after a comma.
    terms = re.split(r" (?=\| )|(?<=,) ", line)
    lines = [terms[0]]
    for term in terms[1:]:
        if len(lines[-1]) + len(term) < COLUMNS:
            lines[-1] += f" {term}"
        else:
            lines.append(2 * _INDENT + term)
    return "\n".join([*comment, *lines])
