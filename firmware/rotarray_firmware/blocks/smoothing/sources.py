"""The C of spatial smoothing."""

from rotarray.blocks.smoothing.plan import SCALE, SmoothingPlan
from rotarray_firmware.blocks.directions.sources import initialisers, library_files


def smoothing_files(name: str, plan: SmoothingPlan) -> dict[str, str]:
    """NAME_smoothing.h and .c."""
    scales = initialisers(map(str, plan.covariance.triangle.pack(plan.scales)))
    return library_files(__package__, "smoothing", name, plan=plan, scales=scales, scale=SCALE)
