"""Making one rotation, at the edges that a recording seldom reaches."""

import numpy as np
import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed.rotators import Multiplier
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.targets import build_program
from support.c_designs import slow_unless
from support.tracker_designs import make_design

HARNESS = """
#include "target.h"
#include "tracker_rotations.h"

void target_main(void)
{
    for (int32_t pair[2];;) {
        Norm norm;
        target_read(pair, sizeof pair);
        const Rotation r = make_rotation((Word)pair[0], (Word)pair[1], &norm);
        const int64_t reply[3] = {r.c, r.s, norm};
        target_write(reply, sizeof reply);
    }
}
"""


@pytest.mark.parametrize("bits", [slow_unless(bits == 32, bits) for bits in (16, 19, 24, 31, 32)])
def test_pairs_around_every_power_of_two_give_the_exact_rotation(bits):
    """Their mantissas are the ends of the table, where the C drops the model's clamp."""
    plan = Plan(make_design(complex=False, **{"fixed.word_bits": bits}))
    assert isinstance(plan.rotator, Multiplier)
    near = np.add.outer(2 ** np.arange(bits), [-1, 0, 1]).ravel()
    words = np.unique(np.clip([near, -near], -plan.factor.max_code - 1, plan.factor.max_code))
    pairs = np.stack(np.meshgrid(words, words[words != 0]), -1).reshape(-1, 2)
    headers = {name: text for name, text in library_files(Dialect(plan)).items() if ".h" in name}
    with build_program("portable", headers, HARNESS).start() as process:
        reply = process.exchange(pairs.astype("<i4").tobytes(), 24 * len(pairs))
    made, norm = np.frombuffer(reply, "<i8").reshape(-1, 3), np.hypot(*pairs.T)
    assert np.abs(made[:, :2] - pairs / norm[:, None] / plan.coefficient.lsb).max() <= 3
    assert np.abs(made[:, 2] - norm).max() <= 6
