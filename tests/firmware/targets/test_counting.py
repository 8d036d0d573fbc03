"""The instruction counters, against loops whose length is known."""

import numpy as np
import pytest

from rotarray_firmware.targets import build_program
from rotarray_firmware.targets.measure import COUNTED_TARGETS

# Each pass is four instructions. On Arm one of them is skipped, which still counts.
LIBRARY = r"""
void spin(unsigned passes)
{
    char frame[1000];
    frame[0] = 0;
    __asm__ volatile("" : : "r"(frame) : "memory");
#if defined(__hexagon__)
    __asm__ volatile("1: {%0 = add(%0, #-1)}\n{r9 = #1}\n{p0 = cmp.gt(%0, #0)}\n{if (p0) jump 1b}"
                     : "+r"(passes) : : "p0", "r9");
#elif defined(__riscv)
    __asm__ volatile("1: addi %0, %0, -1\nnop\nnop\nbnez %0, 1b" : "+r"(passes));
#else
    __asm__ volatile("1: subs %0, #1\nit mi\naddmi.w %0, %0, #1\nbne 1b" : "+r"(passes) : : "cc");
#endif
}
"""

HARNESS = """
#include "target.h"
void spin(unsigned passes);
void target_main(void)
{
    for (uint32_t passes;;) {
        target_read(&passes, sizeof passes);
        target_begin_count();
        spin(passes);
        const uint32_t instructions = target_end_count();
        const uint32_t reply[2] = {instructions, target_stack_bytes()};
        target_write(reply, sizeof reply);
    }
}
"""


@pytest.mark.parametrize("target", COUNTED_TARGETS)
def test_counts_instructions_and_stack(target):
    passes = np.array([1, 10, 50_000], "<u4")
    with build_program(target, {"spin.c": LIBRARY}, HARNESS).start(counts=True) as process:
        reply = process.exchange(passes.tobytes(), 8 * len(passes))
    instructions, stack = np.frombuffer(reply, "<i4").reshape(-1, 2).T
    call = instructions - 4 * passes
    assert call.min() == call.max()
    assert 0 < call[0] <= 12
    assert 1000 <= stack[-1] <= 1040
