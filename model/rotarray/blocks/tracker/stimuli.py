"""The inputs that break fixed-point arithmetic, for benches, golden vectors and `verify`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.fixed.formats import join_parts

Parts = NDArray[np.float64]
"""[snapshot, channel, part] in units of full scale."""

_NOISE_WITHOUT_THRESHOLD = 0.05


def corner_cases(design: Design, snapshots: int, seed: int = 0, shortest: int = 0) -> NDArray[Any]:
    """Snapshots × channels in the recording's units, every value an exact input code.

    The cases of `_Cases.in_order` get equal shares. From about 16 windows on, each case fills a
    window by itself, and the rank visits 0 and its largest value. If a share would be below
    `shortest`, only some cases appear, and the seed chooses them.
    """
    plan = Plan(design)
    cases = _Cases(plan, np.random.default_rng(seed)).in_order()
    if snapshots < shortest * len(cases):
        cases = (2 * cases)[3 * seed % len(cases) :][: max(1, snapshots // shortest)]
    edges = np.linspace(0, snapshots, len(cases) + 1).round().astype(int)
    parts = np.concatenate([case(count) for case, count in zip(cases, np.diff(edges), strict=True)])
    return join_parts(plan.input.quantise(parts)[0] * (plan.input.lsb * design.full_scale))


class _Cases:
    def __init__(self, plan: Plan, random: np.random.Generator) -> None:
        self._random = random
        self._shape = (plan.channels, plan.parts)
        self._lsb = plan.input.lsb
        design = plan.design
        # White noise of this level has its singular values on both sides of the threshold.
        marginal = design.threshold / design.full_scale / np.sqrt(design.window.length)
        self._marginal = marginal or _NOISE_WITHOUT_THRESHOLD

    def in_order(self) -> list[Callable[[int], Parts]]:
        """Loud and quiet cases alternate, so that the rank keeps moving."""
        return [
            self.two_sources,
            self.axis_aligned,
            self.full_scale_corners,
            self.full_rank,
            self.near_threshold,
            self.silence,
            self.silence,
            self.few_codes,
            self.most_negative,
            self.repeated,
            self.dead_channels,
            self.duplicated_channels,
            self.few_codes,
            self.two_sources,
        ]

    def silence(self, count: int) -> Parts:
        return np.zeros((count, *self._shape))

    def full_rank(self, count: int) -> Parts:
        return self._random.uniform(-1, 1, (count, *self._shape))

    def full_scale_corners(self, count: int) -> Parts:
        return np.sign(self.full_rank(count))

    def most_negative(self, count: int) -> Parts:
        return self.silence(count) - 1

    def few_codes(self, count: int) -> Parts:
        return self.full_rank(count) * 3 * self._lsb

    def near_threshold(self, count: int) -> Parts:
        parts = self._shape[1]
        return self._random.normal(0, self._marginal / np.sqrt(parts), (count, *self._shape))

    def repeated(self, count: int) -> Parts:
        return np.repeat(self.full_rank(1), count, axis=0)

    def axis_aligned(self, count: int) -> Parts:
        axes = self._random.integers(self._shape[0], size=count)
        return np.asarray(self.full_rank(count) * np.eye(self._shape[0])[axes, :, None])

    def dead_channels(self, count: int) -> Parts:
        values = self.full_rank(count)
        values[:, self._random.permutation(self._shape[0])[::2]] = 0
        return values

    def duplicated_channels(self, count: int) -> Parts:
        return self.full_rank(count)[:, np.arange(self._shape[0]) // 2]

    def two_sources(self, count: int) -> Parts:
        mixing, signals = self.full_rank(2), self._random.uniform(-0.45, 0.45, (count, 2))
        return np.tensordot(signals, mixing, 1) + self.near_threshold(count) / 4
