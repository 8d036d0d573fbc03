"""The kinds of design, told apart by `algorithm`, and the module that does each one's jobs."""

import json
import os
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, Protocol, cast

from rotarray.blocks.tracker.plan import Derived
from rotarray.design.file import read_keys
from rotarray.errors import InputError
from rotarray.support.files import FileName
from rotarray_flow.jobs.verify.checks import Check, Request

KINDS = {
    "surv": "rotarray_flow.tracker",
    "ulv": "rotarray_flow.tracker",
    "toeplitz": "rotarray_flow.toeplitz",
    "denoiser": "rotarray_flow.denoiser",
}


class AnyDesign(Protocol):
    """What the designs of every kind have."""

    @property
    def name(self) -> str: ...

    @property
    def algorithm(self) -> str: ...


class Kind(Protocol):
    """A module that `KINDS` names. It may offer further jobs through `job`."""

    def load_design(self, path: FileName, /) -> Any:
        """The checked design in a file."""

    def explain(self, design: Any, /) -> list[Derived]:
        """The derived values and their reasons."""

    def generated_files(self, design: Any, /) -> dict[str, str]:
        """All that `generate` writes, README.md included, by relative path."""

    def checks(self, design: Any, request: Request, /) -> Iterable[Check]:
        """Run the checks of `verify`."""


def load_any_design(design: FileName | AnyDesign) -> AnyDesign:
    """Read a design file of any kind. A design that is already loaded is passed on."""
    if not isinstance(design, str | os.PathLike):
        return design
    # Without the key, the tracker's schema names whatever is missing or misspelt.
    algorithm = read_keys(design).get("algorithm", "surv")
    if not isinstance(algorithm, str) or algorithm not in KINDS:
        shown = json.dumps(algorithm, default=str, ensure_ascii=False)[:60]
        allowed = " or ".join(f'"{known}"' for known in KINDS)
        raise InputError(f"{design}: algorithm = {shown} is not allowed. Give {allowed}.")
    return cast(AnyDesign, cast(Kind, import_module(KINDS[algorithm])).load_design(design))


def kind_of(design: AnyDesign) -> Kind:
    return cast(Kind, import_module(KINDS[design.algorithm]))


def job(design: AnyDesign, name: str) -> Callable[..., Any]:
    """A job that only some kinds have, such as `cost`: the function `name` of their module."""
    function = getattr(kind_of(design), name, None)
    if function is None:
        raise InputError(f'`rotarray {name}` does not take algorithm = "{design.algorithm}".')
    return cast(Callable[..., Any], function)
