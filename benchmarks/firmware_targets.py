"""Count the generated C's instructions and bytes on each emulated processor.

The design is 8 channels with a window of 32, on 544 snapshots of the switching scene.

Run: python benchmarks/firmware_targets.py
"""

from functools import cache

import numpy as np

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.scenes import switching_scene
from rotarray_firmware import ProcessorCost, processor_cost
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.targets import build_program
from rotarray_firmware.targets.measure import COUNTED_TARGETS

BASE = Design.from_dict(
    {"name": "counted", "algorithm": "surv", "channels": 8, "threshold": 1.0}
    | {"window": {"kind": "sliding", "length": 32}, "fixed": {"word_bits": 32}}
)
SHORT, FLOAT = {"fixed.word_bits": 16}, {"firmware.arithmetic": "float32"}
COMPLEX, EXPONENTIAL = {"complex": True}, {"window.kind": "exponential"}
ULV = EXPONENTIAL | {"algorithm": "ulv"}
DESIGNS = {
    "Sliding SURV, real, 32 bits": {},
    "Sliding SURV, real, 16 bits": SHORT,
    "Sliding SURV, real, float32": FLOAT,
    "Sliding SURV, complex, 32 bits": COMPLEX,
    "Sliding SURV, complex, 16 bits": COMPLEX | SHORT,
    "Exponential SURV, real, 32 bits": EXPONENTIAL,
    "ULV, real, 32 bits": ULV,
    "ULV, real, 16 bits": ULV | SHORT,
    "ULV, complex, 32 bits": ULV | COMPLEX,
}

# Each loop runs over 8 pairs and over 64; the difference is what 56 pairs take.
LOOPS = """
#include "counted_kernels.h"
#include "target.h"

static Number matrix[CHANNELS][CHANNELS];
static int overflow;

__attribute__((noinline)) void columns(Number *first, Number *second, int count, Rotation r)
{
    rotate(first, second, CHANNELS - count, r%(limit)s);
}

__attribute__((noinline)) void rows(Number factor[][CHANNELS], int count, Rotation r)
{
    rotate_across(factor, count - 2, r%(limit)s);
}

void target_main(void)
{
    for (int32_t count;;) {
        uint32_t instructions[2];
        Norm norm;
        target_read(&count, sizeof count);
        const Rotation r = make_rotation(real_number(count), real_number(count + 9), &norm);
        target_begin_count();
        columns(matrix[0], matrix[1], count, r);
        instructions[0] = target_end_count();
        target_begin_count();
        rows(matrix, count, r);
        instructions[1] = target_end_count();
        target_write(instructions, sizeof instructions);
    }
}
"""


@cache
def on_scene(design: Design, target: str) -> ProcessorCost:
    scene = switching_scene(544, channels=design.channels, is_complex=design.complex)
    design = design.changed({"threshold": scene.threshold})
    return processor_cost(design, target, scene.samples, bounds=False)


def mean_and_worst(changes: dict, target: str) -> str:
    cost = on_scene(BASE.changed(changes), target)
    return f"{cost.instructions_per_snapshot:,.0f} ({cost.worst_instructions:,})"


def per_pair(design: Design, target: str) -> str:
    dialect = Dialect(Plan(design.changed({"channels": 64})))
    headers = {name: text for name, text in library_files(dialect).items() if name.endswith(".h")}
    harness = LOOPS % {"limit": ", FACTOR_BITS, &overflow" if dialect.saturates else ""}
    with build_program(target, headers, harness).start(counts=True) as process:
        reply = process.exchange(np.array([8, 64], "<i4").tobytes(), 16)
    few, many = np.frombuffer(reply, "<i4").reshape(2, 2)
    return "{:.1f}, {:.1f}".format(*(many - few) / 56)


def table(title: str, columns: tuple[str, ...], rows) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|" + "---|" * len(columns))
    for name, cells in rows:
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    def counts(changes: dict) -> list[str]:
        return [
            "no FPU" if changes == FLOAT and target == "rv32" else mean_and_worst(changes, target)
            for target in COUNTED_TARGETS
        ]

    table("Mean (worst)", COUNTED_TARGETS, ((name, counts(DESIGNS[name])) for name in DESIGNS))

    costs = [on_scene(BASE, target) for target in COUNTED_TARGETS]
    sizes = {
        "Code": [f"{cost.code_bytes:,}" for cost in costs],
        "RAM": [f"{cost.ram_bytes:,}" for cost in costs],
        "Stack": [f"{cost.stack_bytes:,}" for cost in costs],
        "Library calls": [", ".join(cost.calls) or "none" for cost in costs],
    }
    table("Bytes", COUNTED_TARGETS, sizes.items())

    words = {"16 bits": SHORT, "32 bits": {}, "float32": FLOAT}
    loops = (
        (target, [per_pair(BASE.changed(changes), target) for changes in words.values()])
        for target in COUNTED_TARGETS[:2]
    )
    table("One real pair: columns, rows", tuple(words), loops)

    channels = (8, 16, 32, 64)
    grown = [on_scene(BASE.changed({"channels": m}), "cortex-m55") for m in channels]
    cells = [f"{cost.instructions_per_snapshot:,.0f}" for cost in grown]
    table("Channels", tuple(map(str, channels)), [("cortex-m55", cells)])


if __name__ == "__main__":
    main()
