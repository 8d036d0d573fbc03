"""SNR, PESQ and STOI beside RNNoise, Speex and log-MMSE: the first tables of docs/results.md.

Run: ROTARRAY_RECORDINGS=FOLDER python benchmarks/denoising_quality.py [VOICE.wav ...]
Voices that are named take the place of the usual two.
"""

import sys
from pathlib import Path

import numpy as np
import soundfile
from pesq import pesq
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

import rotarray
from denoising_mixtures import (
    NOISES,
    RATE,
    SPEAKERS,
    Mixture,
    mixed,
    print_head,
    print_row,
    recording,
    stepped,
    timed,
)
from rotarray.blocks.denoiser import DenoiserModel, load_denoiser

DESIGN = load_denoiser(Path(__file__).parents[1] / "examples" / "denoiser_tracking.toml")
PEAK = 0.5
"""Of the voices that are named, so that no mixture clips."""


def streaming(noisy):
    delay = DESIGN.taps - 1
    return DenoiserModel(DESIGN).push(np.pad(noisy, (0, delay))).output[delay:]


def by_frames(process, signal, frame, delay):
    """Through a peer that takes frames of 16-bit samples, with its delay taken out."""
    padded = np.pad(signal, (0, delay + -(len(signal) + delay) % frame))
    frames = np.clip(np.round(padded * 32768), -32768, 32767).astype(np.int16).reshape(-1, frame)
    return np.concatenate([process(each) for each in frames])[delay:][: len(signal)] / 32768


def rnnoise(noisy):
    """It works at 48 kHz."""
    from pyrnnoise import rnnoise as library

    state, frame = library.create(), library.FRAME_SIZE
    fast = resample_poly(noisy, 6, 1)
    output = by_frames(lambda x: library.process_mono_frame(state, x)[0], fast, frame, 2 * frame)
    library.destroy(state)
    return resample_poly(output, 1, 6)


def speex(noisy):
    from speexdsp_ns import NoiseSuppression

    frame = RATE // 50
    suppressor = NoiseSuppression.create(frame, RATE)
    return by_frames(
        lambda x: np.frombuffer(suppressor.process(x.tobytes()), np.int16), noisy, frame, frame
    )


def log_mmse(noisy):
    with np.errstate():  # Importing it makes every underflow an error.
        from logmmse import logmmse

        np.seterr(all="ignore")
        return logmmse(np.pad(noisy, (0, RATE // 10)).astype(np.float32), RATE)[: len(noisy)]


DENOISERS = {
    "None": lambda noisy: noisy,
    "`denoise`": lambda noisy: rotarray.denoise(noisy, RATE),
    "`denoise --method prewhiten`": lambda noisy: rotarray.denoise(noisy, RATE, method="prewhiten"),
    "The streaming design": streaming,
    "RNNoise": rnnoise,
    "log-MMSE": log_mmse,
    "Speex": speex,
}


def voice_at(path):
    signal, rate = soundfile.read(path)
    signal = resample_poly(signal - signal.mean(), RATE, rate)
    return PEAK * signal / np.abs(signal).max()


def main(paths):
    voices = [voice_at(path) for path in paths]
    voices = voices or [recording(f"speech_{speaker}") for speaker in SPEAKERS]
    mixtures = [
        mixed(voice, noise, db) for voice in voices for noise in NOISES for db in (0, 5, 10)
    ]
    steps = [stepped(voice, change) for voice in voices for change in (10, -10)]
    seconds = sum(len(mix.noisy) for mix in mixtures) / RATE
    print_head("", "SNR", "PESQ", "STOI", "SNR, steps", "SNR, clean", "CPU s per s")
    for name, denoiser in DENOISERS.items():
        denoiser(mixtures[0].noisy)  # Loads it.
        outputs, times = zip(*(timed(denoiser, mix.noisy) for mix in mixtures), strict=True)
        scores = [
            (mix.snr(output), pesq(RATE, mix.clean, output, "nb"), mix.stoi(output))
            for mix, output in zip(mixtures, outputs, strict=True)
        ]
        snr, quality, intelligibility = np.mean(scores, axis=0)
        in_steps = np.mean([mix.snr(denoiser(mix.noisy)) for mix in steps])
        with np.errstate(divide="ignore"):
            clean = min(Mixture(voice, voice, None).snr(denoiser(voice)) for voice in voices)
        print_row(
            *(name, f"{snr:.1f}", f"{quality:.2f}", f"{intelligibility:.3f}"),
            *(f"{in_steps:.1f}", f"{clean:.0f}", f"{sum(times) / seconds:.3f}"),
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:])
