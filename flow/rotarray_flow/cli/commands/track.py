"""`rotarray track`.

The NPZ file holds `format` and the arrays of a [`Trace`](python.md#trace), with fixed-point values
stored exactly; a CSV file has a row for each result. A denoiser gives `output` and `overflow`, and
a Toeplitz array `R`, `signs`, `reflection`, `overflow` and `singular`. A warning names the cure
when samples clip or use few bits, when the threshold is under the rounding noise, and when the rank
never leaves 0 or full. JSON keys: `engine`, `snapshots`, `saved_states`, `overflows`,
`rank_counts`, `out`.
"""

from dataclasses import asdict
from pathlib import Path

from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles


def command(
    design: Path,
    recording: RecordingFiles,
    /,
    *,
    out: Path,
    engine: str = "model",
    every: int | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Run one engine over a recording, and save the rank, basis and factor.

    Parameters
    ----------
    design
        The design file.
    out
        NPZ file for the trace; or a CSV file for each result's rank and singular values.
    engine
        float, model, c, c-portable, cortex-m4, cortex-m55, cortex-a, rv32, hexagon, avr, verilator
        or icarus.
    every
        Save the basis and factor after every this many snapshots; by default after the last.
    """
    from rotarray_flow.jobs.track import save_track

    with output.progress() as progress:
        summary = save_track(
            design, recording, out, engine=engine, every=every, reading=reading, progress=progress
        )
    text = f"{summary}\nWrote {out}"
    output.result({"engine": engine, **asdict(summary), "out": out}, text, as_json=json)
