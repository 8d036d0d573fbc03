"""Whether a capture needs the DC blocker, and what that leaves for the threshold to clear."""

from dataclasses import dataclass, replace

import numpy as np

from rotarray.blocks.dc.block import DcBlock
from rotarray.blocks.dc.plan import USUAL_LENGTH
from rotarray.blocks.tracker.svd_reference import CLEAR_DB
from rotarray.design import Design
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray_flow.capture.flaws import SHORT, Capture
from rotarray_flow.capture.mapped import mapped
from rotarray_flow.jobs.init import looks, thresholds
from rotarray_flow.jobs.init.separation import Separation, whitener_of
from rotarray_flow.jobs.init.spectrum import Spectrum, spectrum_of

_WINDOWS = 256
_WARM_UP = 4
"""In the blocker's lengths."""
_SHORTEST_IN_WINDOWS = 8
_CLEARLY_SMALLER = 1.15
_SETTLED = 0.98


@dataclass(frozen=True, eq=False)
class Offsets:
    centred: Recording
    """The recording without its offsets, as well as they can be known."""
    blocked: Recording
    """As the DC blocker gives it."""
    length: int | None
    """The blocker's, if the usual one is too slow."""
    note: str


def offsets_in(capture: Capture, draft: Design, least_noise: float) -> Offsets | None:
    """None unless an offset takes a place in the rank."""
    recording, length = capture.recording, draft.window.length
    if recording.samples < SHORT or not capture.has_offset:
        return None
    # One-sided pulses, such as blinks, move the mean. The level between them is the offset.
    starts = np.linspace(0, recording.samples - length, _WINDOWS).astype(np.intp)
    means = np.array([recording.excerpt(at, at + length).read().mean(axis=0) for at in starts])
    resting = np.median(means.view(np.float64), axis=0).view(means.dtype)
    centred = mapped(recording, lambda samples: samples - resting)

    def spectrum(seen: Recording) -> Spectrum:
        return spectrum_of(seen, length, None, looks.oversampling_of(capture), starts)

    still, memory = spectrum(centred), USUAL_LENGTH
    blocked = _blocked(recording, draft, memory)
    filtered = spectrum(blocked)
    if _is_smaller(filtered, still):
        # The offsets drift, and the blocker lags behind them by its length.
        while memory > _SHORTEST_IN_WINDOWS * length:
            quicker = _blocked(recording, draft, memory // 2)
            if not _is_smaller(next_one := spectrum(quicker), filtered):
                break
            blocked, filtered, memory = quicker, next_one, memory // 2
        centred, still = blocked, filtered
    threshold = thresholds.from_spectrum(still, least_noise).threshold
    if np.mean(spectrum(recording).ranks(threshold) - still.ranks(threshold)) < 0.1:
        return None
    note = (
        f"There is {capture.offset_text()}, which would count as a source. input.remove_dc removes "
        "it. If it is a signal, such as a still reflector's, give --keep-offsets."
    )
    return Offsets(centred, blocked, None if memory == USUAL_LENGTH else memory, note)


def _blocked(recording: Recording, draft: Design, memory: int) -> Recording:
    blocker = DcBlock(
        draft.changed({"input": {"remove_dc": True, "dc_length": memory}}), draft.name
    )
    return mapped(recording, lambda rows: blocker.front(np.float64)(rows), _WARM_UP * memory)


def _is_smaller(one: Spectrum, other: Spectrum) -> bool:
    """By the typical product of the singular values, which any added component raises."""
    least = 1e-6 * other.values.max() + 1e-300
    volumes = [np.median(np.log(each.values + least).sum(axis=1)) for each in (one, other)]
    return bool(volumes[0] < volumes[1] - np.log(_CLEARLY_SMALLER))


def above_the_undershoot(found: Separation, offsets: Offsets) -> Separation:
    """A blocker's output has a mean of 0, so between one-sided pulses it lies on the other side."""
    ideal, choice = found.spectrum, found.choice
    shown = slice(None, None, max(len(ideal.at) // _WINDOWS, 1))
    starts = ideal.at[shown] - ideal.length + 1
    blocked = spectrum_of(offsets.blocked, ideal.length, whitener_of(found.shape), starts=starts)
    values: Array = np.pad(blocked.values, ((0, 0), (0, 1)))
    first_unwanted = values[np.arange(len(values)), ideal.ranks(choice.threshold)[shown]]
    least = float(np.quantile(first_unwanted, _SETTLED)) * 10 ** (CLEAR_DB / 20)
    if found.is_faint or least <= choice.threshold:
        return found
    reason = "above what the DC blocker leaves between one-sided pulses"
    return replace(found, choice=replace(choice, threshold=least, reason=reason))
