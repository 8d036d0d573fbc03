"""The constants that the denoiser's modules name."""

from rotarray.blocks.denoiser import bands
from rotarray.blocks.denoiser.bands import BandPlan
from rotarray.blocks.denoiser.plan import FLOOR, MEAN_BITS, RATIO_BITS, DenoiserPlan
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.denoiser import timing
from rotarray_hdl.constants import Constant


def denoiser_constants(plan: DenoiserPlan) -> dict[str, Constant | int]:
    return _words(plan) | _filters(plan) | (_bands(plan.bands) if plan.bands else {})


def _words(plan: DenoiserPlan) -> dict[str, Constant | int]:
    tracker, count_bits = plan.tracker, plan.taps.bit_length()
    return {
        "TAPS": plan.taps,
        "COUNT_BITS": count_bits,
        "TAP_COUNT": Constant(plan.taps, bits=count_bits),
        "LAST_TAP": Constant(plan.taps - 1, bits=count_bits),
        "SAMPLE_BITS": Constant(plan.sample.bits, str(plan.sample)),
        "SAMPLE_LANE_BITS": lane_bits(plan.sample.bits),
        "ENTRY_BITS": Constant(tracker.input.bits, "of the tracker's snapshot; a sample's LSB"),
        "ENTRY_LANE_BITS": lane_bits(tracker.input.bits),
        "BASIS_BITS": Constant(tracker.basis.bits, str(tracker.basis)),
        "BASIS_SHIFT": tracker.basis.fraction,
        "BASIS_LANE_BITS": lane_bits(tracker.basis.bits),
        "FACTOR_BITS": Constant(tracker.factor.bits, str(tracker.factor)),
        "FACTOR_LANE_BITS": lane_bits(tracker.factor.bits),
        "LARGEST_THRESHOLD": Constant(tracker.max_threshold_code, bits=tracker.factor.bits),
        "WEIGHT_BITS": Constant(plan.weight_bits, "with a sample's LSB"),
        "SUM_BITS": Constant(plan.sum_bits, "with BASIS_SHIFT bits below a sample's LSB"),
        "SCALE_BITS": MEAN_BITS + 1,
        "SCALED_BITS": Constant("SUM_BITS - BASIS_SHIFT + SCALE_BITS"),
        "MEAN_SHIFT": plan.mean_shift,
        "MEAN_FACTOR": Constant(plan.mean_code, "1/TAPS, times 2^MEAN_SHIFT", MEAN_BITS + 1),
        "RATIO_BITS": RATIO_BITS,
        "GAIN_SHIFT": Constant(plan.gain_fraction, f"{plan.gain_formula} is exact with these"),
        "GAIN_CLOCKS": timing.GAIN_CLOCKS,
        "FLOOR_SHIFT": FLOOR.fraction,
        "FLOOR_FACTOR": Constant(plan.floor_code, f"{plan.design.floor}, {FLOOR}", FLOOR.bits),
    }


def _filters(plan: DenoiserPlan) -> dict[str, Constant | int]:
    if not plan.whitening_codes:
        return {}
    return {
        "ORDER": len(plan.whitening_codes),
        "AGE_BITS": (timing.filter_clocks(plan) + 1).bit_length(),
        "COEFFICIENT_BITS": Constant(plan.whitening.bits, str(plan.whitening)),
        "COEFFICIENT_SHIFT": plan.whitening.fraction,
        "WHITENING_SUM_BITS": plan.whitening_sum_bits,
        "GUARD_BITS": Constant(plan.colouring_guard, "cover the inverse filter's gain"),
        "COLOURING_SUM_BITS": plan.colouring_sum_bits,
    }


def _bands(plan: BandPlan) -> dict[str, Constant | int]:
    def level(value: int, meaning: str = "") -> Constant:
        return Constant(value, meaning, bands.LEVEL_BITS)

    def last(count: int, meaning: str = "") -> Constant:
        return Constant(count - 1, meaning, (count - 1).bit_length())

    entries, factor_bits = plan.cosines.size, plan.tracker.factor.bits
    return {
        "INDEX_BITS": (entries - 1).bit_length(),
        "LAST_INDEX": last(entries, "of the cosines"),
        "DEPTH_BITS": (bands.DEPTHS - 1).bit_length(),
        "DEPTH_SHIFT": bands.DEPTH_SHIFT,
        "CUT_SHIFT": bands.CUT.fraction,
        "BOOST_SHIFT": bands.BOOST.fraction,
        "MAGNITUDES_BITS": Constant(plan.sum_bits, "a band's, summed over a frame"),
        "MANTISSA_BITS": bands.MANTISSA_BITS,
        "LEVEL_BITS": bands.LEVEL_BITS,
        "SAMPLES_BITS": (plan.frame - 1).bit_length(),
        "LAST_SAMPLE": last(plan.frame, "of a frame"),
        "FRAMES_BITS": (bands.PERIOD_FRAMES - 1).bit_length(),
        "LAST_FRAME": last(bands.PERIOD_FRAMES, "of a period"),
        "LOUD_BITS": (bands.RISE_FRAMES - 1).bit_length(),
        "LAST_LOUD_FRAME": last(bands.RISE_FRAMES),
        "FALL_SHIFT": bands.FALL_SHIFT,
        "FARTHEST_ABOVE": level(bands.FARTHEST_ABOVE, "a level over its frame's"),
        "RISE_MARGIN": level(bands.RISE_MARGIN),
        "FAINT_MARGIN": level(bands.FAINT_MARGIN, "under the loudest"),
        "WIDEST_SPREAD": level(bands.WIDEST_SPREAD, "what the deepest cut evens out"),
        "THRESHOLD_OFFSET": level(plan.threshold_offset),
        "THRESHOLD_SHIFT": plan.threshold_shift,
        "ANTILOGARITHM_BITS": plan.antilogarithm_bits,
        "FIRST_THRESHOLD": Constant(plan.first_threshold, "for the first frame", factor_bits),
    }
