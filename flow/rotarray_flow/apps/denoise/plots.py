"""How a method of noise reduction does its work, as plots."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rotarray.errors import InputError
from rotarray.noise_reduction import analysis
from rotarray.noise_reduction.options import WHITE_NOISE_METHODS
from rotarray.noise_reduction.reduction import Reduction
from rotarray.noise_reduction.segments import segments, split_bands
from rotarray.support.arguments import Array
from rotarray_flow.support.spectrogram import RANGE_DB, frequency_label

SHOWN_FILTERS = 6
SHOWN_CANONICAL = 2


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
        axes.set(xlabel=frequency_label(recording.sample_rate), ylabel="dB")
        axes.grid(alpha=0.3)
    figure.suptitle(f"Method {options.method}, on the block from sample {start * bands:,}")
    return figure


def _responses(axes: Axes, frequencies: Array, taps: Array, style: str) -> None:
    levels = analysis.response_db(taps)
    for index, level in enumerate(levels.T):
        axes.plot(frequencies, level, style, color=f"C{index}", linewidth=1)
    top = levels.max(initial=-RANGE_DB) + 5
    axes.set_ylim(top - RANGE_DB, top)
