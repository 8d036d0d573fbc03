"""Choosing the window's kind and the words, by trying designs on the recording."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.model import Model
from rotarray.blocks.tracker.svd_reference import Agreement, Oracle
from rotarray.design import Design
from rotarray.support.arguments import Array
from rotarray_flow.jobs.word_lengths.prediction import predict_widths

WindowKind = Literal["sliding", "exponential", "hopping"]

TRIAL_AGREEMENT = 0.99
SPARE_BITS = 3
"""Over the prediction, since the next recording will differ."""

WIDEST_SLIDING = 26
"""Beyond this width the exponential window is proposed, which needs about half the bits per dB."""

_HOPPING_BITS, _HOPPING_RANGE_DB = 18, 42.0
"""A hopping window's words, up to this range. Each 6 dB more takes a bit."""


def word_bits(design: Design, range_db: float) -> int:
    if design.window.kind == "hopping":
        bits = _HOPPING_BITS + max(math.ceil((range_db - _HOPPING_RANGE_DB) / 6), 0)
    else:
        bits = max(predict_widths(design, range_db)) + SPARE_BITS
    return max(16, bits + bits % 2)


def first_that_works(designs: Iterable[Design], samples: Array) -> tuple[Design, Agreement]:
    """Failing all, the last."""
    references = {}
    for design in designs:
        if design.window.kind not in references:
            seen = block_for(design).front(np.float64)(samples)
            references[design.window.kind] = Oracle(design).push(seen)
        agreement = references[design.window.kind].agreement(Model(design).push(samples).rank)
        if not agreement.clear < TRIAL_AGREEMENT:
            break
    return design, agreement


def candidates(draft: Design, range_db: float, *, may_slide: bool) -> Iterator[Design]:
    """In order of preference; the last has the widest words."""
    if may_slide:
        sliding = draft.changed({"window.kind": "sliding"})
        # Offsets take the top bits of either window's words, so they are no reason to change.
        widest = WIDEST_SLIDING + (4 if draft.input.remove_dc else 0)
        for bits in range(word_bits(sliding, range_db), widest + 1, 4):
            yield sliding.changed({"fixed.word_bits": bits})
    for bits in (*range(word_bits(draft, range_db), 32, 4), 32):
        yield draft.changed({"fixed.word_bits": bits})
