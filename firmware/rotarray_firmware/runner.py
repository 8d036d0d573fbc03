"""Any block's generated C as a runner, on the host or on an emulated processor."""

from functools import reduce
from pathlib import Path

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Items, Stream
from rotarray_codegen.templates import render
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import Target, build_program, read_library
from rotarray_firmware.targets.catalogue import find_target

_BATCH_WEIGHT = 128
"""The harness replies after this much work at most, so that a long run is not taken for a hang."""
_HOST_BATCH_WEIGHT = 16_384
"""The same on the host, where a reply costs as much as dozens of snapshots."""
_LONGEST_BATCH = 8192
_LONGEST_SMALL_BATCH = 4
_SIZES, _FIRST_CONTROL = -1, -2
"""The requests that are no batch; further controls count down."""


class CRunner(Runner):
    """Builds a block's C, or the files in `folder`/c as they stand, and runs it on `target`.

    The code runs in a process of its own, so a crash or a hang raises `CheckError`. With
    `counts`, `instructions` holds what each call of the last run took.
    """

    def __init__(
        self,
        block: Block,
        target: str | Target = "host",
        folder: Path | None = None,
        *,
        counts: bool = False,
    ) -> None:
        super().__init__(block)
        self.side = side = c_side(block)
        self.float_type = np.float32 if side.is_float else None
        self.instructions: Array = np.zeros(0, np.uint32)
        self.code_type = np.dtype(side.sample.dtype)
        self._target = target = find_target(target)
        work = _BATCH_WEIGHT if target.emulator else _HOST_BATCH_WEIGHT
        longest = _LONGEST_SMALL_BATCH if target.is_small else _LONGEST_BATCH
        self._batch = batch = int(np.clip(work / block.weight, 1, longest))
        if counts and not side.takes_blocks:
            self._batch = 1  # Counting slows an emulator so much that a batch could look hung.
        self._records = [self._record(stream) for stream in block.outputs]
        self._sent: dict[str, bytes] = {}
        """Until a control is set, it is whatever the C says it is."""
        harness = render(
            __package__,
            "harness.c.j2",
            side=side,
            block=block,
            name=block.name,
            batch=batch,
            room={stream.name: _room(stream, batch) for stream in block.outputs},
            requests={"sizes": _SIZES, "first_control": _FIRST_CONTROL},
        )
        library = side.files() if folder is None else read_library(Path(folder))
        self.program = build_program(target, library, harness)
        self._process = self.program.start(counts=counts)

    def memory(self) -> tuple[int, int]:
        """Bytes of all the states, and the most stack that a counted call has used."""
        reply = self._process.exchange(_word(_SIZES), 8)
        state_bytes, stack_bytes = np.frombuffer(reply, "<u4").tolist()
        return state_bytes, stack_bytes

    def close(self) -> None:
        self._process.close()

    def _record(self, stream: Stream) -> np.dtype[np.void]:
        storage = self.side.storage
        members = [(field.name, storage(field).dtype, field.layout) for field in stream.fields]
        return np.dtype(members, align=not self._target.is_small)

    def _run(self, samples: Array, save: Array) -> Items:
        count, streams = len(samples), self.block.outputs
        ends = [stream.ends(self.taken, count, save) for stream in streams]
        edges = np.append(np.arange(0, count, self._batch), count)
        # A call stops wherever an item is due, and at the end of a batch.
        stops = np.arange(count)
        if self.side.takes_blocks:
            single = [end for end, one in zip(ends, streams, strict=True) if not one.in_blocks]
            stops = reduce(np.union1d, single, edges[1:] - 1)
        calls = np.zeros((len(stops), 2), "<u4")
        calls[:, 0] = np.diff(stops, prepend=-1)
        for number, places in enumerate(ends):
            calls[np.searchsorted(stops, places), 1] |= 1 << number

        with np.errstate(over="ignore"):  # The C clips what is too large for float32.
            words = np.ascontiguousarray(samples, self.side.sample.dtype)
            request: list[bytes | Array] = [*self._new_controls()]
        for batch, own in zip(
            np.split(words, edges[1:-1]),
            np.split(calls, np.searchsorted(stops, edges[1:-1])),
            strict=True,
        ):
            request += [_word(len(own)), own, batch]

        # Each batch's reply has its calls' instructions, and then each stream's records.
        types = [np.dtype("<u4"), *self._records]
        sizes = np.column_stack([np.diff(np.searchsorted(x, edges)) for x in (stops, *ends)])
        sizes *= [4, *(s.burst * r.itemsize for s, r in zip(streams, self._records, strict=True))]
        reply = self._process.exchange(b"".join(request), int(sizes.sum()))  # type: ignore[arg-type]
        pieces = np.split(np.frombuffer(reply, np.uint8), np.cumsum(sizes)[:-1])
        self.instructions, *records = (
            np.concatenate(pieces[number :: len(types)]).view(dtype)
            for number, dtype in enumerate(types)
        )
        return {name: record[name] for record in records for name in record.dtype.names}

    def _new_controls(self) -> list[bytes]:
        requests = []
        for number, control in enumerate(self.block.controls):
            if (value := self.settings.get(control.name)) is not None:
                if self.is_fixed_point:
                    data = control.format.quantise(value)[0].astype("<i4").tobytes()
                else:
                    data = np.asarray(value, "<f4").tobytes()
                if data != self._sent.get(control.name):
                    self._sent[control.name] = data
                    requests += [_word(_FIRST_CONTROL - number), data]
        return requests


def _room(stream: Stream, inputs: int) -> int:
    """The most items that so many inputs can complete, wherever they begin."""
    rounds = inputs // (stream.every * stream.bands) + 1
    return min(inputs, rounds * stream.bands) * stream.burst


def _word(value: int) -> bytes:
    return value.to_bytes(4, "little", signed=True)
