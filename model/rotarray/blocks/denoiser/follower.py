"""The noise's level in each band, frame by frame. bands.py explains the constants."""

import numpy as np

from rotarray.block.streams import Array
from rotarray.blocks.denoiser import bands
from rotarray.blocks.denoiser.bands import MANTISSA_BITS, OCTAVE, BandPlan


class Follower:
    """Gives each band's `depths` and the `threshold`, which hold until a frame ends."""

    def __init__(self, plan: BandPlan) -> None:
        self.plan = plan
        self.depths, self._sums, self._levels, self._quietest = np.zeros(
            (4, plan.design.taps), np.int64
        )
        self.threshold = plan.first_threshold
        self.room = plan.frame
        """Samples until the frame ends."""
        self._frames = self._loud_frames = self._least_excess = self._loudest = 0

    def take(self, values: Array) -> None:
        """Take the codes [sample, band] of `room` samples at most."""
        self._sums += np.abs(values).sum(axis=0)
        self.room -= len(values)
        if self.room == 0:
            self._move(np.array([logarithm(int(total) + 1) for total in self._sums]))
            self._sums[:], self.room = 0, self.plan.frame
            self._frames += 1
            self._whiten()

    def _move(self, heard: Array) -> None:
        before = self._levels if self._frames else heard
        levels = before + self._rise(int(np.sort(heard - before)[1]))
        fallen = levels + ((heard - levels) >> bands.FALL_SHIFT)
        fallen = np.minimum(fallen, heard + bands.FARTHEST_ABOVE)
        self._levels = np.where(heard < levels, fallen, levels + 1)
        place = self._frames % bands.PERIOD_FRAMES
        self._quietest = np.minimum(self._quietest, heard) if place else heard
        if place == bands.PERIOD_FRAMES - 1:
            self._levels = np.maximum(self._levels, self._quietest)
        self._loudest = max(self._loudest - 1, int(heard.max()))
        if self._levels[0] + bands.FAINT_MARGIN < self._loudest:
            self._levels[0] = min(self._levels[0], before[1])

    def _rise(self, excess: int) -> int:
        """What to add to every level, given the excess that all bands but one have."""
        self._least_excess = min(self._least_excess, excess) if self._loud_frames else excess
        self._loud_frames = self._loud_frames + 1 if excess > bands.RISE_MARGIN else 0
        if self._loud_frames < bands.RISE_FRAMES:
            return 0
        self._loud_frames = 0
        return self._least_excess

    def _whiten(self) -> None:
        plan, levels = self.plan, self._levels
        white = int(max(levels.min(), levels.max() - bands.WIDEST_SPREAD))
        half_step = 1 << (bands.DEPTH_SHIFT - 1)
        self.depths = np.maximum(levels - white + half_step, 0) >> bands.DEPTH_SHIFT
        code = antilogarithm(white + plan.threshold_offset) >> plan.threshold_shift
        self.threshold = min(max(code, 1), plan.tracker.max_threshold_code)


def logarithm(value: int) -> int:
    """OCTAVE·log₂, by straight lines between the powers of two."""
    exponent = value.bit_length() - 1
    return exponent * OCTAVE + ((value << MANTISSA_BITS) >> exponent) - OCTAVE


def antilogarithm(level: int) -> int:
    """Its inverse, times OCTAVE."""
    exponent, mantissa = divmod(level, OCTAVE)
    return (OCTAVE + mantissa) << exponent
