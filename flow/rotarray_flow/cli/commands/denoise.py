"""`rotarray denoise`.

The output is WAV, FLAC or NPY, and a WAV keeps its sample type. Without a reference, the signal
needs pauses and 2,048 samples a band. With `--design`, the noise flags, `--gain`, `--floor` and
`--track` replace its keys, and a real ULV tracker's design serves too. JSON keys: `samples`,
`channels`, `sample_rate`, `level_change_db`, `out`, `plot`, `analysis`.
"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter

from rotarray.noise_reduction.options import DenoiseOptions
from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags

# Each flag's help is its entry in the docstring of DenoiseOptions.
MethodFlags = Annotated[
    DenoiseOptions | None, Parameter(name="*", group=Group("The method", sort_key=0))
]


def command(
    recording: Path,
    out: Path,
    /,
    *,
    noise: Path | None = None,
    noise_range: tuple[str, str] | None = None,
    noise_level: float | None = None,
    options: MethodFlags = None,
    design: Path | None = None,
    engine: str | None = None,
    plot: Path | None = None,
    analysis: Path | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Reduce the noise in speech or other audio.

    Parameters
    ----------
    recording
        The noisy recording, at any rate and with any number of channels.
    out
        WAV, FLAC or NPY file for the result, which is aligned with the recording and as long.
    noise
        Recording of the noise alone. By default it is found in the recording, and followed.
    noise_range
        Start and stop of a stretch of the recording that is noise alone, such as 0s 0.5s.
    noise_level
        RMS value of white noise, where full scale is 1.
    design
        Run this streaming denoiser in place of a method. --gain, --floor and --track change it.
    engine
        What runs the design: model (the default), float, c, verilator, icarus or a processor.
    plot
        PNG, SVG or PDF file for spectrograms before and after.
    analysis
        PNG, SVG or PDF file for the method's filters, canonical angles and LPC spectra.
    """
    from rotarray_flow.apps.denoise.job import denoise_file

    with output.progress() as progress:
        summary = denoise_file(
            recording,
            out,
            noise=noise,
            noise_range=noise_range,
            noise_level=noise_level,
            options=options,
            design=design,
            engine=engine,
            plot=plot,
            analysis=analysis,
            reading=reading,
            progress=progress,
        )
    written = {"out": out, "plot": plot, "analysis": analysis}
    channels = f"{summary.channels} channel{'s' * (summary.channels != 1)}"
    lines = [
        f"Denoised {summary.samples:,} samples in {channels}; "
        f"the level changed by {summary.level_change_db:.1f} dB.",
        *(f"Wrote {path}" for path in written.values() if path is not None),
    ]
    output.result(asdict(summary) | written, "\n".join(lines), as_json=json)
