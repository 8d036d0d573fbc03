"""Choosing the window's kind and the words, by trying designs on the recording."""

import math
from collections.abc import Iterator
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


def first_that_works(
    draft: Design, range_db: float, samples: Array, *, may_slide: bool
) -> tuple[Design, Agreement]:
    """Failing all, the design with the widest words."""
    references, seen = {}, block_for(draft).front(np.float64)(samples)
    for design in _candidates(draft, range_db, may_slide):
        if design.window.kind not in references:
            references[design.window.kind] = Oracle(design).push(seen)
        agreement = references[design.window.kind].agreement(Model(design).push(samples).rank)
        if not agreement.clear < TRIAL_AGREEMENT:
            break
    return design, agreement


def _candidates(draft: Design, range_db: float, may_slide: bool) -> Iterator[Design]:
    if may_slide:
        sliding = draft.changed({"window.kind": "sliding"})
        for bits in range(word_bits(sliding, range_db), WIDEST_SLIDING + 1, 4):
            yield sliding.changed({"fixed.word_bits": bits})
    for bits in (*range(word_bits(draft, range_db), 32, 4), 32):
        yield draft.changed({"fixed.word_bits": bits})
