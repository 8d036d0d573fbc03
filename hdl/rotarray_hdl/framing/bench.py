"""The framing's cocotb bench: a damaged input, and the model's answers to its repair."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from rotarray.block.streams import Array, Stream
from rotarray_codegen.templates import render
from rotarray_hdl.framing.faults import damaged
from rotarray_hdl.integration.golden import fewest_inputs, inputs_within
from rotarray_hdl.wire import integers

if TYPE_CHECKING:
    from rotarray_hdl.framing.side import FramedSide

_FEWEST_SNAPSHOTS = 16
_FAULTS = 8


def bench_files(side: "FramedSide") -> dict[str, str]:
    count = max(inputs_within(side, side.bench_cycles // 4), fewest_inputs(side), _FEWEST_SNAPSHOTS)
    victims = range(1, count - 1, max(3, count // _FAULTS))
    vectors = faulty_run(side, side.block.corners(count), victims)
    return {
        "tb/test_framing.py": render(__package__, "test_framing.py.j2", **side.context()),
        "tb/framing_vectors.json": json.dumps(vectors) + "\n",
    }


def faulty_run(side: "FramedSide", rows: Array, victims: range | list[int]) -> dict[str, Any]:
    """The beats of every stream, and the count of errors, with a fault in each of `victims`."""
    block, model, stream = side.block, side.block.model(), side.block.outputs[0]
    samples, save = block.input.words(rows)[0], np.zeros(len(rows), np.bool_)
    clean = integers(side.input_beats(model, samples, save))
    damage = damaged(clean, side.source.beats, side.bands, victims, seed=len(rows))

    silence = np.zeros_like(samples[0])
    repaired = np.array([silence if at is None else samples[at] for at in damage.stand_ins])
    items, beats = model.run(repaired, save), {side.source.prefix: damage.beats}
    for sink, output in zip(side.core.sinks, block.outputs, strict=True):
        beats[sink.prefix] = integers(sink.encode(items, len(items[output.fields[0].name])))

    results, tag_shift = side.core.sinks[0], side.core.sinks[0].ports["m_axis_tdata"]
    flags = _flags(stream, len(rows), damage.flagged)
    tags = [flag << 15 | result % side.result_bands for result, flag in enumerate(flags)]
    words = beats["m_axis"]["m_axis_tdata"]
    for beat, tag in enumerate(np.repeat(tags, results.beats).tolist()):
        words[beat] |= tag << tag_shift
    beats["m_axis"]["m_axis_tlast"] = ([0] * (results.beats - 1) + [1]) * len(tags)
    return {"beats": beats, "errors": damage.faulty_frames, "tag_shift": tag_shift}


def _flags(stream: Stream, inputs: int, flagged: list[int]) -> list[int]:
    """For each result, whether a fault lies in its own snapshot or earlier in its hop."""
    span = stream.every * stream.bands if stream.every > 1 else 1
    ends = np.repeat(stream.ends(0, inputs), stream.burst).tolist()
    return [int(any(end - end % span <= at <= end for at in flagged)) for end in ends]
