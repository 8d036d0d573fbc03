"""Streaming blocks of beats through a module, at the simulator's full speed."""

import subprocess
import threading
import weakref
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from rotarray.errors import CheckError
from rotarray_codegen.processes import Child
from rotarray_codegen.templates import render
from rotarray_codegen.tools import scratch_folder
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.simulators import icarus, verilator
from rotarray_hdl.simulators.sources import check_simulator, verilog_of

Beats = NDArray[np.uint8]
"""[beat, byte], least significant byte first."""

_SILENT_SECONDS = 200
"""The harness reports every 1,024 cycles; silence means that simulated time has stopped."""


class StreamSimulation:
    """A running simulation of a module with `clk`, `rst`, `s_axis` and some output streams.

    `inputs` gives the width of each port that changes with an input beat, `s_axis_tdata` among
    them. `outputs` gives each stream's ports, as in `{"m_axis": {"m_axis_tdata": 16}}`. The
    module counts as hung after `patience` cycles with no beat. With `stalls`, the source idles and
    the sinks push back at random.
    """

    def __init__(
        self,
        sources: Mapping[str, str],
        top: str,
        simulator: str,
        *,
        inputs: Mapping[str, int],
        outputs: Mapping[str, Mapping[str, int]],
        patience: int,
        stalls: bool = False,
    ) -> None:
        check_simulator(simulator)
        self._inputs = inputs
        self._outputs = {stream: {**ports, "cycle": 64} for stream, ports in outputs.items()}
        context = {"top": top, "inputs": inputs, "outputs": outputs, "patience": patience}
        harness = render(__package__, "harness.v.j2", **context)
        command = _build({**verilog_of(sources), "harness.v": harness}, simulator)
        scratch = scratch_folder()
        self._folder = Path(scratch.name)
        self._child = Child(
            [*command, *["+stalls"] * stalls],
            cwd=self._folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        self.close = weakref.finalize(self, _stop, self._child, scratch)
        self.refusals = 0

    def run(
        self, beats: Mapping[str, Beats], counts: Mapping[str, int]
    ) -> dict[str, dict[str, Beats]]:
        """Send `beats` by port, wait for `counts` beats by stream, and give those by port.

        Each stream also has a port `cycle`: the clock cycle of each beat, in eight bytes.
        """
        ports = [beats[port][:, : _size(bits)] for port, bits in self._inputs.items()]
        words = np.hstack(ports)[:, ::-1]
        (self._folder / "s_axis.hex").write_text(
            words.tobytes().hex("\n", -words.shape[1]) + "\n", "utf-8"
        )
        self._converse(" ".join(map(str, [len(words), *(counts[name] for name in self._outputs)])))
        return {stream: self._read(stream, counts[stream]) for stream in self._outputs}

    def _converse(self, request: str) -> None:
        process, done, moved = self._child.process, threading.Event(), threading.Event()
        assert process.stdin is not None and process.stdout is not None

        def watch() -> None:
            while not done.wait(_SILENT_SECONDS):
                if not moved.is_set():
                    process.kill()
                moved.clear()

        threading.Thread(target=watch, daemon=True).start()
        said: deque[str] = deque(maxlen=5)
        try:
            with suppress(OSError):  # If it has ended, what it said is reported below.
                process.stdin.write(f"{request}\n".encode())
                process.stdin.flush()
            for raw in process.stdout:
                moved.set()
                line = raw.decode(errors="replace").strip()
                if line.startswith("harness: done"):
                    self.refusals = int(line.split()[-1])
                    return
                if line.startswith("harness: error: "):
                    raise CheckError("the Verilog " + line.removeprefix("harness: error: "))
                if line != "harness: running":
                    said.append(line)
        finally:
            done.set()
        raise CheckError(
            "the simulation stopped early, or hung in a combinational loop. " + "\n".join(said)
        )

    def _read(self, stream: str, count: int) -> dict[str, Beats]:
        sizes = [_size(bits) for bits in self._outputs[stream].values()]
        text = (self._folder / f"{stream}.hex").read_text("utf-8")
        words = np.frombuffer(bytes.fromhex(text), np.uint8).reshape(count, sum(sizes))[:, ::-1]
        columns = np.split(words, np.cumsum(sizes)[:-1], axis=1)
        return dict(zip(self._outputs[stream], columns, strict=True))


def _size(bits: int) -> int:
    return lane_bits(bits) // 8


def _build(sources: Mapping[str, str], simulator: str) -> list[str]:
    if simulator == "icarus":
        return icarus.build(sources, "stream_harness_clocked")
    main = (files(__package__) / "templates" / "harness.cpp").read_text("utf-8")
    flags = ["-O1", "-DVL_TIME_CONTEXT"]
    return [str(verilator.build(sources, "stream_harness", main, flags=flags))]


def _stop(child: Child, scratch: TemporaryDirectory[str]) -> None:
    child.stop()
    scratch.cleanup()
