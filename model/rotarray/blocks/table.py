"""The kinds of design file, and the block that each stands for. Each is imported on first use."""

import json
import os
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from rotarray.design.file import read_keys
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError
from rotarray.support.files import FileName
from rotarray.support.guard import guarded

if TYPE_CHECKING:
    from rotarray.block.contract import Block


class _Kind(NamedTuple):
    load: str
    """The function from a file name to a design."""
    build: str
    """The function from that design to its block."""


_SUBSPACE = _Kind("rotarray.design:load_design", "rotarray.blocks.subspace:subspace_block")
KINDS = {
    "surv": _SUBSPACE,
    "ulv": _SUBSPACE,
    "svd": _SUBSPACE,
    "toeplitz": _Kind(
        "rotarray.blocks.toeplitz.design:load_toeplitz_design",
        "rotarray.blocks.toeplitz.block:ToeplitzBlock",
    ),
    "denoiser": _Kind(
        "rotarray.blocks.denoiser.design:load_denoiser",
        "rotarray.blocks.denoiser.block:DenoiserBlock",
    ),
}
"""By the file's `algorithm`."""


@guarded
def load_design(path: FileName | DesignFile) -> Any:
    """Read and check a design file of any kind. Files that it names are found beside it."""
    if isinstance(path, DesignFile):
        return path
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"a {type(path).__name__} is not a design. Give a design file's name, or a design "
            "from `load_design` or `Design.from_dict`."
        )
    # Without the key, the tracker's schema names whatever is missing or misspelt.
    algorithm = read_keys(path).get("algorithm", "surv")
    if not isinstance(algorithm, str) or algorithm not in KINDS:
        shown = json.dumps(algorithm, default=str, ensure_ascii=False)[:60]
        allowed = " or ".join(f'"{known}"' for known in KINDS)
        raise InputError(f"{path}: algorithm = {shown} is not allowed. Give {allowed}.")
    return resolve_name(KINDS[algorithm].load)(path)


def block_for(design: "FileName | DesignFile | Block") -> "Block":
    """The block that a design, or its file, stands for. A block is passed on."""
    from rotarray.block.contract import Block

    if isinstance(design, Block):
        return design
    loaded = load_design(design)
    return cast(Block, resolve_name(KINDS[loaded.algorithm].build)(loaded))
