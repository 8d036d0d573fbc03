"""What `init` sees in a whole capture before it proposes, and the cure for each thing."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rotarray.design.schema import MAX_WINDOW
from rotarray.support.arguments import Array
from rotarray_flow.capture.events import Burst
from rotarray_flow.capture.flaws import (
    ODD_DB,
    Capture,
    channel_faults,
    clipping_text,
    named,
    relative_db,
)
from rotarray_flow.capture.noise import count_above_noise, noise_power

RARE = 0.25
"""Activity is rare if it takes less than this share of the time."""
OVERSAMPLED = 1.5
UNEQUAL_DB = 3.0

_FEWEST_FOR_BURSTS = 1024
_MOST_BURST_WINDOWS = 96
_LONGEST_BURST_READ = 1 << 14
_ALIKE_DB = 1.0


class Faint(NamedTuple):
    """A window and a threshold that show a source which is near the noise or under it."""

    length: int
    threshold: float
    """In units of the noise's standard deviation."""
    snr_db: float
    """On one channel."""


def oversampling_of(capture: Capture) -> float:
    factor = capture.noise.oversampling
    return factor if factor > OVERSAMPLED else 1.0


def noise_shape(capture: Capture) -> Array | None:
    """Each channel's noise level, with a mean power of 1, if they differ."""
    levels, live = capture.noise.levels, capture.noise.live
    if len(live) < 2 or np.ptp(relative_db(levels[live])) < UNEQUAL_DB:
        return None
    filled = np.where(levels > 0, levels, np.median(levels[live]))
    return np.diag(filled / np.sqrt(np.mean(filled**2)))


def rare_bursts(capture: Capture) -> tuple[Burst, ...]:
    bursts, samples = capture.events.bursts, capture.recording.samples
    is_rare = sum(stop - start for start, stop in bursts) < RARE * samples
    return bursts if is_rare and samples >= _FEWEST_FOR_BURSTS else ()


def windows_in(bursts: tuple[Burst, ...], length: int, samples: int) -> Array:
    """The first snapshots of some windows that lie within the bursts, or around short ones."""
    each = max(_MOST_BURST_WINDOWS // len(bursts), 1)
    shares = (np.arange(each) + 0.5) / each
    starts = [
        start + (stop - start - length) * (shares if stop - start > length else np.array([0.5]))
        for start, stop in bursts
    ]
    return np.unique(np.clip(np.concatenate(starts), 0, samples - length).astype(np.intp))


def faint_source(capture: Capture, length: int, *, may_lengthen: bool) -> Faint | None:
    """For the strongest component, if the usual threshold and window would lose it."""
    noise, samples = capture.noise, capture.recording.samples
    power, span = (noise.powers[0] if len(noise.powers) else 0.0), samples // 2
    for burst in sorted(rare_bursts(capture), key=lambda burst: burst.start - burst.stop)[:4]:
        if (in_burst := _strongest_in(capture, burst)) > 2 * power:
            power, span = in_burst, burst.stop - burst.start
    if not power:
        return None
    needed = window_to_show(capture, power)
    if needed <= 1.25 * length:
        return None
    if may_lengthen:
        # Longer than needed gives better directions, while the recording holds several.
        wanted = min(8 * needed, max(3 * needed, samples / 8))
        length = max(length, min(2 ** int(math.log2(wanted)), MAX_WINDOW, span))
    if needed > 2 * length:
        return None
    reach = math.sqrt(length) + _noise_spread(capture, 1.5)
    threshold = max(reach, (reach + math.sqrt(length * (1 + power))) / 2)
    return Faint(length, threshold, 10 * math.log10(power / len(noise.live)))


def window_to_show(capture: Capture, power: float) -> float:
    """The snapshots in which a component with this power over the noise stands clear of it."""
    return (_noise_spread(capture, 5.0) / (math.sqrt(1 + power) - 1)) ** 2


def _noise_spread(capture: Capture, tail: float) -> float:
    """By how much the largest singular value of unit noise passes √n, with a margin."""
    tail *= 1 if capture.recording.is_complex else math.sqrt(2)
    return math.sqrt(oversampling_of(capture)) * (math.sqrt(len(capture.noise.live)) + tail)


def _strongest_in(capture: Capture, burst: Burst) -> float:
    noise, stop = capture.noise, min(burst.stop, burst.start + _LONGEST_BURST_READ)
    if len(noise.live) < 2:
        return 0.0
    samples = capture.recording.excerpt(burst.start, stop).read() - capture.moments.mean
    white = samples[:, noise.live] / noise.levels[noise.live]
    values = np.linalg.eigvalsh(white.T @ white.conj() / len(white))[::-1]
    snapshots = len(white) / noise.oversampling
    count = int(count_above_noise(values, snapshots, is_complex=capture.recording.is_complex))
    return float(values[0] / noise_power(values, count, snapshots) - 1) if count else 0.0


def channel_notes(capture: Capture, *, is_cured: bool) -> Iterator[str]:
    """Dead, weak, noisy and clipped channels. `is_cured` tells that the design has their noise."""
    levels, live = capture.noise.levels, capture.noise.live
    cure = " noise.factor allows for that." if is_cured else " Check it."
    faults = list(channel_faults(levels)) if len(live) > 1 else []
    for fault in faults:
        leave_out = " Repair it, or leave it out with --columns."
        yield f"{_opening(fault)}.{leave_out if fault.endswith('dead') else cure}"
    if not faults and (odd := _odd_one_out(capture)) is not None:
        yield f"{_opening(named([odd]))} weak: it has the others' noise and less of their signal."
    if text := clipping_text(capture.events):
        yield _opening(text)


def _odd_one_out(capture: Capture) -> int | None:
    """Sources may well load the channels unequally, but hardly all alike except for one."""
    levels = relative_db(np.sqrt(np.maximum(np.diag(capture.moments.covariance).real, 0)))
    others = np.delete(levels, levels.argmin())
    if len(others) < 3 or not np.isfinite(levels).all():
        return None
    return int(levels.argmin()) if np.ptp(others) < _ALIKE_DB and levels.min() < -ODD_DB else None


def _opening(text: str) -> str:
    return text[0].upper() + text[1:]


def burst_note(bursts: tuple[Burst, ...], samples: int) -> str:
    start, stop = max(bursts, key=lambda burst: burst.stop - burst.start)
    share = sum(burst.stop - burst.start for burst in bursts) / samples
    which = "a brief burst," if len(bursts) == 1 else f"{len(bursts)} brief bursts, the longest"
    return (
        f"Activity is rare: {which} from sample {start:,} to {stop - 1:,}; {100 * share:.2g}% of "
        "the recording in all. The threshold is set to show it."
    )
