"""Everything that follows from `[directions]`: the grid, the table and the words of a search."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.block.derived import Derived
from rotarray.blocks.directions.grid import ANGLE, FIT, LEVEL_BITS, Grid, default_step, grid_for
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.design.bearings import Directions
from rotarray.doa.geometry import Geometry
from rotarray.fixed.formats import Format, split_parts

Array = NDArray[Any]

GAIN = Format(16, 15)
WEIGHT = Format(16, 14)
"""A basis entry's conjugate times its channel's gain."""
PROJECTION_BITS = 18
POWER_SHIFT = 2 * PROJECTION_BITS - 1 - LEVEL_BITS
"""From a sum of squared projections to a level."""
PHASOR_BITS = 10
"""With `[stft]`, a response is one of 2^this phasors, picked by its delay times its bin."""
GAP = 3
"""With `[stft]`, sources rule a band if their singular values are this many times the next."""

_FRAMES_PER_SOURCE = 8
_PHASOR_RIPPLE_SHIFT = 9


def scaled_gains(gains: Array) -> Array:
    """With the largest just under 1, so that they fill `GAIN`."""
    return np.asarray(gains * (GAIN.max_code * GAIN.lsb / np.abs(gains).max()))


@dataclass(frozen=True, eq=False)
class SearchPlan:
    """The one source of a search's derived values, for the model and both back ends."""

    design: Design
    basis: Format
    values: Format | None = None
    """Of the singular values, if they and not the rank count the sources in a band."""

    @property
    def keys(self) -> Directions:
        assert self.design.directions is not None
        return self.design.directions

    @property
    def channels(self) -> int:
        return self.keys.smoothing or self.design.channels

    @property
    def bins(self) -> range | None:
        """Of the transform, one for each band; None if all items share one table."""
        return None if self.design.stft is None else self.design.stft.bins

    @cached_property
    def places(self) -> int:
        """Angles in one answer."""
        if self.bins is None:
            return self.keys.max_sources
        most = min(self.keys.max_sources, self.channels - 1)
        if self.values is None:
            return most
        # Few frames show gaps that are not there.
        shown = self.design.window.length // _FRAMES_PER_SOURCE
        return max(1, min(most, shown, self.channels // 2))

    @property
    def most_columns(self) -> int:
        """A search sums over the signal columns or the noise columns, whichever are fewer."""
        return self.places if self.values else self.channels // 2

    @cached_property
    def geometries(self) -> list[Geometry]:
        """The array in wavelengths, for each bin or for all items."""
        design = self.design
        assert design.array is not None
        whole = design.array.geometry(design.channels)
        array = Geometry(whole.positions[: self.channels], self.keys.elevation)
        if design.stft is None:
            return [array]
        wavelength = design.stft.speed * design.stft.size / design.stft.sample_rate
        return [array.in_wavelengths(wavelength / index) for index in design.stft.bins]

    @cached_property
    def grid(self) -> Grid:
        widest, is_one_band = self.geometries[-1], self.bins is None
        # Votes scatter by degrees, so sound gains nothing from a fine grid.
        step = default_step(widest, 16, 2.0) if is_one_band else default_step(widest, 8, 4.0)
        return grid_for(widest, self.keys.step or step, is_one_band=is_one_band)

    @property
    def has_live_gains(self) -> bool:
        """Whether the gains can change at run time. Microphones are never retuned; whitening
        fixes the channels' gains with the noise's, and smoothing takes them out beforehand."""
        return self.bins is None and self.whitener is None and self.keys.smoothing is None

    @cached_property
    def gains(self) -> Array:
        """The gains by which the search multiplies its table."""
        assert self.design.array is not None
        gains = np.ones(self.channels, np.complex128)
        if self.whitener is None and self.keys.smoothing is None:
            gains = self.design.array.gain_values(self.channels)
        return scaled_gains(gains)

    @cached_property
    def gain_codes(self) -> Array:
        """[channel, part]"""
        return GAIN.quantise(split_parts(self.gains, 2))[0]

    @cached_property
    def whitener(self) -> Array | None:
        """What the core multiplies each snapshot by, if anything."""
        if self.design.noise is None:
            return None
        core = Plan(self.design)
        return core.whitener if core.whitens else None

    def responses_at(self, angles: Array, band: int = 0) -> Array:
        """[angle, channel] as the core sees them but for `gains`, each of norm √channels."""
        steering = self.geometries[band].steering(angles).T
        if self.whitener is None:
            return steering
        assert self.design.array is not None
        whitened = (steering * self.design.array.gain_values(self.channels)) @ self.whitener.T
        norms = np.linalg.norm(whitened, axis=-1, keepdims=True)
        return np.asarray(whitened * math.sqrt(self.channels) / norms)

    @cached_property
    def entry(self) -> Format:
        return Format(self.keys.table_bits, self.keys.table_bits - 1)

    @cached_property
    def table_shift(self) -> int:
        """Halvings that bring whitened responses within ±1."""
        return 0 if self.whitener is None else math.ceil(math.log2(self.channels) / 2)

    def _entries(self, values: Array) -> Array:
        return np.rint(split_parts(values, 2) * self.entry.max_code).astype(np.int64)

    @cached_property
    def delay_bits(self) -> int:
        """A delay's rounding, times the highest bin, stays far below a phasor's step."""
        assert self.bins is not None
        return PHASOR_BITS + 4 + self.bins[-1].bit_length()

    @cached_property
    def delays(self) -> Array:
        """[point, channel] phase per bin, as a share of a turn in `delay_bits` bits."""
        assert self.bins is not None
        first_bin = self.geometries[0].in_wavelengths(self.bins[0])
        turns = np.angle(first_bin.steering(self.grid.angles)).T / (2 * np.pi)
        codes = np.rint(turns * (1 << self.delay_bits)).astype(np.int64)
        return np.asarray(codes % (1 << self.delay_bits))

    @cached_property
    def phasors(self) -> Array:
        """[index, part] Each is for the middle of its step, since an index is truncated."""
        count = 1 << PHASOR_BITS
        return self._entries(np.exp(2j * np.pi * (np.arange(count) + 0.5) / count))

    @cached_property
    def table(self) -> Array:
        """[band, point, channel, part] codes of `entry`."""
        if self.bins is None:
            return self._entries(self.responses_at(self.grid.angles)[None] / 2**self.table_shift)
        phases = np.multiply.outer(np.array(self.bins), self.delays) % (1 << self.delay_bits)
        return np.asarray(self.phasors[phases >> (self.delay_bits - PHASOR_BITS)])

    @cached_property
    def projection(self) -> Format:
        """Of a response on a basis column: at most the norm of the gains, √(2·channels)."""
        integer = 1 + math.ceil(math.log2(2 * self.channels) / 2)
        return Format(PROJECTION_BITS, PROJECTION_BITS - integer)

    @property
    def basis_shift(self) -> int:
        """From a basis entry to the weights' format; negative if it gains bits."""
        return self.basis.fraction - WEIGHT.fraction

    @property
    def projection_shift(self) -> int:
        """From a sum of weights times entries to a projection, undoing `table_shift`."""
        return WEIGHT.fraction + self.entry.fraction - self.projection.fraction - self.table_shift

    @property
    def total_shift(self) -> int:
        """From the sum of the gains' squared codes to the level of a perfect fit."""
        return 2 * (GAIN.fraction - self.projection.fraction) + POWER_SHIFT

    @property
    def ripple_shift(self) -> int:
        """Rounding ripples the spectrum by less than a perfect fit's level over 2^this."""
        shift = self.entry.bits - 2 - self.table_shift
        return shift if self.bins is None else min(shift, _PHASOR_RIPPLE_SHIFT)

    @property
    def obeys_rank(self) -> bool:
        """With `values`, whether rank 0 silences a band: only a threshold can tell noise."""
        return self.design.threshold > 0

    def explain(self) -> list[Derived]:
        grid, aperture = self.grid, self.geometries[-1].aperture
        step = f"for an array {aperture:.3g} wavelengths across"
        ends = "joined" if grid.wraps else "mirrored"
        table = f"{grid.points} × {self.channels} responses"
        if self.bins is not None:
            table = f"{grid.points} × {self.channels} delays, and {1 << PHASOR_BITS} phasors"
        gains = "can change at run time" if self.has_live_gains else "fixed by the design"
        return [
            Derived(
                "search",
                str(grid),
                f"{'set by directions.step' if self.keys.step else step}; its ends are {ends}",
            ),
            Derived("table", f"{table} in {self.entry}", "directions.table_bits"),
            Derived("gains", str(GAIN), gains),
            Derived(
                "bearings", f"{ANGLE} degrees, fit {FIT}", "the lowest code marks an empty place"
            ),
        ]
