"""A recording before and after noise reduction, as spectrograms."""

import numpy as np
from matplotlib.figure import Figure

from rotarray.noise_reduction import analysis
from rotarray.noise_reduction.filters import hankel
from rotarray.noise_reduction.noise import taper
from rotarray.recordings import Recording
from rotarray.support.arguments import Array

RANGE_DB = 70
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
        axes.set(title=title, ylabel=frequency_label(noisy.sample_rate))
    panels[-1].set_xlabel("Time (s)" if noisy.sample_rate else "Sample")
    figure.colorbar(image, ax=panels, label="dB")
    if length < noisy.samples or noisy.channels > 1:
        figure.suptitle(f"Channel 1, first {length:,} of {noisy.samples:,} samples")
    return figure


def frequency_label(sample_rate: float | None) -> str:
    return "Frequency (Hz)" if sample_rate else "Cycles per sample"
