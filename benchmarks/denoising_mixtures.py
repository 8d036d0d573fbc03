"""Speech in noise, and the measures that the noise reduction benchmarks share."""

import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

RATE = 8000
REFERENCE = 2 * RATE
SPEAKERS = ("male", "female")
NOISES = ("white", "cafe", "wind")


class Mixture(NamedTuple):
    clean: np.ndarray
    noisy: np.ndarray
    reference: np.ndarray
    """Two seconds of the noise alone, from before the part that was added."""

    def snr(self, estimate):
        return 10 * np.log10(np.sum(self.clean**2) / np.sum((self.clean - estimate) ** 2))

    def stoi(self, estimate):
        from pystoi import stoi

        return stoi(self.clean, estimate, RATE)


def recording(name):
    path = Path(os.environ.get("ROTARRAY_RECORDINGS", ""), f"{name}_8k.wav")
    if not path.is_file():
        sys.exit(f"{path} is missing: set ROTARRAY_RECORDINGS to the recordings' folder.")
    return soundfile.read(path)[0]


def mixture(speaker, noise, snr_db=10.0):
    return mixed(recording(f"speech_{speaker}"), noise, snr_db)


def stepped(clean, change_db, snr_db=5.0):
    """White noise whose level changes halfway."""
    steady = mixed(clean, "white", snr_db)
    noise = steady.noisy - clean
    changed = noise * np.where(np.arange(len(clean)) < len(clean) // 2, 1, 10 ** (change_db / 20))
    gain = np.linalg.norm(noise) / np.linalg.norm(changed)
    return Mixture(clean, clean + gain * changed, gain * steady.reference)


def mixed(clean, noise, snr_db):
    """`noise` is "white", a recording's name, or the frequencies of tones."""
    steps = np.arange(REFERENCE + len(clean))
    if noise == "white":
        source = np.random.default_rng(0).standard_normal(len(steps))
    elif isinstance(noise, tuple):
        source = sum(np.sin(2 * np.pi * hertz * steps / RATE + 1) for hertz in noise)
    else:
        source = recording(f"noise_{noise}")
    reference, added = np.split(source[: len(steps)], [REFERENCE])
    gain = np.sqrt(np.sum(clean**2) / np.sum(added**2)) * 10 ** (-snr_db / 20)
    return Mixture(clean, clean + gain * added, gain * reference)


def timed(function, *arguments, **keywords):
    """The result, and the CPU seconds that it took."""
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells):
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")
