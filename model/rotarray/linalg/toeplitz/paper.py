"""The kernels of Luk and Qiao's section 6, and a signal to restore."""

import numpy as np

from rotarray.linalg.toeplitz.matrix import Toeplitz
from rotarray.support.arguments import Array

TOLERANCE = 1e-3
NOISE_RATIO = 1e-3
SHIFT_EXAMPLE = (1.0, 0.999, -0.602)


def example_row(number: int) -> Array:
    """The first row of Example 1, 2 or 3. Example 4 uses the third."""
    order, kernel = {
        1: (250, np.sinc(np.arange(5) / (4 * np.pi)) ** 2),
        2: (150, 0.1 * np.sinc(0.1 * np.arange(9))),
        3: (120, np.exp(-(np.arange(8) ** 2) / 8) / np.sqrt(8 * np.pi)),
    }[number]
    return np.pad(kernel, (0, order - len(kernel)))


def restoration_example(seed: int = 0) -> tuple[Array, Array]:
    """Example 4's original signal, and that signal blurred and with noise added.

    The paper only plots its signal, so this one is ours: a box, a ramp and two close peaks.
    """
    matrix = Toeplitz(example_row(3))
    at = np.arange(matrix.order)
    original = 0.6 * ((at >= 12) & (at < 32)) + ((at >= 44) & (at < 68)) * (at - 44) / 24
    original += np.exp(-(((at - 88) / 2.5) ** 2)) + 0.8 * np.exp(-(((at - 94) / 2.5) ** 2))
    blurred = matrix.scale * matrix.times(original)
    noise = np.random.default_rng(seed).standard_normal(matrix.order)
    return original, blurred + noise * NOISE_RATIO * np.linalg.norm(blurred) / np.linalg.norm(noise)
