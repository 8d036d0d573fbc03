"""A hopping design's C beside the block baseline: a float covariance and an eigensolver a hop.

The switching scene at 10 dB, length and hop 256, 16-bit input and 18-bit words. On the host the
baseline is NumPy on complex64 that is already in memory, batched, on one thread; both are CPU time,
interleaved, best of 7. On the Cortex-M4 it is block_baseline.c, and both are instructions.

Run: python benchmarks/hopping_speed.py [host] [processors] [svd]
"""

import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray import Design
from rotarray.blocks.table import block_for
from rotarray.scenes import Scene, switching_scene
from rotarray_firmware.cost import processor_cost
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import build_program
from rotarray_firmware.targets.measure import COUNTED_TARGETS

HOP = 256
ROUNDS = 7
BATCH = 64
"""Windows in one call of the baseline, so that they stay in the cache."""

HARNESS = """
#include <time.h>
#include "target.h"
#include "timed.h"

static timed_t state;
static timed_sample_t blocks[%(windows)d][TIMED_HOP * TIMED_CHANNELS];

void target_main(void)
{
    target_read(blocks, sizeof blocks);
    timed_init(&state);
    for (char go;;) {
        static double seconds_and_ranks[1 + %(windows)d];
        target_read(&go, 1);
        const clock_t start = clock();
        for (int i = 0; i < %(windows)d; i++) {
            timed_push_block(&state, blocks[i], TIMED_HOP);
            seconds_and_ranks[1 + i] = timed_get_rank(&state);
        }
        seconds_and_ranks[0] = (double)(clock() - start) / CLOCKS_PER_SEC;
        target_write(seconds_and_ranks, sizeof seconds_and_ranks);
    }
}
"""


def case(algorithm: str, windows: int, channels: int, is_complex: bool) -> tuple[Scene, Design]:
    scene = switching_scene(windows * HOP, channels=channels, window=HOP, is_complex=is_complex)
    keys = {"name": "timed", "algorithm": algorithm, "channels": channels, "complex": is_complex}
    keys |= {"threshold": scene.threshold, "window": {"kind": "hopping", "length": HOP}}
    return scene, Design.from_dict(keys | {"fixed": {"word_bits": 18}})


def numpy_ranks(windows: np.ndarray, threshold: float) -> np.ndarray:
    ranks = []
    for first in range(0, len(windows), BATCH):
        batch = windows[first : first + BATCH]
        powers = np.linalg.eigh(batch.swapaxes(1, 2) @ batch.conj()).eigenvalues
        ranks.append((powers > threshold**2).sum(axis=1))
    return np.concatenate(ranks)


def host(algorithm: str) -> None:
    print("| Complex channels | Block baseline | Tuned C | Portable C |\n|---|---|---|---|")
    for channels in (4, 8, 16, 32, 64):
        count = 8192 // channels
        scene, design = case(algorithm, count, channels, is_complex=True)
        block, size = block_for(design), 8 * (1 + count)
        windows = scene.samples.astype(np.complex64).reshape(count, HOP, channels)
        codes = block.input.words(scene.samples)[0].astype("<i2")
        programs = [
            build_program(target, c_side(block).library(), HARNESS % {"windows": count}).start()
            for target in ("host", "portable")
        ]
        for program in programs:
            program.exchange(codes.tobytes() + b"!", size)
        timings = []
        for _ in range(ROUNDS):
            start = time.process_time()
            ranks = numpy_ranks(windows, scene.threshold)
            timings.append([time.process_time() - start])
            for program in programs:
                reply = np.frombuffer(program.exchange(b"!", size))
                assert (reply[1:] == ranks).mean() > 0.98, "the two count differently"
                timings[-1].append(reply[0])
        for program in programs:
            program.close()
        baseline, *ours = 1e9 * np.min(timings, axis=0) / (count * HOP)
        cells = " | ".join(f"{own:.3g} ns ({baseline / own:.1f}×)" for own in ours)
        print(f"| {channels} | {baseline:.3g} ns | {cells} |", flush=True)


def baseline_instructions(scene: Scene) -> float:
    """For one snapshot on the Cortex-M4. Its answers are held to NumPy's."""
    source = f"#define HOP {HOP}\n" + Path(__file__).with_name("block_baseline.c").read_text(
        "utf-8"
    )
    windows = scene.samples.reshape(-1, HOP, 8)
    request = np.float32(32768 * scene.threshold).tobytes()
    request += np.round(32768 * windows).astype("<i2").tobytes()
    record = np.dtype([("rank", "<u4"), ("count", "<u4"), ("vectors", "<f4", (8, 8))])
    with build_program("cortex-m4", {}, source).start(counts=True) as program:
        reply = np.frombuffer(program.exchange(request, len(windows) * record.itemsize), record)
    assert (reply["rank"] == numpy_ranks(windows, scene.threshold)).all()
    turned = windows @ reply["vectors"].swapaxes(1, 2)
    turned /= np.linalg.norm(turned, axis=1, keepdims=True)
    assert np.abs(turned.swapaxes(1, 2) @ turned - np.eye(8)).max() < 2e-3
    return float(reply["count"].mean() / HOP)


def processors(algorithm: str) -> None:
    print(f"| 8 channels | {' | '.join(COUNTED_TARGETS)} |\n|---|" + "---|" * len(COUNTED_TARGETS))
    for is_complex in (False, True):
        scene, design = case(algorithm, 16, 8, is_complex)
        costs = [processor_cost(design, target, scene.samples) for target in COUNTED_TARGETS]
        cells = " | ".join(f"{cost.instructions_per_snapshot:.0f}" for cost in costs)
        print(f"| {'Complex' if is_complex else 'Real'} | {cells} |", flush=True)
        print(f"  {costs[0]}", file=sys.stderr)
    scene, _ = case(algorithm, 16, 8, is_complex=False)
    print(f"The block baseline, real, on the cortex-m4: {baseline_instructions(scene):.0f}")


if __name__ == "__main__":
    parts = [part for part in (host, processors) if part.__name__ in sys.argv]
    with threadpool_limits(1):
        for part in parts or (host, processors):
            part("svd" if "svd" in sys.argv else "surv")
