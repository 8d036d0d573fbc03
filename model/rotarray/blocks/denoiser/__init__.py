"""The streaming denoiser as a design: a delay line, the ULV tracker, a gain and an average."""

from rotarray.blocks.denoiser.design import DenoiserDesign, load_denoiser
from rotarray.blocks.denoiser.engine import Denoised, DenoiserEngine, DenoiserModel, FloatDenoiser
from rotarray.blocks.denoiser.plan import DenoiserPlan

__all__ = [
    "Denoised",
    "DenoiserDesign",
    "DenoiserEngine",
    "DenoiserModel",
    "DenoiserPlan",
    "FloatDenoiser",
    "load_denoiser",
]
