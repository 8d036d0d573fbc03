"""What is wrong with a capture, in words that `init` and `doa` share. Channels count from 1."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.progress import Progress, silent
from rotarray_flow.capture.events import Events, events_of
from rotarray_flow.capture.mapped import mapped
from rotarray_flow.capture.moments import Moments, moments_of
from rotarray_flow.capture.noise import NULL, NoiseFloor, noise_floor

SHORT = 256
"""In fewer snapshots a steady value may well be a slow signal, such as a radar's reflector."""
ODD_DB = 4.5
"""A channel this far from the typical one is named."""

_LEAST_OFFSET = 0.25
"""An offset matters from this share of the power that its direction has without it."""


@dataclass(frozen=True, eq=False)
class Capture:
    """A recording with its statistics."""

    recording: Recording
    moments: Moments
    noise: NoiseFloor
    events: Events

    @property
    def has_offset(self) -> bool:
        """Whether the mean is more than chance, and enough to pass for a source."""
        moments, live = self.moments, self.noise.live
        if len(live) < 2:
            return False
        covariance, mean = moments.covariance[np.ix_(live, live)], moments.mean[live]
        loaded = covariance + NULL * np.trace(covariance) * np.eye(len(live))
        chance = 10 * len(live) * self.noise.oversampling / moments.samples
        return bool(np.vdot(mean, np.linalg.solve(loaded, mean)).real > _LEAST_OFFSET + chance)

    def without(self, offset: Array) -> "Capture":
        """The same with `offset` taken off each channel."""
        centred = mapped(self.recording, lambda samples: samples - offset)
        moments = replace(self.moments, mean=self.moments.mean - offset)
        return replace(self, recording=centred, moments=moments)

    def offset_text(self) -> str:
        sizes = np.abs(self.moments.mean)
        channel = int(sizes.argmax())
        return f"a DC offset of up to {sizes[channel]:.3g}, on channel {channel + 1}"


def examine(recording: Recording, progress: Progress = silent) -> Capture:
    """Two streamed passes over the whole recording."""
    moments = moments_of(recording, progress)
    noise = noise_floor(moments)
    events = events_of(recording, moments, noise.oversampling, progress)
    return Capture(recording, moments, noise, events)


def channel_faults(sizes: Array, dead_db: float = np.inf) -> Iterator[str]:
    """Name the channels whose amplitude is nothing, or far from the typical one's."""
    levels = relative_db(sizes)
    is_dead = ~np.isfinite(levels) | (levels < -dead_db)
    if is_dead.any():
        yield f"{named(np.flatnonzero(is_dead))} dead"
    if (is_weak := ~is_dead & (levels < -ODD_DB)).any():
        lowest = levels[is_weak].min()
        yield f"{named(np.flatnonzero(is_weak))} weak, {-lowest:.0f} dB under the rest"
    if (is_loud := levels > ODD_DB).any():
        yield f"{named(np.flatnonzero(is_loud))} {levels.max():.0f} dB over the rest"


def clipping_text(events: Events) -> str | None:
    if not events.clipped.any():
        return None
    return (
        f"{named(np.flatnonzero(events.clipped))} clipped, in {events.clipped.sum():,} values, "
        "which makes false sources. Lower the gain and record again."
    )


def relative_db(sizes: Array) -> Array:
    """Amplitudes over the median of those that are not 0."""
    typical = np.quantile(sizes[sizes > 0], 0.5, method="higher") if sizes.any() else 1.0
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(sizes / typical))


def named(channels: Iterable[int]) -> str:
    """As in `channel 2 is` or `channels 2 and 5 are`."""
    *others, last = (str(channel + 1) for channel in channels)
    return f"channels {', '.join(others)} and {last} are" if others else f"channel {last} is"
