"""The tuned versions of the inner loops, and which of them a design can have."""

from typing import NamedTuple


class TunedHeader(NamedTuple):
    name: str
    condition: str
    """The compiler's feature macros that choose it."""
    target: str
    """A processor whose build uses it."""
    has_lanes: bool = False
    """Whether it gives only vector operations, for the loops of lanes.h."""


_AVX2 = TunedHeader("avx2", "defined(__AVX2__)", "host", has_lanes=True)
_NEON = TunedHeader("neon", "defined(__AARCH64EL__) && defined(__ARM_NEON)", "cortex-a", True)
_HELIUM = TunedHeader("helium", "defined(__ARMEL__) && defined(__ARM_FEATURE_MVE)", "cortex-m55")
_DSP = TunedHeader("dsp", "defined(__ARMEL__) && defined(__ARM_FEATURE_SIMD32)", "cortex-m4")

FLOAT_HEADERS = (
    _AVX2._replace(condition=f"{_AVX2.condition} && defined(__FMA__)"),
    _NEON,
    _HELIUM._replace(condition=f"{_HELIUM.condition} && (__ARM_FEATURE_MVE & 2)", has_lanes=True),
)
FIXED_HEADERS = (_AVX2, _NEON, _HELIUM, _DSP)
WIDE_HEADERS = (_HELIUM,)
"""For words so long that a rotated one can pass 32 bits before it is saturated."""
