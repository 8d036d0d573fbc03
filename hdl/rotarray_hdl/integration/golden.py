"""A run of the bit-true model, as the beats that the top module's streams carry."""

from collections.abc import Mapping
from typing import NamedTuple

from rotarray.block.streams import Array, Items
from rotarray_hdl.side import VerilogSide
from rotarray_hdl.wire import integers


class Golden(NamedTuple):
    rows: Array
    every: int
    items: Items
    beats: dict[str, dict[str, list[int]]]
    """By stream's prefix and by port."""


def golden_run(
    side: VerilogSide, count: int, read_outs: int, settings: Mapping[str, Array] | None = None
) -> Golden:
    """`count` corner cases from reset, with the state read out `read_outs` times or more."""
    block, model = side.block, side.block.model()
    model.settings.update(settings or {})
    rows, every = block.corners(count), max(1, block.outputs[0].count(count) // read_outs)
    samples, save = block.input.words(rows)[0], block.requests(0, count, every)[0]
    beats = {side.source.prefix: integers(side.input_beats(model, samples, save))}
    items = model.run(samples, save)
    for sink, stream in zip(side.sinks, block.outputs, strict=True):
        beats[sink.prefix] = integers(sink.encode(items, len(items[stream.fields[0].name])))
    return Golden(rows, every, items, beats)


def inputs_within(side: VerilogSide, cycles: int) -> int:
    """Enough for every part to act twice, unless that takes more than `cycles`."""
    wanted = max(2 * side.block.settling, 24)
    return max(fewest_inputs(side), min(wanted, int(cycles / side.cycles)))


def fewest_inputs(side: VerilogSide) -> int:
    """Enough for every stream to give something."""
    return max(3, *(2 * stream.every * stream.bands for stream in side.block.outputs))
