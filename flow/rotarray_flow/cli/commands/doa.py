"""`rotarray doa`."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rotarray.errors import InputError
from rotarray.support.files import PLOT_SUFFIXES, check_output
from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles

if TYPE_CHECKING:
    from rotarray_flow.apps.doa.result import Directions


def command(
    recording: RecordingFiles,
    /,
    *,
    spacing: float | None = None,
    pitch: float | None = None,
    band: tuple[float, float] | None = None,
    positions: Path | None = None,
    elevation: float = 0.0,
    speed: float | None = None,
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
    spacing
        Wavelengths between the elements of a uniform line array, for complex snapshots.
    pitch
        Metres between the microphones of a uniform line array. Needs --band.
    band
        The lowest and highest frequency of sound to use, in Hz.
    positions
        Any other array: a row of x y z for each channel, in wavelengths, or metres with --band.
    elevation
        Degrees by which the sources stand above the x-y plane.
    speed
        The speed of sound in metres a second, if not 343.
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
        Snapshots or STFT frames between the rows of --out. The default gives up to 200 rows.
    out
        CSV file for the directions over time.
    plot
        PNG, SVG or PDF file for a plot of them.
    """
    _check_array_flags(spacing, pitch, band, positions, speed)
    inputs = [path for path in (*recording, design, positions) if path is not None]
    check_output(out, (".csv",), *inputs)
    check_output(plot, PLOT_SUFFIXES, *inputs)

    from rotarray.design import load_design
    from rotarray.doa import Geometry
    from rotarray.doa.wideband import SPEED_OF_SOUND
    from rotarray.recordings import open_recording
    from rotarray_flow import find_directions
    from rotarray_flow.apps.doa.positions import read_positions

    tracker = None if design is None else load_design(design)
    samples = open_recording(recording, reading, channels=tracker.channels if tracker else None)
    if samples.channels < 2:
        raise InputError(f"{samples.name} has one channel. Directions need two or more.")
    if positions is None:
        places = Geometry.line(samples.channels, spacing or pitch or 0.0).positions
    else:
        places = read_positions(positions)
    with output.progress() as progress:
        result = find_directions(
            samples,
            Geometry(places, elevation),
            band=band,
            speed=SPEED_OF_SOUND if speed is None else speed,
            design=tracker,
            window=window,
            engine=engine,
            sources=sources,
            method=method,
            every=every,
            progress=progress,
        )
    result.write(out, plot)
    summary = {
        "angles": result.angles,
        "reason": result.reason,
        "rank": result.rank[-1],
        "convention": result.convention,
        "method": result.method,
        "engine": engine,
        "design": result.design.to_dict(),
        "out": out,
        "plot": plot,
    }
    written = [f"Wrote {path}" for path in (out, plot) if path is not None]
    output.result(summary, "\n".join([*_described(result, engine), *written]), as_json=json)


def _check_array_flags(
    spacing: float | None,
    pitch: float | None,
    band: tuple[float, float] | None,
    positions: Path | None,
    speed: float | None,
) -> None:
    if [spacing, pitch, positions].count(None) != 2:
        raise InputError(
            "describe the array in one way: --spacing WAVELENGTHS, "
            "--pitch METRES with --band LO HI, or --positions FILE."
        )
    if band is None and (pitch is not None or speed is not None):
        raise InputError("--pitch and --speed are for sound. Add --band LO HI, in Hz.")
    if band is not None and spacing is not None:
        raise InputError("a band has many wavelengths. Give --pitch in metres, not --spacing.")


def _described(result: "Directions", engine: str) -> list[str]:
    design, listed = result.design, ", ".join(f"{angle:z.2f}" for angle in result.angles)
    bands = f" in {design.bands} bands" if design.bands > 1 else ""
    return [
        f"Directions: {listed} ({result.convention})"
        if listed
        else f"No directions: {result.reason}",
        f"{result.method.upper()} on {design.algorithm.upper()}{bands}, engine {engine}: "
        f"{design.window.kind} window of {design.window.length}, threshold {design.threshold:g}, "
        f"rank {result.rank[-1]}.",
    ]
