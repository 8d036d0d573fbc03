"""Autocorrelations of speech for linear prediction, and SciPy's reflection coefficients."""

import numpy as np
import scipy.linalg
import soundfile

PREDICTION_ORDER, FRAME, HOP = 12, 240, 80


def autocorrelations(samples):
    """Lags 0 to 12 of each Hamming-windowed frame that is not silent, scaled to t₀ = 1."""
    frames = np.lib.stride_tricks.sliding_window_view(samples, FRAME)[::HOP] * np.hamming(FRAME)
    lags = range(PREDICTION_ORDER + 1)
    rows = np.array([(frames[:, lag:] * frames[:, : FRAME - lag]).sum(axis=1) for lag in lags]).T
    rows = rows[rows[:, 0] > 0]
    return rows / rows[:, :1]


def speech_autocorrelations(folder):
    paths = [folder / f"speech_{speaker}_8k.wav" for speaker in ("female", "male")]
    return np.vstack([autocorrelations(soundfile.read(path)[0]) for path in paths])


def levinson_reflection(row):
    """The last coefficient of each order's predictor."""
    orders = range(1, len(row))
    return np.array([scipy.linalg.solve_toeplitz(row[:k], row[1 : k + 1])[-1] for k in orders])
