"""A library's public interface, as its header declares it, so that a chain can pass it on."""

import re
from collections.abc import Mapping
from typing import NamedTuple

_COMMENT = r"(?:^/\*(?:(?!\*/).)*\*/\n)?"


class Function(NamedTuple):
    comment: str
    returns: str
    name: str
    """Without the library's prefix."""
    parameters: list[str]
    """The first is the state."""

    @property
    def arguments(self) -> list[str]:
        return [re.findall(r"(\w+)(?:\[\w*\])*$", parameter)[0] for parameter in self.parameters]


class Api(NamedTuple):
    """Names are without the library's prefix, and in comments and parameters it is the new one."""

    macros: list[str]
    types: list[str]
    functions: list[Function]

    def has(self, function: str) -> bool:
        return any(known.name == function for known in self.functions)


def read_api(library: Mapping[str, str], prefix: str, new_prefix: str) -> Api:
    header = library[f"{prefix}.h"]

    def renamed(text: str) -> str:
        text = text.replace(f"{prefix.upper()}_", f"{new_prefix.upper()}_")
        return text.replace(f"{prefix}_", f"{new_prefix}_")

    prototype = rf"({_COMMENT})^(\w+) {prefix}_(\w+)\(([^()]*)\);"
    functions = [
        Function(renamed(comment), returns, name, [renamed(x.strip()) for x in listed.split(",")])
        for comment, returns, name, listed in re.findall(prototype, header, re.M | re.S)
    ]
    # The header may leave macros to those that it includes; a part's own have the part's prefix.
    defined = re.findall(
        rf"^#define {prefix.upper()}_([A-Z_]+) +\S", "".join(library.values()), re.M
    )
    parts = tuple(f"{name.removeprefix(f'{prefix}_')[:-2].upper()}_" for name in library)
    macros = [macro for macro in dict.fromkeys(defined) if not macro.startswith(parts)]
    # A type that no function takes is private.
    declared = " ".join(parameter for function in functions for parameter in function.parameters)
    types = dict.fromkeys(re.findall(rf"\b{new_prefix}_(\w+_t)\b", declared))
    return Api(macros, [*types], functions)
