"""The block's three files: its C, its Python and its description for GNU Radio Companion."""

from typing import NamedTuple

import numpy as np

from rotarray.block.contract import Block
from rotarray.block.streams import Field, Stream
from rotarray_codegen.templates import render
from rotarray_firmware.side import CSide

_BATCH = 256
"""The most inputs in one call of a library that takes blocks."""
_MOST_INPUT_PORTS = 64


class Port(NamedTuple):
    """Floats in the recording's units."""

    name: str
    is_complex: bool
    length: int

    @property
    def numpy_type(self) -> str:
        scalar = "np.complex64" if self.is_complex else "np.float32"
        return f"({scalar}, {self.length})" if self.length > 1 else scalar


class Output(NamedTuple):
    port: Port
    stream: Stream
    field: Field
    scale: float
    """What one of the C's words stands for."""
    shift: str | None
    """The stream's field by whose power of two the words are too large."""


def gnuradio_files(side: CSide) -> dict[str, str]:
    """By path from gnuradio/."""
    block = side.block
    streams = [stream for stream in block.outputs if not stream.on_request]
    outputs = [output for stream in streams for output in _outputs(side, stream)]
    context = {
        "side": side,
        "block": block,
        "name": block.name,
        "batch": _BATCH if side.takes_blocks else 1,
        "streams": streams,
        "inputs": _inputs(block),
        "input_scale": _scale(side, block.input),
        # Ports are connected from the first on, so the flags, which many do without, come last.
        "outputs": sorted(outputs, key=lambda output: output.field.whole is np.bool_),
        "threshold_scale": _threshold_scale(side),
    }
    names = {"_stream.c": "stream.c", "_block.py": "block.py", ".block.yml": "block.yml"}
    return {
        block.name + ending: render(__package__, f"{template}.j2", **context)
        for ending, template in names.items()
    }


def _inputs(block: Block) -> list[Port]:
    """A port for each channel; one vector where an input is no snapshot, such as a matrix."""
    channels, is_complex = block.input.shape[0], block.input.parts == 2
    if block.input.parts is None or channels > _MOST_INPUT_PORTS:
        return [Port("in", is_complex, channels)]
    return [Port(f"in{channel}", is_complex, 1) for channel in range(channels)]


def _outputs(side: CSide, stream: Stream) -> list[Output]:
    shift = next((x.name for x in stream.fields if x.name == f"{stream.name}_shift"), None)
    return [
        Output(
            Port(field.name, field.parts == 2, field.size // (field.parts or 1)),
            stream,
            field,
            _scale(side, field),
            None if field.whole else shift,
        )
        for field in stream.fields
        if field.name != shift
    ]


def _scale(side: CSide, field: Field) -> float:
    if field.whole:
        return 1.0
    return float(
        field.unit if side.storage(field).name == "float" else field.unit * field.format.lsb
    )


def _threshold_scale(side: CSide) -> float | None:
    """The C's threshold over the one in the recording's units, if the design has one."""
    block = side.block
    threshold = getattr(block.design, "threshold", None)
    for control in block.controls:
        if control.name == "threshold" and control.is_live and threshold:
            unit = 1.0 if side.is_float else control.format.lsb
            return float(np.asarray(control.default) / threshold / unit)
    return None
