"""Everything that follows from a design: formats, refresh period, constants and schedule.

Each rule lives here and nowhere else. Values are in units of the design's full scale.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.block.derived import Derived
from rotarray.blocks.tracker import overflow_bounds as bounds
from rotarray.blocks.tracker.algorithms import schedule_for
from rotarray.blocks.tracker.jacobi_plan import JacobiPlan
from rotarray.blocks.tracker.restarted_design import RestartedDesign
from rotarray.blocks.tracker.schedule import Schedule
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.fixed.formats import Format, split_parts
from rotarray.fixed.rotators import Cordic, Multiplier

SHORTEST_PERIOD, LONGEST_PERIOD = 5, 8
"""The default refresh period's range, in windows: refresh adds at most a fifth more updates."""

DITHER_STEP = 0x9E3779B9
"""2³²/φ. Its multiples modulo 2³² spread evenly, so forgetting rounds without bias."""


@dataclass(frozen=True)
class Plan:
    """The one source of a design's derived values, for the model and both back ends."""

    design: Design

    def __post_init__(self) -> None:
        sum_bits = self.factor.fraction + self.basis.fraction
        if bounds.snapshot_norm(self.design) * 2.0**sum_bits > 2.0**62:
            raise InputError(
                f"fixed.factor_integer_bits = {self.factor.integer} leaves so many fraction bits "
                "that a projection needs more than 64 bits. Give more, or use shorter words."
            )
        if self.design.threshold * self.threshold_gain >= self.factor.limit:
            raise InputError(
                f"threshold = {self.design.threshold:g} does not fit the factor's format "
                f"{self.factor}. Raise fixed.factor_integer_bits or full_scale."
            )

    @property
    def channels(self) -> int:
        return self.design.channels

    @property
    def parts(self) -> int:
        """Words in one number: 1 if real, 2 if complex."""
        return 2 if self.design.complex else 1

    @property
    def is_sliding(self) -> bool:
        return self.design.window.kind == "sliding"

    @property
    def forgets(self) -> bool:
        """Whether the window is exponential."""
        return self.design.window.kind == "exponential"

    @property
    def is_restarted(self) -> bool:
        """Whether the snapshots are the columns of one window's factor after another."""
        return isinstance(self.design, RestartedDesign)

    @property
    def is_svd(self) -> bool:
        return self.design.algorithm == "svd"

    @cached_property
    def jacobi(self) -> JacobiPlan:
        """What an SVD design adds."""
        design = self.design
        loading = design.window.loading if isinstance(design, RestartedDesign) else 0.0
        turn_fraction = min(self.basis.fraction, self.coefficient.fraction)
        return JacobiPlan(design, self.factor, turn_fraction, loading * self.threshold_gain)

    @property
    def has_output(self) -> bool:
        """Whether each snapshot gives samples as well as a rank."""
        return self.design.output != "rank"

    @cached_property
    def schedule(self) -> Schedule:
        return schedule_for(
            self.design,
            whitens=self.whitens,
            refreshes=self.period > 0,
            injections=self.injections,
            passes=self.jacobi.passes,
        )

    @cached_property
    def input(self) -> Format:
        bits = self.design.fixed.input_bits
        return Format(bits, bits - 1)

    @cached_property
    def factor(self) -> Format:
        """Also the format of the working vector, the threshold and the output samples."""
        fixed = self.design.fixed
        bits = fixed.factor_bits or fixed.word_bits
        return Format(bits, bits - (fixed.factor_integer_bits or bounds.integer_bits(self.bound)))

    @cached_property
    def basis(self) -> Format:
        """Also the format of the noise and whitening tables."""
        bits = self.design.fixed.basis_bits or self.design.fixed.word_bits
        return Format(bits, bits - 2)

    @cached_property
    def coefficient(self) -> Format:
        bits = self.design.fixed.coefficient_bits or self.design.fixed.word_bits
        return Format(bits, bits - 2)

    @cached_property
    def rotator(self) -> Multiplier | Cordic:
        if self.design.fixed.rotator == "cordic":
            return Cordic(self.coefficient, self.factor, self.design.complex)
        return Multiplier(self.coefficient)

    @property
    def rounds(self) -> bool:
        """Whether stored results round half up; otherwise they are truncated."""
        return self.design.fixed.rounding == "half_up"

    @cached_property
    def period(self) -> int:
        """Snapshots between refreshes; 0 for none."""
        window = self.design.window
        if not self.is_sliding or window.refresh is not None:
            return window.refresh or 0
        fewest_bits = bounds.integer_bits(self._bound(SHORTEST_PERIOD * window.length))
        return next(
            period
            for period in range(LONGEST_PERIOD * window.length, 0, -window.length)
            if bounds.integer_bits(self._bound(period)) == fewest_bits
        )

    @cached_property
    def bound(self) -> float:
        """The largest value in the factor's format that exact arithmetic can reach."""
        if self.is_sliding and not self.period:
            return self._bound(LONGEST_PERIOD * self.design.window.length)
        return self._bound(self.period)

    def _bound(self, period: int) -> float:
        return bounds.factor_bound(self.design, period, self.design.threshold * self.threshold_gain)

    @cached_property
    def cannot_overflow(self) -> bool:
        """Whether the bound holds even if every rounding error pulls one way."""
        if self.is_sliding and not self.period:
            return False
        words = (self.factor, self.basis, self.coefficient)
        gain, offset = bounds.rounding_growth(
            self.design, self.period, self.rotations_per_entry, *words
        )
        room = min(bounds.MARGIN, self.factor.limit / self.bound)
        return gain + offset / self.bound < room

    @property
    def rotations_per_entry(self) -> int:
        """In one snapshot, at most: six for each update, downdate and refinement."""
        if self.is_svd:
            # A pass turns an entry with two rows and two columns.
            turns = 4 * self.jacobi.passes
            return math.ceil(turns / self.channels) if self.is_restarted else turns + 6
        if self.is_restarted:
            return 6
        return 6 * (1 + max(1, self.injections, 2 * self.refinements))

    @property
    def refinements(self) -> int:
        return (self.design.refinements or 1) if self.design.algorithm == "ulv" else 0

    @cached_property
    def injections(self) -> int:
        """Directions in which each snapshot restores exponential SURV's threshold."""
        if not self.forgets or self.design.algorithm != "surv":
            return 0
        return next(
            count
            for count in range(1, self.channels + 1)
            if bounds.ripple_db(self.channels, self.design.window.length, count)
            <= bounds.MAX_RIPPLE_DB
        )

    @cached_property
    def decay(self) -> float:
        """1 − β: the share of the factor that each snapshot forgets."""
        return 1 - math.sqrt(1 - 1 / self.design.window.length) if self.forgets else 0.0

    @cached_property
    def decay_shift(self) -> int:
        """Fraction bits of `decay_code`, which fills a basis word; also the dither's width."""
        return min(31, self.basis.fraction - math.frexp(self.decay)[1])

    @cached_property
    def decay_code(self) -> int:
        return round(self.decay * (1 << self.decay_shift))

    @cached_property
    def refill_code(self) -> int:
        """1/8 in the basis's format: a column with it in all of 64 rows is no longer than 1."""
        return 1 << max(self.basis.fraction - 3, 0)

    @cached_property
    def whitens(self) -> bool:
        noise = self.design.noise
        return noise is not None and (noise.whiten or self.design.algorithm != "surv")

    @cached_property
    def noise_shape(self) -> NDArray[Any]:
        """The noise factor with a mean power of one per channel; I for white noise."""
        if self.design.noise is None:
            return np.eye(self.channels)
        matrix = self.design.noise.matrix()
        matrix = matrix / np.abs(matrix).max()
        return np.asarray(matrix * (math.sqrt(self.channels) / np.linalg.norm(matrix)))

    @cached_property
    def threshold_gain(self) -> float:
        """The stored threshold over the one in the recording's units.

        The noise tables are scaled to norm 1, so that they fit the basis's format and keep the
        bounds; the threshold makes up for that.
        """
        if self.design.noise is None:
            return 1 / self.design.full_scale
        values = np.linalg.svd(self.noise_shape, compute_uv=False)
        return float(values[-1 if self.whitens else 0]) / self.design.full_scale

    @property
    def gram_unit(self) -> float:
        """The level whose square errors in the Gram matrix are measured in."""
        return self.design.threshold * self.threshold_gain or 1.0

    @property
    def is_coloured(self) -> bool:
        """Whether the restart and injection tables are more than multiples of I."""
        return self.design.noise is not None and not self.whitens

    @cached_property
    def restart_table(self) -> NDArray[Any]:
        """The factor after a restart, over the stored threshold."""
        if not self.is_coloured:
            return np.eye(self.channels)
        return np.asarray(self.noise_shape / np.linalg.norm(self.noise_shape, 2))

    def injection_table(self, decay: float) -> NDArray[Any]:
        """Its columns, times the stored threshold, put back what `decay` takes from it."""
        share = decay * (2 - decay) * self.channels / max(self.injections, 1)
        return np.asarray(math.sqrt(share) * self.restart_table)

    @cached_property
    def whitener(self) -> NDArray[Any]:
        """W, lower triangular with norm 1, which makes the noise white; I if not whitening."""
        if not self.whitens:
            return np.eye(self.channels)
        inverse = np.tril(np.linalg.inv(self.noise_shape))
        return np.asarray(inverse / np.linalg.norm(inverse, 2))

    def tables(self, *, exact: bool = False) -> NDArray[Any]:
        """The restart table, the injection table and Wᴴ, indexed [table, column, row, part].

        They are codes in the basis's format, or floats if `exact`.
        """
        decay = self.decay if exact else self.decay_code / (1 << self.decay_shift)
        matrices = (self.restart_table, self.injection_table(decay), self.whitener.conj().T)
        values = split_parts([matrix.T for matrix in matrices], self.parts)
        return values if exact else self.basis.quantise(values)[0]

    @cached_property
    def max_threshold_code(self) -> int:
        """Engines hold a threshold set at run time between 1 and this."""
        largest = bounds.largest_threshold(self.design, self.period, self.factor)
        if self.bound * bounds.MARGIN > self.factor.limit:
            return self.factor.max_code  # A narrowed format has no bound to protect.
        return max(self._nearest_code(largest), self.threshold_code())

    def threshold_code(self, threshold: float | None = None) -> int:
        """A threshold in the recording's units, by default the design's, as a factor word."""
        value = self.design.threshold if threshold is None else threshold
        return self._nearest_code(value * self.threshold_gain)

    def _nearest_code(self, value: float) -> int:
        return max(1, int(self.factor.quantise(value)[0]))

    def explain(self) -> list[Derived]:
        """The derived values and the reason for each."""
        fixed = self.design.fixed
        integer_reason = (
            "set by fixed.factor_integer_bits"
            if fixed.factor_integer_bits
            else "the integer bits hold it"
        )
        rows = [
            Derived("input", _named(self.input), f"±1 stands for ±{self.design.full_scale:g}"),
            Derived(
                "factor",
                _named(self.factor),
                f"entries can reach {self.bound:.3g} times full scale; {integer_reason}",
            ),
            Derived("basis", _named(self.basis), "entries reach 1, which must be exact"),
            Derived("coefficient", _named(self.coefficient), "cosines and sines reach 1"),
            Derived(
                "threshold",
                f"code {self.threshold_code()}",
                f"in the factor's format; at run time, 1 to {self.max_threshold_code}",
            ),
            Derived("overflow", *self._explain_overflow()),
        ]
        if self.is_sliding:
            rows.append(Derived("refresh", *self._explain_refresh()))
        elif self.forgets:
            decay = f"{self.decay_code} / 2^{self.decay_shift}"
            rows.append(Derived("decay", decay, "1 − β, with β² = 1 − 1/length"))
        if self.design.sources is not None:
            rows = [row for row in rows if row.name != "threshold"]
        if self.is_svd:
            rows += self.jacobi.explain()
        if self.injections:
            ripple = bounds.ripple_db(self.channels, self.design.window.length, self.injections)
            reason = f"the fewest that keep the threshold steady; it swings by {ripple:.2f} dB"
            rows.append(Derived("injections", f"{self.injections} a snapshot", reason))
        return rows

    def _explain_overflow(self) -> tuple[str, str]:
        if self.cannot_overflow:
            return "impossible", "the bound holds with worst-case rounding errors"
        return "saturates, flagged", "the bound does not cover worst-case rounding errors"

    def _explain_refresh(self) -> tuple[str, str]:
        if not self.period:
            return "off", "set by window.refresh; rounding errors then grow without limit"
        chosen = (
            f"the longest of {SHORTEST_PERIOD} to {LONGEST_PERIOD} windows "
            "that costs no further integer bit"
        )
        reason = "set by window.refresh" if self.design.window.refresh else chosen
        return f"every {self.period}", reason


def _named(word: Format) -> str:
    return f"{word} ({word.dtype})"
