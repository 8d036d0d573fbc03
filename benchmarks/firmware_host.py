"""Time the generated C on this machine against an eigendecomposition for each snapshot.

Complex sliding SURV at rank 3, with a window of twice the channel count and the default refresh.
The baseline is `numpy.linalg.eigh` on a batch of covariance matrices that are already formed. Both
are CPU time on one thread, interleaved, best of 7. `--quick` leaves out the portable C.

Run: python benchmarks/firmware_host.py [--quick]
"""

import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.fixed.formats import split_parts
from rotarray.scenes import switching_scene
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.targets import build_program

RANK = 3
ROUNDS = 7
CHANNELS = (8, 16, 32, 64)
FIXED, FLOAT = {"fixed.word_bits": 32}, {"firmware.arithmetic": "float32"}
BUILDS = {
    "32-bit": (FIXED, "host"),
    "float32": (FLOAT, "host"),
    "32-bit, portable": (FIXED, "portable"),
}

HARNESS = """
#include <time.h>
#include "target.h"
#include "timed.h"

static timed_t tracker;
static timed_sample_t snapshots[%(count)d][TIMED_CHANNELS];

void target_main(void)
{
    target_read(snapshots, sizeof snapshots);
    timed_init(&tracker);
    for (char go;;) {
        target_read(&go, 1);
        double seconds_and_rank[2] = {0, 0};
        const clock_t start = clock();
        for (int t = 0; t < %(count)d; t++) {
            timed_push(&tracker, snapshots[t]);
            seconds_and_rank[1] += timed_get_rank(&tracker);
        }
        seconds_and_rank[0] = (double)(clock() - start) / CLOCKS_PER_SEC;
        target_write(seconds_and_rank, sizeof seconds_and_rank);
    }
}
"""


def start_tracker(design: Design, target: str, samples: np.ndarray):
    """A process that tracks all of `samples` each time that it is asked."""
    dialect = Dialect(Plan(design))
    words = split_parts(samples, 2)
    if not dialect.is_float:
        words = dialect.plan.input.quantise(words)[0]
    harness = HARNESS % {"count": len(samples)}
    process = build_program(target, library_files(dialect), harness).start()
    process.exchange(words.astype(dialect.sample.dtype).tobytes() + b"!", 16)
    return process


def measure(channels: int, builds: dict) -> list[float]:
    """Seconds a snapshot: of `eigh`, and then of each build."""
    window, count = 2 * channels, 16 * 8192 // channels
    scene = switching_scene(count, channels=channels, window=window, sources=(RANK,), snr_db=20)
    keys = {"name": "timed", "algorithm": "surv", "channels": channels, "complex": True}
    keys |= {"threshold": scene.threshold, "window": {"kind": "sliding", "length": window}}
    design = Design.from_dict(keys)
    windows = np.lib.stride_tricks.sliding_window_view(scene.samples, window, axis=0)
    windows = windows[: 100_000 // channels**2]
    covariances = windows @ windows.conj().swapaxes(1, 2)
    trackers = [
        start_tracker(design.changed(changes), target, scene.samples)
        for changes, target in builds.values()
    ]
    timings = []
    for _ in range(ROUNDS):
        start = time.process_time()
        np.linalg.eigh(covariances)
        timings.append([(time.process_time() - start) / len(covariances)])
        for tracker in trackers:
            seconds, rank = np.frombuffer(tracker.exchange(b"!", 16)) / count
            assert abs(rank - RANK) < 0.01, f"the mean rank is {rank}"
            timings[-1].append(seconds)
    for tracker in trackers:
        tracker.close()
    return np.min(timings, axis=0).tolist()


def main() -> None:
    builds = dict(list(BUILDS.items())[: 2 if "--quick" in sys.argv else None])
    print(f"| Channels | `eigh` | {' | '.join(builds)} |\n|---|---|" + "---|" * len(builds))
    rows = []
    for channels in CHANNELS:
        baseline, *ours = measure(channels, builds)
        cells = [f"{1e6 * seconds:.3g} µs ({baseline / seconds:.0f}×)" for seconds in ours]
        print(f"| {channels} | {1e6 * baseline:.3g} µs | {' | '.join(cells)} |", flush=True)
        rows.append(ours)
    powers = np.log(np.divide(rows[-1], rows[0])) / np.log(CHANNELS[-1] / CHANNELS[0])
    print(f"| Growth, 8 to 64 | | {' | '.join(f'm^{power:.2f}' for power in powers)} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
