"""A hopping design's agreement with the SVD at each word length, and a soak of its C.

The soak runs 10⁹ snapshots through one state, and compares every word of the last results with
those of a fresh state that gets only the last window.

Run: python benchmarks/hopping_accuracy.py [agreement] [soak]
"""

import os
import sys
from pathlib import Path

import numpy as np

from rotarray import Design
from rotarray.blocks.table import block_for
from rotarray.blocks.tracker.svd_reference import Oracle
from rotarray.recordings import open_recording
from rotarray.scenes import switching_scene
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import build_program
from rotarray_flow import open_engine

BITS = (10, 12, 14, 16, 18, 24)
SOAK_SNAPSHOTS = 10**9
SOAK_ROWS = 65_521
"""A prime, so that each lap of the recording meets the hops at another place."""

HARNESS = """
#include <string.h>
#include "target.h"
#include "soaked.h"

#define ROWS %(rows)d
static soaked_t old, fresh;
static soaked_sample_t rows[ROWS][SOAKED_CHANNELS];

static int differs(void)
{
    int found = memcmp(&old.cholesky, &fresh.cholesky, sizeof old.cholesky) != 0;
    for (int column = 0; column < SOAKED_CHANNELS; column++) {
        soaked_number_t a[2][SOAKED_CHANNELS], b[2][SOAKED_CHANNELS];
        soaked_get_basis(&old, column, a[0]), soaked_get_factor(&old, column, a[1]);
        soaked_get_basis(&fresh, column, b[0]), soaked_get_factor(&fresh, column, b[1]);
        found |= memcmp(a, b, sizeof a) != 0;
    }
    return found || soaked_get_rank(&old) != soaked_get_rank(&fresh);
}

/* Each request is a number of snapshots; the reply compares the two after one more window. */
void target_main(void)
{
    target_read(rows, sizeof rows);
    soaked_init(&old);
    for (uint32_t left;;) {
        target_read(&left, sizeof left);
        for (uint32_t count; left; left -= count) {
            count = left < ROWS ? left : ROWS;
            soaked_push_block(&old, rows[0], count);
        }
        soaked_init(&fresh);
        soaked_push_block(&old, rows[0], SOAKED_WINDOW);
        soaked_push_block(&fresh, rows[0], SOAKED_WINDOW);
        const uint32_t reply[2] = {(uint32_t)differs(), soaked_get_count(&old)};
        target_write(reply, sizeof reply);
    }
}
"""


def design_for(rows: np.ndarray, threshold: float, length: int, hop: int, bits: int) -> Design:
    keys = {"name": "soaked", "algorithm": "surv", "channels": rows.shape[1]}
    keys |= {"complex": np.iscomplexobj(rows), "threshold": threshold}
    window = {"kind": "hopping", "length": length, "hop": hop}
    return Design.from_dict(keys | {"window": window, "fixed": {"word_bits": bits}})


def agreement() -> None:
    cases = {}
    for snr_db in (10, 30, 60):
        scene = switching_scene(80_000, snr_db=snr_db)
        cases[f"Switching scene, {snr_db} dB"] = (scene.samples, scene.threshold, 32, 8)
    if folder := os.environ.get("ROTARRAY_RECORDINGS"):
        ecg = np.concatenate(list(open_recording(Path(folder, "ecg_12lead.wav")).blocks(1 << 16)))
        cases |= {f"ECG, threshold {level}": (ecg, level, 64, 16) for level in (0.004, 0.0004)}
    print(f"| Bits | {' | '.join(map(str, BITS))} |\n|---|" + "---|" * len(BITS))
    for name, (rows, *keys) in cases.items():
        reference = Oracle(design_for(rows, *keys, BITS[0])).push(rows)
        traces = (open_engine("model", design_for(rows, *keys, bits)).push(rows) for bits in BITS)
        shares = (100 * reference.agreement(trace.rank).clear for trace in traces)
        print(f"| {name} | {' | '.join(f'{share:.4g}%' for share in shares)} |", flush=True)


def soak() -> None:
    length, hop, laps = 4096, 1024, 50
    scene = switching_scene(SOAK_ROWS, window=length)
    block = block_for(design_for(scene.samples, scene.threshold, length, hop, 16))
    lap = np.uint32(-(-SOAK_SNAPSHOTS // (laps * hop)) * hop).tobytes()
    harness = HARNESS % {"rows": SOAK_ROWS}
    with build_program("host", c_side(block).library(), harness).start() as program:
        program.exchange(block.input.words(scene.samples)[0].astype("<i2").tobytes(), 0)
        replies = np.array([np.frombuffer(program.exchange(lap, 8), "<u4") for _ in range(laps)])
    print(
        f"{replies[:, 0].sum()} of {laps} windows differ from a fresh start; "
        f"the last ends with snapshot {int(replies[-1, 1]) * hop:,}"
    )


if __name__ == "__main__":
    for part in [part for part in (agreement, soak) if part.__name__ in sys.argv] or (
        agreement,
        soak,
    ):
        part()
