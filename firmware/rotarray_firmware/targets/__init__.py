"""Build any C library for a processor, run it there, and measure it.

    program = build_program("cortex-m4", {"x.c": ..., "x.h": ...}, harness)
    with program.start(counts=True) as process:
        reply = process.exchange(request, reply_size)
    program.footprint().code_bytes

The harness is C that defines `target_main` and uses what runtime/target.h declares: it reads
requests, calls the library, counts instructions and writes replies. All targets are little-endian.
"""

from rotarray_firmware.targets.catalogue import TARGETS, Target
from rotarray_firmware.targets.process import Process
from rotarray_firmware.targets.program import Footprint, Program, build_program, read_library

__all__ = ["TARGETS", "Footprint", "Process", "Program", "Target", "build_program", "read_library"]
