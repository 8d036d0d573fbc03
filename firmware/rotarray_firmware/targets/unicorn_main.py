"""Runs a Cortex-M4 or RV32 program in Unicorn: `python unicorn_main.py PROGRAM [--count]`.

It serves the calls of runtime/system_calls.c on its own standard input and output.
"""

import os
import sys
from typing import Any

import unicorn
from elftools.elf.elffile import ELFFile
from unicorn import arm_const as arm
from unicorn import riscv_const as riscv

READ, WRITE, EXIT, COUNT = 63, 64, 93, 1000
PAGE = 0x1000
STACK_TOP, STACK_BYTES = 0x7000_0000, 1 << 20
THUMB_SVC, RISCV_ECALL = 2, 8


class Emulator:
    def __init__(self, path: str, counts: bool) -> None:
        with open(path, "rb") as file:  # noqa: PTH123
            elf = ELFFile(file)
            self._is_thumb = elf["e_machine"] == "EM_ARM"
            self._entry = elf["e_entry"]
            segments = [
                (s["p_vaddr"], s["p_memsz"], s.data()) for s in elf.iter_segments("PT_LOAD")
            ]
        if self._is_thumb:
            self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
            self._cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
            self._arguments = [getattr(arm, f"UC_ARM_REG_R{i}") for i in (0, 1, 2, 3)]
            self._cpu.reg_write(arm.UC_ARM_REG_SP, STACK_TOP)
        else:
            self._cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            self._arguments = [getattr(riscv, f"UC_RISCV_REG_A{i}") for i in (0, 1, 2, 7)]
            self._cpu.reg_write(riscv.UC_RISCV_REG_SP, STACK_TOP)
        self._load(segments)
        self._instructions = 0
        self._block_lengths: dict[int, int] = {}
        self._cpu.hook_add(unicorn.UC_HOOK_INTR, self._on_trap)
        if counts:
            # A hook on single instructions would miss those that an IT block skips.
            self._cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._on_block)

    def run(self) -> None:
        try:
            self._cpu.emu_start(self._entry, 0)
        except unicorn.UcError as error:
            sys.exit(f"The processor took a fault: {error}")

    def _load(self, segments: list[tuple[int, int, bytes]]) -> None:
        start = min(address for address, _, _ in segments) // PAGE * PAGE
        end = max(address + size for address, size, _ in segments)
        self._cpu.mem_map(start, -((start - end) // PAGE) * PAGE)
        self._cpu.mem_map(STACK_TOP - STACK_BYTES, STACK_BYTES)
        for address, _, data in segments:
            self._cpu.mem_write(address, data)

    def _on_block(self, cpu: Any, address: int, size: int, _: object) -> None:
        length = self._block_lengths.get(address)
        if length is None:
            length = _thumb_length(cpu.mem_read(address, size)) if self._is_thumb else size // 4
            self._block_lengths[address] = length
        self._instructions += length

    def _on_trap(self, cpu: Any, cause: int, _: object) -> None:
        descriptor, address, size, call = map(cpu.reg_read, self._arguments)
        if cause != (THUMB_SVC if self._is_thumb else RISCV_ECALL):
            sys.exit(f"The processor took exception {cause}.")
        if call == READ:
            data = os.read(descriptor, size)
            cpu.mem_write(address, data)
            result = len(data)
        elif call == WRITE:
            result = os.write(descriptor, cpu.mem_read(address, size))
        elif call == COUNT:
            result = self._instructions & 0xFFFFFFFF
        else:
            sys.exit(0 if call == EXIT else f"There is no system call {call}.")
        cpu.reg_write(self._arguments[0], result)


def _thumb_length(code: bytes) -> int:
    """Instructions in a run of Thumb code; the top five bits tell the 32-bit ones."""
    count = offset = 0
    while offset < len(code):
        offset += 4 if code[offset + 1] >> 3 >= 0b11101 else 2
        count += 1
    return count


if __name__ == "__main__":
    Emulator(sys.argv[1], "--count" in sys.argv[2:]).run()
