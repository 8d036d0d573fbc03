"""The denoiser's clocks, with no tool."""

from rotarray.blocks.denoiser.plan import RATIO_BITS, DenoiserPlan
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.blocks.tracker.timing import latency

GAIN_CLOCKS = RATIO_BITS + 3
_AVERAGER_CLOCKS = 2
_FLOOR_CLOCKS = 3
_HANDOVER_CLOCKS = 8
"""The registers between one module and the next, from s_axis to m_axis and back."""
_SLOTS_BETWEEN_COLUMNS = 2


def filter_clocks(plan: DenoiserPlan) -> int:
    return len(plan.whitening_codes) + 3


def cycles_per_sample(plan: DenoiserPlan) -> int:
    """A bound on the clocks between samples, and so on the latency: every column is signal."""
    pipeline = Pipeline(plan.tracker)
    reading = (plan.taps + _SLOTS_BETWEEN_COLUMNS) * pipeline.fold
    column = reading + GAIN_CLOCKS * plan.has_gain + plan.taps + 2
    filters = 2 * (filter_clocks(plan) + 1) if plan.whitening_codes else 0
    tracking = plan.taps + latency(plan.tracker)
    options = (_FLOOR_CLOCKS if plan.floor_code else 0) + (_band_clocks(plan) if plan.bands else 0)
    return tracking + plan.taps * column + _AVERAGER_CLOCKS + filters + options + _HANDOVER_CLOCKS


def _band_clocks(plan: DenoiserPlan) -> int:
    """For a sample that ends a frame."""
    analyser = plan.taps**2 + 5
    synthesiser = plan.taps * (plan.taps + _AVERAGER_CLOCKS + 2) + 2
    follower = 6 * plan.taps + 5
    return analyser + synthesiser + follower
