"""Locate two sounds that take turns, with six microphones on a circle.

Run: python examples/microphone_array.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

from rotarray.doa import Geometry
from rotarray.recordings import as_recording
from rotarray_flow import find_directions

RATE, RADIUS, SPEED = 16_000, 0.04, 343.0

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/microphone_array")
random = np.random.default_rng(0)
around = np.radians(np.arange(0, 360, 60))
positions = RADIUS * np.column_stack([np.sin(around), np.cos(around)])


def one_second_from(angle):
    """A hiss that reaches the nearer microphones sooner."""
    leads = positions @ [np.sin(np.radians(angle)), np.cos(np.radians(angle))] / SPEED
    shifts = np.exp(2j * np.pi * np.outer(np.fft.rfftfreq(RATE, 1 / RATE), leads))
    return np.fft.irfft(np.fft.rfft(random.normal(size=RATE))[:, None] * shifts, axis=0)


sound = np.vstack([one_second_from(40), one_second_from(-130)])
sound += 0.1 * random.normal(size=sound.shape)

# A window of 32 frames is a quarter of a second.
recording = as_recording(0.1 * sound, sample_rate=RATE)
result = find_directions(recording, Geometry(positions), band=(1000, 3500), window=32, every=4)
for second in (0.9, 1.9):
    row = np.searchsorted(result.at, second * RATE)
    print(f"at {second} s: {result.history[row, 0]:.0f} degrees")

result.write(folder / "directions.csv", folder / "directions.png")
print(f"The table and the plot are in {folder}")
