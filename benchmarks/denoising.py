"""The floating-point methods on speech: the tables and plots of docs/results.md.

Run: ROTARRAY_RECORDINGS=FOLDER python benchmarks/denoising.py [PART ...] [--images docs/images]
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

import rotarray
from denoising_mixtures import RATE, SPEAKERS, mixture, print_head, print_row
from rotarray.noise_reduction.reduction import Reduction
from rotarray.recordings import as_recording
from rotarray_flow.apps.denoise.plots import analysis_figure
from rotarray_flow.support.spectrogram import spectrogram_figure

TONES = ((1500, 2500), (440, 1000))
FORMANTS = ((700, 1200, 2600), (300, 2200, 3000), (500, 1700, 2500), (400, 900, 2400))


def methods(arguments):
    print_head("Noise", "Method, with the mv gain", "Male", "Female")
    for noise, names in (
        ("white", ("svd", "ulv", "urv", "vsv")),
        ("cafe", ("gsvd", "ullv")),
        ("wind", ("gsvd", "ullv")),
    ):
        mixtures = [mixture(speaker, noise) for speaker in SPEAKERS]
        cases = [(name, name, True) for name in names]
        cases += [("svd, no reference", "svd", False)] * (noise == "white")
        for label, method, is_known in cases:
            snrs = []
            for each in mixtures:
                known = each.reference if is_known else None
                snrs.append(
                    each.snr(rotarray.denoise(each.noisy, noise=known, method=method, gain="mv"))
                )
            print_row(noise, label, *(f"{snr:.2f}" for snr in snrs))


def tones(arguments):
    print_head("Tones, Hz", "Method", "Tones removed: male", "female", "SNR: male", "female")
    for hertz in TONES:
        mixtures = [mixture(speaker, hertz, snr_db=0) for speaker in SPEAKERS]
        for method in ("gsvd", "ulliv"):
            outputs = [
                rotarray.denoise(mix.noisy, noise=mix.reference, method=method) for mix in mixtures
            ]
            pairs = list(zip(mixtures, outputs, strict=True))
            print_row(
                " and ".join(map(str, hertz)),
                method,
                *(f"{tones_removed_db(mix, output, hertz):.1f}" for mix, output in pairs),
                *(f"{mix.snr(output):.1f}" for mix, output in pairs),
            )


def tones_removed_db(mix, output, hertz):
    """The fall in power within 2 Hz of the tones."""
    frequencies = np.fft.rfftfreq(len(output), 1 / RATE)
    near = (np.abs(frequencies[:, None] - hertz) <= 2).any(axis=1)
    before, after = (np.abs(np.fft.rfft(signal)[near]) ** 2 for signal in (mix.noisy, output))
    return 10 * np.log10(before.sum() / after.sum())


def memory(arguments):
    noisy = mixture("female", "cafe").noisy
    print_head("Minutes", "Peak memory, MB", "CPU s")
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "noisy.wav"), Path(folder, "out.wav")
        for minutes in (1, 60):
            with soundfile.SoundFile(source, "w", RATE, 1) as file:
                for _ in range(minutes * 60 * RATE // len(noisy)):
                    file.write(noisy)
            command = [Path(sys.executable).with_name("rotarray"), "denoise", source, out]
            command += ["--order", "8", "--block", "4096"]  # Short filters, to be quick.
            # A child's peak starts at its parent's, so a bare interpreter stands between them.
            lines = subprocess.check_output([sys.executable, "-c", _MEASURE, *command], text=True)
            print_row(minutes, *lines.split())


_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(round(used.ru_maxrss / 1024), round(used.ru_utime + used.ru_stime))
"""


def four_sines_figure():
    """The survey's figure 2: each pair of directions brings in the next strongest sine."""
    steps = np.arange(1, 241)
    clean = np.array([1, 2, 4, 3]) @ np.sin(np.outer([0.4, 0.9, 1.7, 2.6], steps))
    noisy = clean + clean.std() * np.random.default_rng(0).standard_normal(len(steps))
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    first, *others = figure.subplots(2, 5, sharex=True, sharey=True).flat
    curves = {first: {"clean": clean, "noisy": noisy}}
    for rank, axes in enumerate(others, 1):
        options = {"noise": clean.std(), "gain": "ls", "order": 30, "block": 240, "rank": rank}
        curves[axes] = {
            name: rotarray.denoise(noisy, method=name, **options) for name in ("svd", "ulv")
        }
        axes.set_title(f"rank {rank}")
    for axes, signals in curves.items():
        for (label, signal), style in zip(signals.items(), ("-", "--"), strict=True):
            spectrum = rotarray.lpc_spectrum_db(signal)
            axes.plot(np.linspace(0, np.pi, len(spectrum)), spectrum, style, label=label)
    first.legend()
    others[0].legend()
    figure.supxlabel("Radians per sample")
    figure.supylabel("LPC spectrum (dB)")
    return figure


def vowel(formants):
    """Half a second of pulses at a falling pitch, through resonances."""
    pulses = np.diff(np.floor(np.cumsum(np.linspace(170, 110, RATE // 2 + 1)) / RATE))
    poles = 0.97 * np.exp(2j * np.pi * np.array(formants) / RATE)
    sound = scipy.signal.lfilter([1], np.poly([*poles, *poles.conj()]).real, pulses - pulses.mean())
    return np.pad(0.1 * sound / sound.std() * scipy.signal.windows.tukey(len(sound)), RATE // 8)


def plots(arguments):
    clean = np.concatenate([vowel(each) for each in FORMANTS])
    level = clean.std() / np.sqrt(10)
    signal = clean + level * np.random.default_rng(0).standard_normal(len(clean))
    noisy = as_recording(signal, sample_rate=RATE)
    options = rotarray.DenoiseOptions(method="ulv", gain="mv")
    figures = {
        "four-sines": four_sines_figure(),
        "spectrogram": spectrogram_figure(noisy, rotarray.denoise(signal, RATE)),
        "analysis": analysis_figure(Reduction(noisy, level, options)),
    }
    for name, figure in figures.items():
        figure.savefig(arguments.images / f"denoising-{name}.png", dpi=75)


def main():
    parts = {part.__name__: part for part in (methods, tones, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--images", type=Path, help="draw the plots into this folder instead")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    with threadpool_limits(1):
        for part in [plots] if arguments.images else map(parts.get, arguments.parts or parts):
            part(arguments)


if __name__ == "__main__":
    main()
