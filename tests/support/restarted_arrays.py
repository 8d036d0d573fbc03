"""Restarted arrays, and Cholesky factors for them to solve."""

import numpy as np

from rotarray.blocks.tracker.restarted import restarted
from support.tracker_designs import make_design

NORM = 0.95


def make_array(bands=1, loading=0.0, **changes):
    design = make_design(**{"window.kind": "exponential", "fixed.word_bits": 18} | changes)
    levels = {"norm": NORM, "largest_threshold": NORM, "loading": loading}
    return restarted(design, name="solver", column_bits=18, bands=bands, **levels)


def factors(design, count, seed=0):
    """Lower triangular factors of the largest norm: the corner cases, then random spectra."""
    size, random = design.channels, np.random.default_rng(seed)
    parts = random.normal(size=(count, size, 2 * size, 2))
    data = parts[..., 0] + 1j * parts[..., 1] if design.complex else parts[..., 0]
    mixing = np.linalg.qr(data[..., :size]).Q
    data = mixing * 10 ** random.uniform(-2, 0, (count, 1, size)) @ data
    lower = np.linalg.qr(data.conj().swapaxes(1, 2)).R.conj().swapaxes(1, 2)
    lower[1] = np.eye(size)
    lower[2] = -np.outer(np.ones(size), np.eye(size)[0])
    lower[3] = np.outer(np.eye(size)[-1], np.ones(size))
    lower *= 0.999 * NORM / np.linalg.norm(lower, axis=(1, 2), keepdims=True)
    lower[0] = 0
    return lower


def as_snapshots(lower, bands=1):
    """The factors' columns in the array's order; `bands` windows take turns."""
    size = lower.shape[-1]
    columns = lower[:, :, ::-1].swapaxes(1, 2).reshape(-1, bands, size, size)
    return columns.swapaxes(1, 2).reshape(-1, size)
