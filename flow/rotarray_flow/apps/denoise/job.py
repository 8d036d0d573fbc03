"""From a noisy recording's file to the denoised one, and its plots."""

import math
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rotarray.design.schema import DesignFile
from rotarray.errors import InputError
from rotarray.noise_reduction.options import DenoiseOptions
from rotarray.noise_reduction.reduction import Reduction
from rotarray.recordings import ReadOptions, Recording, open_recording
from rotarray.recordings.layout import sample_index
from rotarray.support.arguments import Array
from rotarray.support.files import PLOT_SUFFIXES, FileName, atomic_path, check_output
from rotarray.support.guard import guarded
from rotarray.support.progress import Progress, silent
from rotarray_flow.apps.denoise import writing

PLOTTED_SAMPLES = 1 << 20


@dataclass(frozen=True)
class DenoisingSummary:
    """What `denoise_file` wrote."""

    samples: int
    channels: int
    sample_rate: float | None
    level_change_db: float
    """The output's power over the input's."""


@guarded
def denoise_file(
    recording: FileName,
    out: FileName,
    *,
    noise: FileName | None = None,
    noise_range: tuple[str | int, str | int] | None = None,
    noise_level: float | None = None,
    options: DenoiseOptions | None = None,
    design: FileName | DesignFile | None = None,
    engine: str | None = None,
    plot: FileName | None = None,
    analysis: FileName | None = None,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> DenoisingSummary:
    """Write `out`, aligned with the recording and as long, in constant memory.

    The noise is a file, a range of the recording in samples or as times like "1.5s", or the RMS
    level of white noise. With none, it is the design's, or else found in the recording.
    """
    options, reading = options or DenoiseOptions(), reading or ReadOptions()
    inputs = [path for path in (recording, noise, design) if isinstance(path, str | os.PathLike)]
    check_output(out, writing.SUFFIXES, *inputs)
    for picture in (plot, analysis):
        check_output(picture, PLOT_SUFFIXES, *inputs)
    if (
        plot is not None
        and analysis is not None
        and Path(plot).resolve() == Path(analysis).resolve()
    ):
        raise InputError("--plot and --analysis name one file. Give each its own.")
    if design is None and engine is not None:
        raise InputError("--engine runs a design. Give --design too.")
    if design is not None and analysis is not None:
        raise InputError("--analysis looks inside a method. Leave out --design.")
    noisy = open_recording(recording, reading)
    writing.check_writable(Path(out), noisy)
    known = _noise(recording, reading, noise, noise_range, noise_level)

    figures, bits = [], 0
    if design is None:
        reduction = Reduction(noisy, known, options)
        blocks = reduction.blocks()
        if analysis is not None:
            from rotarray_flow.apps.denoise.plots import analysis_figure

            figures.append((analysis, analysis_figure(reduction)))
    else:
        from rotarray_flow.apps.denoise.streaming import as_denoiser, streamed

        denoiser = as_denoiser(design, options)
        blocks, bits = (
            streamed(noisy, denoiser, engine or "model", known),
            denoiser.fixed.input_bits,
        )

    watch = _Watch(noisy, progress)
    # Stage every file first, so that a refusal anywhere changes nothing.
    with ExitStack() as staged:
        scratch = staged.enter_context(atomic_path(out))
        subtype = writing.sample_type(Path(recording), Path(out), bits)
        writing.write_blocks(
            scratch, Path(out).suffix.lower(), watch.passing(blocks), noisy, subtype
        )
        if plot is not None:
            from rotarray_flow.support.spectrogram import spectrogram_figure

            figures.append((plot, spectrogram_figure(noisy, np.concatenate(watch.start))))
        for path, figure in figures:
            figure.savefig(staged.enter_context(atomic_path(path)), format=Path(path).suffix[1:])
    return DenoisingSummary(noisy.samples, noisy.channels, noisy.sample_rate, watch.change_db())


def _noise(
    recording: FileName,
    reading: ReadOptions,
    file: FileName | None,
    span: tuple[str | int, str | int] | None,
    level: float | None,
) -> Recording | float | None:
    if sum(given is not None for given in (file, span, level)) > 1:
        raise InputError("the noise is given twice. Keep --noise, --noise-range or --noise-level.")
    whole = replace(reading, start=None, stop=None)
    if file is not None:
        is_alike = Path(file).suffix.lower() == Path(recording).suffix.lower()
        return open_recording(file, whole if is_alike else None)
    if span is None:
        return level
    source = open_recording(recording, whole)
    start, stop = (sample_index(end, source.sample_rate, "--noise-range") for end in span)
    if not start < stop <= source.samples:
        raise InputError(
            f"--noise-range is samples {start:,} to {stop:,}, and {source.name} has "
            f"{source.samples:,}. Give a start and a later stop within it, such as 0s 0.5s."
        )
    return source.excerpt(start, stop)


class _Watch:
    """Follows the output for the progress report, the level and the plot."""

    def __init__(self, noisy: Recording, progress: Progress) -> None:
        self._noisy, self._progress = noisy, progress
        self._energy = 0.0
        self.start: list[Array] = []

    def passing(self, blocks: Iterable[Array]) -> Iterator[Array]:
        done = 0
        self._progress("denoising", done, self._noisy.samples)
        for block in blocks:
            if done < PLOTTED_SAMPLES:
                self.start.append(block[: PLOTTED_SAMPLES - done, 0].copy())
            self._energy += float(np.vdot(block, block))
            done += len(block)
            self._progress("denoising", done, self._noisy.samples)
            yield block

    def change_db(self) -> float:
        before = sum(float(np.vdot(block, block)) for block in self._noisy.blocks(4096))
        if before == 0:
            return 0.0
        return 10 * math.log10(self._energy / before) if self._energy else -math.inf
