"""The vectors of the bare-metal self-test."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.model import FloatModel, Model
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.blocks.tracker.trace import Trace
from rotarray.design import Design
from rotarray.fixed.formats import Format, split_parts
from rotarray_firmware.blocks.tracker.dialect import Dialect

_BLOCK = 16
_STORED_WORDS = 4096
_CHECKSUM_FACTOR = 16777619
"""Odd, so that a change to any one word changes the checksum."""
_FLOAT_MARGIN_DB = 3.0


class Golden(NamedTuple):
    rows: list[str]
    """The stored snapshots as C initialisers."""
    expected: list[int]
    """For each block: a checksum, or with float32 the rank."""
    block: int = _BLOCK
    factor: int = _CHECKSUM_FACTOR


def golden_vectors(dialect: Dialect, whole: Design) -> Golden:
    """Corner cases for one band, repeated until past the first refresh if that comes soon."""
    plan = dialect.plan
    design = whole.changed({"bands": 1})
    block = block_for(design)
    stored = min(_STORED_WORDS // (plan.channels * plan.parts * _BLOCK), 14)
    tested = min(max((plan.period + design.window.length) // _BLOCK + 1, 14), 84)
    samples = block.corners(stored * _BLOCK)
    played = np.resize(samples, (tested * _BLOCK, plan.channels))
    words, _ = block.input.words(samples, is_fixed_point=not dialect.is_float)
    if dialect.is_float:
        seen = block.front(np.float32)(played)
        reference, ranks = Oracle(design).push(seen), FloatModel(design).push(played).rank
        is_sure = reference.clear(_FLOAT_MARGIN_DB) & (ranks == reference.rank)
        expected = np.where(is_sure, ranks, -1)[_BLOCK - 1 :: _BLOCK].tolist()
    else:
        model = Model(design)
        traces = (model.push(rows, _BLOCK) for rows in np.split(played, tested))
        expected = [_checksum(dialect, trace) for trace in traces]
    return Golden([", ".join(map(dialect.number, row)) for row in words], expected)


def _checksum(dialect: Dialect, trace: Trace) -> int:
    """Of one block, with the words in the order that main.c reads them."""
    plan, full_scale = dialect.plan, dialect.plan.design.full_scale

    def codes(values: NDArray[Any], word: Format) -> NDArray[Any]:
        return word.quantise(split_parts(values, plan.parts))[0]

    basis = codes(trace.basis[0].T, plan.basis)
    factor = codes(trace.factor[0].T / full_scale, plan.factor)
    arrays = [np.stack([trace.rank, trace.overflow], 1), np.stack([basis, factor], 1)]
    if trace.output is not None:
        arrays.append(codes(trace.output[-1] / full_scale, plan.factor))
    checksum = 0
    for word in np.concatenate(arrays, axis=None).tolist():
        checksum = (checksum * _CHECKSUM_FACTOR + word) & 0xFFFFFFFF
    return checksum
