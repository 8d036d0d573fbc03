"""The one interface of the model, the reference, every C target and every simulator."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rotarray.block.streams import Array, Items
from rotarray.errors import CheckError
from rotarray.support.closable import Closable

if TYPE_CHECKING:
    from rotarray.block.contract import Block


class Runner(Closable, ABC):
    """Words in, words out, state kept. No result depends on how the inputs are cut into calls."""

    float_type: type[np.floating[Any]] | None = None
    """None if the words are codes."""
    code_type: np.dtype[Any] = np.dtype(np.int64)
    """In which it takes codes without a further copy."""

    def __init__(self, block: "Block") -> None:
        self.block = block
        self.taken = 0
        self.settings: dict[str, ArrayLike] = {}
        """The controls that were set; they apply from the next input on."""

    @property
    def is_fixed_point(self) -> bool:
        return self.float_type is None

    def control(self, name: str) -> Array:
        """A control as the block holds it: codes within their range, or floats."""
        control = self.block.control(name)
        value = self.settings.get(name, control.default)
        return control.held(value) if self.is_fixed_point else np.asarray(value, np.float64)

    def run(self, samples: Array, save: Array | None = None) -> Items:
        """Take [input, *layout] words. `save` marks the inputs that ask for streams on request."""
        save = np.zeros(len(samples), np.bool_) if save is None else save
        items = self._run(samples, save) if len(samples) else None
        checked = {}
        for stream in self.block.outputs:
            count = len(stream.ends(self.taken, len(samples), save)) * stream.burst
            for field in stream.fields:
                shape = (count, *field.layout)
                words = np.zeros(shape, np.int64) if items is None else items[field.name]
                if words.shape != shape:
                    raise CheckError(f"{field.name} has shape {words.shape} in place of {shape}")
                checked[field.name] = words
        self.taken += len(samples)
        return checked

    @abstractmethod
    def _run(self, samples: Array, save: Array) -> Items:
        """`run` for one input or more; `taken` counts those before them."""
