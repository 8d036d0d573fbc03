"""The streaming denoiser as a design: a delay line, the ULV tracker, a gain and an average."""

from rotarray.denoiser.design import DenoiserDesign, load_denoiser
from rotarray.denoiser.engine import Denoised, DenoiserEngine
from rotarray.denoiser.model import DenoiserModel, FloatDenoiser
from rotarray.denoiser.plan import DenoiserPlan

__all__ = [
    "Denoised",
    "DenoiserDesign",
    "DenoiserEngine",
    "DenoiserModel",
    "DenoiserPlan",
    "FloatDenoiser",
    "load_denoiser",
]
