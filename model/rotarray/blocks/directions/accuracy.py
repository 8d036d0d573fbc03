"""An engine's bearings against floating-point MUSIC on the same engine's basis."""

import math

import numpy as np

from rotarray.block.streams import Array, Stream
from rotarray.block.trials import Run, Trial
from rotarray.blocks.directions.plan import PHASOR_BITS, WEIGHT, SearchPlan
from rotarray.blocks.directions.reference import exact_fits, fine_angles
from rotarray.blocks.directions.search import count_sources
from rotarray.errors import CheckError
from rotarray.fixed.formats import join_parts

_CHECKS_PER_BLOCK = 64


def fit_bound(plan: SearchPlan, gains: Array, band: int = -1) -> float:
    """How far a fit can change over half a step beside a peak, and by the words' rounding.

    A fit is a sum of waves whose phases turn by at most 2π·aperture a radian, so that number
    squared bounds its curvature. Whitening steepens it by up to its condition number.
    """
    turn = 2 * math.pi * plan.geometries[band].aperture * math.radians(plan.grid.step / 2)
    if plan.whitener is not None:
        turn *= float(np.linalg.cond(plan.whitener))
    words = plan.entry.lsb * 2**plan.table_shift + WEIGHT.lsb * plan.channels / np.abs(gains).max()
    phasors = 0 if plan.bins is None else 2 * math.pi / 2**PHASOR_BITS
    return float(turn**2 / 2 + 4 * (words + phasors) + 2.0**-plan.ripple_shift)


def hold_bearings(plan: SearchPlan, bearings: Stream, trial: Trial) -> tuple[int, float]:
    """The searches checked, and the largest share of its bound that an error took."""
    shares = [share for run in trial.runs for share in _shares(plan, bearings, trial, run)]
    return len(shares), max(shares, default=0.0)


def _shares(plan: SearchPlan, bearings: Stream, trial: Trial, run: Run) -> list[float]:
    shares = []
    with trial.open() as engine:
        runner, results = engine.runner, engine.block.outputs[0]
        for rows, segment in run.blocks(engine.block, trial.name, trial.progress):
            runner.settings.update(segment.settings)
            gains = plan.gains
            if plan.has_live_gains:
                gains = (
                    join_parts(runner.control("gains")) * engine.block.control("gains").format.lsb
                )
            taken, trace = engine.snapshots, engine.push(rows, segment.every)
            due, at = bearings.ends(taken, len(rows)), trace.at - results.count(taken)
            ends = results.ends(taken, len(rows))[at]
            values = None if plan.values is None else trace.values
            sources = count_sources(plan, trace.rank[at], values)
            states = np.flatnonzero(np.isin(ends, due))
            for state in states[:: len(states) // _CHECKS_PER_BLOCK + 1]:
                row = np.searchsorted(due, ends[state])
                band = (taken + ends[state]) % len(plan.geometries)
                found = trace.angles[row], trace.fit[row]
                share = _share(plan, trace.basis[state], sources[state], gains, band, *found)
                if not share <= 1:
                    raise CheckError(
                        f"{run.name}: the bearings of result {trace.at[state]} are off by "
                        f"{share:.3g} times what the grid and the words allow"
                    )
                shares.append(share)
    return shares


def _share(
    plan: SearchPlan, basis: Array, sources: int, gains: Array, band: int, angles: Array, fit: Array
) -> float:
    """Each fit must be the exact one at its angle, and the best must be the best there is."""
    angles, fit = angles[~np.isnan(angles)], fit[~np.isnan(angles)]
    if len(angles) > sources:
        return math.inf
    if not sources:
        return 0.0
    every_angle = np.concatenate([angles, fine_angles(plan)])
    exact = exact_fits(plan, basis[None], np.array([sources]), gains, every_angle, band)[0]
    # The search takes the basis to be unitary.
    skew = np.linalg.norm(basis.conj().T @ basis - np.eye(plan.channels), 2)
    allowed = 2 * (fit_bound(plan, gains, band) + skew)
    best = exact[: len(angles)].max(initial=exact.min())
    return float(max([exact.max() - best, *np.abs(fit - exact[: len(angles)])]) / allowed)
