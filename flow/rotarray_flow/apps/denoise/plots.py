"""The plots of noise reduction: what it did, and how the method did it."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rotarray.errors import InputError
from rotarray.noise_reduction import analysis
from rotarray.noise_reduction.filters import hankel
from rotarray.noise_reduction.noise import taper
from rotarray.noise_reduction.options import WHITE_NOISE_METHODS
from rotarray.noise_reduction.reduction import Reduction
from rotarray.noise_reduction.segments import segments, split_bands
from rotarray.recordings import Recording
from rotarray.support.arguments import Array

RANGE_DB = 70
SHOWN_FILTERS = 6
SHOWN_CANONICAL = 2
SPECTROGRAM_COLUMNS = 1500
FRAME_SECONDS = 0.032


def spectrogram_figure(noisy: Recording, denoised: Array) -> Figure:
    """The start of the first channel before and after, on one colour scale."""
    rate, length = noisy.sample_rate or 1.0, len(denoised)
    signals = {"Before": noisy.excerpt(0, length).read()[:, 0], "After": denoised}
    frame = min(max(round(FRAME_SECONDS * rate), 256), 4096, length)
    hop = max(frame // 4, length // SPECTROGRAM_COLUMNS, 1)
    window = taper(frame) / taper(frame).sum()
    levels = {
        title: analysis.decibels(np.abs(np.fft.rfft(hankel(signal, frame)[::hop] * window)) ** 2)
        for title, signal in signals.items()
    }
    top, extent = levels["Before"].max(), (0, length / rate, 0, rate / 2)
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    panels = figure.subplots(2, sharex=True)
    for axes, (title, level) in zip(panels, levels.items(), strict=True):
        image = axes.imshow(
            level.T,
            "magma",
            aspect="auto",
            origin="lower",
            extent=extent,
            clim=(top - RANGE_DB, top),
        )
        axes.set(title=title, ylabel=_frequency_label(noisy.sample_rate))
    panels[-1].set_xlabel("Time (s)" if noisy.sample_rate else "Sample")
    figure.colorbar(image, ax=panels, label="dB")
    if length < noisy.samples or noisy.channels > 1:
        figure.suptitle(f"Channel 1, first {length:,} of {noisy.samples:,} samples")
    return figure


def analysis_figure(reduction: Reduction) -> Figure:
    """The method at work on the loudest block of the first segment, channel and band."""
    recording, bands = reduction.recording, reduction.bands
    options = replace(reduction.options, window="block")
    if reduction.is_guided:  # Its own filters depend on more than one block.
        options = replace(options, method="prewhiten")
    signal = split_bands(next(segments(recording, bands))[:, 0], bands)[0]
    if len(signal) < options.length:
        raise InputError(f"{recording.name} is shorter than a block. Leave out --analysis.")
    start = int(np.argmax(np.convolve(signal**2, np.ones(options.length), "valid")))
    block, noise = signal[start : start + options.length], reduction.noise_in(signal, 0, 0)
    if options.method in WHITE_NOISE_METHODS:
        other = replace(options, gain="ls", method="ulv" if options.method == "svd" else "svd")
    else:
        other = replace(options, gain="ls", method="gsvd" if "ull" in options.method else "ulliv")
    ours, theirs = (analysis.block_filters(block, noise, each) for each in (options, other))
    canonical = analysis.canonical_filters(ours, theirs)
    rate = (recording.sample_rate or 1.0) / bands
    frequencies = np.linspace(0, rate / 2, analysis.FREQUENCIES)

    figure = Figure(figsize=(11, 7), layout="constrained")
    (spectra, pairs), (angles, matched) = figure.subplots(2, 2)
    estimate = analysis.through_filters(block, ours).sum(axis=1)
    for label, values in {"noisy": block, "estimate": estimate}.items():
        spectra.plot(frequencies, analysis.lpc_spectrum_db(values), label=label)
    spectra.legend()
    spectra.set_title("LPC spectra")
    _responses(pairs, frequencies, ours.combined()[:, :SHOWN_FILTERS], "-")
    pairs.set_title(f"Filter pairs: the strongest of {len(ours.gains)}")
    angles.plot(np.arange(len(canonical.angles)) + 1, np.degrees(canonical.angles), "o")
    angles.set(title=f"Canonical angles to {other.method}", xlabel="Index", ylabel="Degrees")
    _responses(matched, frequencies, canonical.first[:, -SHOWN_CANONICAL:], "-")
    _responses(matched, frequencies, canonical.second[:, -SHOWN_CANONICAL:], "--")
    matched.set_title(f"Canonical filters at the largest angles; {other.method} is dashed")
    for axes in (spectra, pairs, matched):
        axes.set(xlabel=_frequency_label(recording.sample_rate), ylabel="dB")
        axes.grid(alpha=0.3)
    figure.suptitle(f"Method {options.method}, on the block from sample {start * bands:,}")
    return figure


def _responses(axes: Axes, frequencies: Array, taps: Array, style: str) -> None:
    levels = analysis.response_db(taps)
    for index, level in enumerate(levels.T):
        axes.plot(frequencies, level, style, color=f"C{index}", linewidth=1)
    top = levels.max(initial=-RANGE_DB) + 5
    axes.set_ylim(top - RANGE_DB, top)


def _frequency_label(sample_rate: float | None) -> str:
    return "Frequency (Hz)" if sample_rate else "Cycles per sample"
