"""Where the words of an item lie on the ports of an AXI4-Stream, beat by beat.

One description serves both ways: it makes the beats to send or expect, and reads those received.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotarray.block.streams import Array, Control, Field, Items
from rotarray.errors import CheckError
from rotarray_hdl.beats import lane_bits

Beats = dict[str, NDArray[np.uint8]]
"""[beat, byte] by port, least significant byte first."""

ZERO, ANY = -1, -2
"""In place of a word's number: the lane is zero in that beat, or may hold anything."""
SAVE = "save"
"""Beside an input's fields and the controls: whether it asks for the streams on request."""
_SIGNALS = ("tdata", "tuser", "tlast", "tid", "tdest")


class Lane(NamedTuple):
    port: str
    offset: int
    bits: int
    field: str | None
    words: Array
    """For each beat, which of the field's words it holds; without a field, its value."""


@dataclass
class Wire:
    """The stream `name` on the ports `prefix`_tdata and so on, with `beats` beats an item."""

    name: str
    prefix: str
    beats: int
    lanes: list[Lane] = field(default_factory=list)

    def place(self, port: str, bits: int, name: str | None, words: ArrayLike = 0) -> Self:
        """Add a lane above those that `port` has. A lane of several bits is signed."""
        port = f"{self.prefix}_{port}" if port in _SIGNALS else port
        pattern = np.broadcast_to(np.asarray(words, np.int64), self.beats)
        self.lanes.append(Lane(port, self.ports.get(port, 0), bits, name, pattern))
        return self

    def deal(self, *fields: Field, port: str = "tdata") -> Self:
        """Share each field's words evenly among the beats, sign-extended to whole bytes."""
        for one in fields:
            for words in np.arange(one.size).reshape(self.beats, -1).T:
                self.place(port, lane_bits(one.format.bits), one.name, words)
        return self

    def control(self, control: Control) -> Self:
        """A port of the control's name, which holds all its words, the first lowest."""
        for word in range(control.size):
            self.place(control.name, control.format.bits, control.name, word)
        return self

    def with_tlast(self) -> Self:
        return self.place("tlast", 1, None, np.arange(self.beats) == self.beats - 1)

    @property
    def ports(self) -> dict[str, int]:
        """Each port's width, but for tvalid and tready."""
        return {lane.port: lane.offset + lane.bits for lane in self.lanes}

    def encode(self, items: Items, count: int) -> Beats:
        """The beats of `count` items. Lanes that may hold anything get noise."""
        noise, values = np.random.default_rng(0), []
        for lane in self.lanes:
            words = np.broadcast_to(lane.words, (count, self.beats))
            if lane.field is not None and count:
                flat = np.asarray(items[lane.field], np.int64).reshape(count, -1)
                words = np.where(lane.words >= 0, flat[:, np.maximum(lane.words, 0)], 0)
                is_any = lane.words == ANY
                words[:, is_any] = noise.integers(1 << 62, size=(count, is_any.sum()))
            values.append(words)
        return self._packed(values, count)

    def care(self) -> Beats:
        """For one item, the bits that matter."""
        return self._packed([np.where(lane.words == ANY, 0, -1) for lane in self.lanes], 1)

    def decode(self, beats: Beats, fields: tuple[Field, ...]) -> Items:
        """The items in whole items' beats; `CheckError` if any other bit is not as described."""
        count = len(beats[self.lanes[0].port]) // self.beats
        flat = {one.name: np.zeros((count, one.size), np.int64) for one in fields}
        bits = {port: np.unpackbits(beats[port], axis=1, bitorder="little") for port in self.ports}
        for lane in self.lanes:
            if lane.field is not None:
                weights = np.left_shift(1, np.arange(lane.bits, dtype=np.int64))
                weights[-1:] *= -1 if lane.bits > 1 else 1
                words = bits[lane.port][:, lane.offset : lane.offset + lane.bits] @ weights
                is_word = lane.words >= 0
                flat[lane.field][:, lane.words[is_word]] = words.reshape(-1, self.beats)[:, is_word]
        again = self.encode(flat, count)
        for port, care in self.care().items():
            if ((again[port] ^ beats[port]) & np.tile(care, (count, 1))).any():
                raise CheckError(f"the Verilog got the framing or padding of {port} wrong")
        return {one.name: flat[one.name].reshape(count, *one.layout) for one in fields}

    def _packed(self, values: list[Array], count: int) -> Beats:
        size = count * self.beats
        bits = {port: np.zeros((size, width), np.uint8) for port, width in self.ports.items()}
        for lane, words in zip(self.lanes, values, strict=True):
            octets = np.ascontiguousarray(words, "<i8").reshape(size, 1).view(np.uint8)
            own = np.unpackbits(octets, axis=1, count=lane.bits, bitorder="little")
            bits[lane.port][:, lane.offset : lane.offset + lane.bits] = own
        return {port: np.packbits(own, axis=1, bitorder="little") for port, own in bits.items()}


def integers(beats: Beats) -> dict[str, list[int]]:
    """Each port's value in each beat."""
    return {
        port: [int.from_bytes(row.tobytes(), "little") for row in rows]
        for port, rows in beats.items()
    }
