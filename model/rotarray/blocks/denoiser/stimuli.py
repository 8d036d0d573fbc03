"""Built-in signals for a denoiser, in the recording's units and on the input's grid."""

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.denoiser.plan import DenoiserPlan


def tones_in_noise(plan: DenoiserPlan, count: int) -> NDArray[np.float64]:
    """The design's noise, with two tones that swell to 10 dB above it and fade, like syllables."""
    time = np.arange(count)
    tones = np.sin(np.pi * time / 500) ** 2 * (4 * np.sin(0.4 * time) + 2 * np.sin(1.7 * time))
    white = tones + np.random.default_rng(0).standard_normal(count)
    return _on_grid(plan, plan.coloured(white) * plan.design.nominal_level)


def corner_signal(plan: DenoiserPlan, each: int, seed: int = 0) -> NDArray[np.float64]:
    """Stretches of `each` samples that take a denoiser through its corners.

    They are: loud tones in the design's noise, that noise alone, full-scale random signs, full
    scale held and then alternating, single LSBs, and silence.
    """
    random, time = np.random.default_rng(seed), np.arange(each)
    level = plan.design.nominal_level / plan.design.full_scale
    noise = level * plan.coloured(random.standard_normal((2, each)))
    stretches = [
        noise[0] + 0.3 * np.sin(0.4 * time) + 0.1 * np.sin(1.7 * time),
        noise[1],
        random.choice([-1.0, 1.0], each),
        np.where(time < each // 2, -1.0, (-1.0) ** time),
        random.integers(-1, 2, each) * plan.sample.lsb,
        np.zeros(each),
    ]
    return _on_grid(plan, np.concatenate(stretches) * plan.design.full_scale)


def _on_grid(plan: DenoiserPlan, signal: NDArray[np.float64]) -> NDArray[np.float64]:
    scale = plan.design.full_scale
    return plan.sample.quantise(signal / scale)[0].astype(np.float64) * (plan.sample.lsb * scale)
