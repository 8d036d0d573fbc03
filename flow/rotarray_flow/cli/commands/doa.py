"""`rotarray doa`.

The engine runs the tracker alone; all else runs on the host. For sound, each STFT band has a
tracker, and `rank` is the largest of theirs. The CSV has `sample`, `seconds`, `rank`,
`angle_1_deg` and so on. JSON keys: `sources` (strongest first, each with `angle`, `level_db`,
`fit`, `first` and `last`), `notes`, `angles` (at the last snapshot), `reason`, `rank`,
`convention`, `method`, `engine`, `design`, `out`, `plot`.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rotarray.support.files import PLOT_SUFFIXES, check_output
from rotarray_flow.cli import output
from rotarray_flow.cli.array_flags import ArrayFlags, ArrayOptions
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles

if TYPE_CHECKING:
    from rotarray_flow.apps.doa.result import Directions


def command(
    recording: RecordingFiles,
    /,
    *,
    array: ArrayFlags = None,
    gains: Path | None = None,
    keep_offsets: bool = False,
    design: Path | None = None,
    window: int | None = None,
    engine: str = "model",
    sources: int | None = None,
    method: Literal["esprit", "music"] | None = None,
    every: int | None = None,
    out: Path | None = None,
    plot: Path | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Find the directions that signals arrive from.

    Angles are in degrees from broadside, positive towards the last channel:
    element k has the phase +2π·k·spacing·sin θ.
    With --positions, they turn from +y towards +x.

    Parameters
    ----------
    gains
        The channels' gains, from `rotarray calibrate`.
    keep_offsets
        Count the channels' means as a signal, such as a still reflector's.
    design
        The tracker's design file. Without it, one is proposed from the recording.
    window
        The proposed tracker's window, in snapshots or STFT frames.
    engine
        What runs the tracker: float, model, c, verilator, or any other that `track` takes.
    sources
        The number of sources, in place of the tracked rank.
    method
        The default is esprit for --spacing, and music for sound and other arrays.
    every
        Snapshots or STFT frames between the rows of --out. The default gives 200, and one a burst.
    out
        CSV file for the directions over time.
    plot
        PNG, SVG or PDF file for a plot of them.
    """
    array = array or ArrayOptions()
    array.check()
    check_output(out, (".csv",))
    check_output(plot, PLOT_SUFFIXES)

    from rotarray.design import load_design
    from rotarray.recordings import open_recording
    from rotarray_flow import find_directions

    tracker = None if design is None else load_design(design)
    samples = open_recording(recording, reading, channels=tracker.channels if tracker else None)
    with output.progress() as progress:
        result = find_directions(
            samples,
            array.geometry(samples),
            band=array.band,
            speed=array.speed_of_sound(),
            design=tracker,
            window=window,
            engine=engine,
            sources=sources,
            method=method,
            every=every,
            gains=gains,
            keep_offsets=keep_offsets,
            progress=progress,
        )
    result.write(out, plot)
    for note in result.notes:
        output.message(f"note: {note}")
    summary = {
        "sources": [source._asdict() for source in result.sources],
        "notes": result.notes,
        "angles": result.angles,
        "reason": result.reason,
        "rank": result.last_rank,
        "convention": result.convention,
        "method": result.method,
        "engine": engine,
        "design": result.design.to_dict(),
        "out": out,
        "plot": plot,
    }
    written = [f"Wrote {path}" for path in (out, plot) if path is not None]
    output.result(summary, "\n".join([*_described(result, engine), *written]), as_json=json)


def _described(result: "Directions", engine: str) -> list[str]:
    design, listed = result.design, ", ".join(f"{angle:z.2f}" for angle in result.angles)
    bands = f" in {design.bands} bands" if design.bands > 1 else ""
    rows = [
        (
            f"{each.angle:z.2f}",
            f"{each.level_db:z.1f}",
            f"{each.fit:.3f}",
            f"{each.first:,}",
            f"{each.last:,}",
        )
        for each in result.sources
    ]
    header = ("Angle", "Level, dB", "Fit", "First sample", "Last sample")
    sources = [f"Sources, in {result.convention}:", output.table([header, *rows])] if rows else []
    none = "No directions at the end" if rows else "No directions"
    counting = (
        f"threshold {design.threshold:g}" if design.threshold else f"sources {design.sources}"
    )
    return [
        *sources,
        f"Directions: {listed} (at the end)" if listed else f"{none}: {result.reason}",
        f"{result.method.upper()} on {design.algorithm.upper()}{bands}, engine {engine}: "
        f"{design.window.kind} window of {design.window.length}, {counting}, "
        f"rank {result.last_rank}.",
    ]
