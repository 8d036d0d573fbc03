"""`rotarray calibrate`.

The file has a row of `real,imag` for each channel, by which its ideal response is multiplied. For
sound, one gain holds for the whole band.
"""

from pathlib import Path

from rotarray_flow.cli import output
from rotarray_flow.cli.array_flags import ArrayFlags, ArrayOptions
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles


def command(
    recording: RecordingFiles,
    /,
    *,
    angle: float,
    out: Path,
    array: ArrayFlags = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Measure each channel's gain and phase, from one source at a known angle.

    Parameters
    ----------
    angle
        The source's direction in degrees, as doa gives it.
    out
        CSV file for the gains, which doa --gains and a design's array.gains read.
    """
    array = array or ArrayOptions()
    array.check()

    from rotarray.recordings import open_recording
    from rotarray_flow import calibrate

    samples = open_recording(recording, reading)
    with output.progress() as progress:
        result = calibrate(
            samples,
            array.geometry(samples),
            angle,
            out,
            band=array.band,
            speed=array.speed_of_sound(),
            progress=progress,
        )
    summary = result.summary()
    rows = [
        (f"{channel + 1}", f"{summary['gain_db'][channel]:+z.2f}", f"{phase:+z.1f}")
        for channel, phase in enumerate(summary["phase_deg"])
    ]
    lines = [
        output.table([("Channel", "Gain, dB", "Phase, degrees"), *rows]),
        f"The fit is {result.fit:.3f} of 1, and the phases hold to {result.phase_error:.2g}° rms.",
        f"Wrote {out}",
    ]
    output.result({**summary, "angle": angle, "out": out}, "\n".join(lines), as_json=json)
