"""The ports of a generated top module, read from its header."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

DECLARATION = re.compile(
    r"^ *(?P<direction>input|output) +(?:wire|reg) +(?:signed +)?(?:\[(?P<top>[^\]]+):0\] *)?"
    r"(?P<name>\w+),?(?: *//.*)?$",
    re.MULTILINE,
)
_PARAMETER = re.compile(r"\bparameter +(\w+) = (\d+)")
_OPERATORS: dict[type[ast.operator], Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}


class Port(NamedTuple):
    name: str
    is_input: bool
    bits: int | None
    """None for a scalar."""


def header_of(module: str) -> str:
    """The text up to the end of the port list."""
    return module.partition("\n);")[0]


def ports_of(module: str) -> list[Port]:
    """Each port must be declared on a line of its own."""
    header = header_of(module)
    parameters = {name: int(value) for name, value in _PARAMETER.findall(header)}
    found = list(DECLARATION.finditer(header))
    if len(found) != len(re.findall(r"\b(?:input|output)\b", re.sub("//.*", "", header))):
        raise ValueError(f"a port of this top module is not on a line of its own:\n{header}")
    return [
        Port(
            line["name"],
            line["direction"] == "input",
            _width(line["top"], parameters) if line["top"] else None,
        )
        for line in found
    ]


def _width(top_bit: str, parameters: Mapping[str, int]) -> int:
    return 1 + _value(ast.parse(top_bit, mode="eval").body, parameters)


def _value(node: ast.expr, parameters: Mapping[str, int]) -> int:
    match node:
        case ast.Constant(value=int(number)):
            return number
        case ast.Name(id=name):
            return parameters[name]
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](_value(left, parameters), _value(right, parameters))
    raise ValueError(f"a port's width cannot be read from {ast.unparse(node)}")
