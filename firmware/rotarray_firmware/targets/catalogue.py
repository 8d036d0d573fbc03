"""The processors that C can be built for and run on."""

import os
import platform
import shlex
from dataclasses import dataclass

from rotarray.errors import InputError
from rotarray_codegen.tools import find_tool


@dataclass(frozen=True)
class Target:
    """A processor. For other compilers or flags on the host, use `dataclasses.replace`."""

    name: str
    flags: tuple[str, ...]
    compiler: str | None = None

    def compile_command(self) -> list[str]:
        named = shlex.split(self.compiler or os.environ.get("CC", ""))
        candidates = named[:1] or ["cc", "gcc", "clang"]
        return [find_tool(*candidates, install="apt install gcc"), *named[1:]]


_NATIVE = "-march=native" if platform.machine().lower() in ("x86_64", "amd64") else "-O2"

TARGETS = {"host": Target("host", ("-O2", _NATIVE))}


def find_target(target: str | Target) -> Target:
    if isinstance(target, Target):
        return target
    if target not in TARGETS:
        raise InputError(f"there is no processor {target!r}. Choose from {', '.join(TARGETS)}.")
    return TARGETS[target]
