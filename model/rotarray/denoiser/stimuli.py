"""A built-in signal that takes a denoiser through its corners."""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from rotarray.denoiser.plan import DenoiserPlan


def corner_signal(plan: DenoiserPlan, each: int) -> NDArray[np.float64]:
    """Stretches of `each` samples, in the recording's units and on the input's grid.

    They are: tones in the design's noise, that noise alone, full-scale random signs, full scale
    held and then alternating, single LSBs, and silence.
    """
    random, time = np.random.default_rng(0), np.arange(each)
    level = plan.design.noise.level / plan.design.full_scale
    noise = lfilter([level], [1, *plan.whitening_values], random.standard_normal((2, each)))
    stretches = [
        noise[0] + 0.3 * np.sin(0.4 * time) + 0.1 * np.sin(1.7 * time),
        noise[1],
        random.choice([-1.0, 1.0], each),
        np.where(time < each // 2, -1.0, (-1.0) ** time),
        random.integers(-1, 2, each) * plan.sample.lsb,
        np.zeros(each),
    ]
    codes = plan.sample.quantise(np.concatenate(stretches))[0]
    return codes * (plan.sample.lsb * plan.design.full_scale)
