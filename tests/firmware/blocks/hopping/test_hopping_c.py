"""A hopping design's C: the tuned covariance on every processor, and the two halves."""

import numpy as np
import pytest

from rotarray.blocks.table import block_for
from rotarray_firmware.runner import CRunner
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import build_program
from support.hopping_designs import COLOURED, make_hopping, random_cuts

LONG = {"channels": 5, "window.length": 600, "window.hop": 300, "fixed.word_bits": 32}
LONG |= {"array.spacing": 0.5, "beam.look": 10.0}
NARROW = {"channels": 7, "complex": False, "bands": 2, "window.length": 40, "fixed.input_bits": 12}
WIDE = COLOURED | {
    "window.length": 16,
    "window.hop": 4,
    "fixed.input_bits": 29,
    "beam.reference": 2,
}


@pytest.mark.parametrize(
    ("target", "changes"),
    [
        ("host", LONG),
        ("host", NARROW),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                ("portable", WIDE),
                ("portable", NARROW),
                ("cortex-m4", NARROW),
                ("cortex-m55", NARROW),
                ("cortex-a", LONG),
                ("hexagon", LONG),
            ]
        ),
    ],
)
def test_blocks_of_any_length_give_the_models_bits(target, changes):
    block = block_for(make_hopping(**changes))
    samples = block.input.words(block.corners(14 * block.settling))[0]
    held = samples.copy()
    if block.input.format.bits != 16:
        samples[50, 1, 0], held[50, 1, 0] = (
            2 * block.input.format.min_code,
            block.input.format.min_code,
        )
    expected = block.model().run(held, np.ones(len(held), bool))
    if block.input.format.bits != 16:
        expected["overflow"][50 // block.design.bands // block.outputs[0].every] = True
    with CRunner(block, target) as runner:
        pieces = [runner.run(rows, np.ones(len(rows), bool)) for rows in random_cuts(samples, 40)]
    for name, words in expected.items():
        np.testing.assert_array_equal(
            np.concatenate([piece[name] for piece in pieces]), words, name
        )


HALVES = """
#include "target.h"
#include "hopper.h"

/* A request is a count of snapshots to gather; the reply is what one solve then gives. */
void target_main(void)
{
    static hopper_t state;
    static hopper_sample_t block[64 * HOPPER_CHANNELS];
    hopper_init(&state);
    for (uint32_t count;;) {
        int32_t reply[4 + HOPPER_CHANNELS];
        target_read(&count, sizeof count);
        target_read(block, count * HOPPER_CHANNELS * sizeof block[0]);
        hopper_gather(&state, block, count);
        reply[0] = hopper_solve(&state);
        reply[1] = hopper_get_late(&state);
        reply[2] = (int32_t)hopper_get_count(&state);
        reply[3] = hopper_get_band(&state);
        hopper_get_factor(&state, HOPPER_CHANNELS - 1, reply + 4);
        target_write(reply, sizeof reply);
    }
}
"""


def test_a_late_solve_drops_windows_says_so_and_spoils_none():
    block = block_for(make_hopping(complex=False, bands=2, **{"window.hop": 4}))
    samples = block.input.words(np.random.default_rng(0).uniform(-1, 1, (48, 4)))[0]
    factors = block.model().run(samples, np.ones(len(samples), bool))["factor"][:, -1, :, 0]
    # Windows end with snapshots 6 and 7 of each 8, and two can wait.
    counts = [6, 1, 1, 0, 24, 0, 0, 8, 0]
    seen = []
    with build_program("host", c_side(block).library(), HALVES).start() as program:
        for rows in np.split(samples, np.cumsum(counts))[:-1]:
            request = np.uint32(len(rows)).tobytes() + rows.astype("<i2").tobytes()
            solved, late, count, band, *column = np.frombuffer(program.exchange(request, 32), "<i4")
            seen.append((count, late) if solved else None)
            if solved:
                assert (band, column) == ((count - 1) % 2, factors[count - 1].tolist())
    assert seen == [None, (1, 0), (2, 0), None, (3, 0), (4, 0), None, (9, 1), (10, 0)]


BEAM_HALVES = """
#include "target.h"
#include "hopper.h"

/* A request says whether to solve before half a hop is gathered; the reply is its beam. */
void target_main(void)
{
    static hopper_t state;
    hopper_init(&state);
    for (int16_t request[1 + 2 * HOPPER_CHANNELS];;) {
        hopper_beam_t reply[3];
        target_read(request, sizeof request);
        if (request[0]) hopper_solve(&state);
        reply[0] = hopper_get_beam_late(&state);
        hopper_gather(&state, request + 1, 2, reply + 1);
        target_write(reply, sizeof reply);
    }
}
"""


@pytest.mark.slow
def test_the_beams_bits_do_not_depend_on_when_the_solve_runs_unless_it_is_flagged_late():
    block = block_for(make_hopping(complex=False, **{"window.hop": 4, "beam.reference": 0}))
    samples = block.input.words(np.random.default_rng(0).uniform(-1, 1, (32, 4)))[0]
    expected = block.model().run(samples)["beam"].reshape(16, 2)
    # The solve runs early in hop 1, late in hop 2, not at all in hop 3, and then catches up.
    solves = [0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0, 1, 0]
    request = np.column_stack([solves, samples.reshape(16, -1)]).astype("<i2").tobytes()
    with build_program("host", c_side(block).library(), BEAM_HALVES).start() as program:
        reply = np.frombuffer(program.exchange(request, 16 * 12), "<i4").reshape(16, 3)
    is_right = (reply[:, 1:] == expected).all(axis=1)
    assert (
        np.flatnonzero(reply[:, 0]).tolist() == np.flatnonzero(~is_right).tolist() == [8, 9, 10, 11]
    )
