"""The bound for any block."""

from functools import cache

from rotarray.block.contract import Block
from rotarray_codegen.templates import render
from rotarray_firmware.bound.calls import longest_call
from rotarray_firmware.bound.code import Decoder, Image, NoBoundError
from rotarray_firmware.bound.riscv import RiscV
from rotarray_firmware.side import c_side
from rotarray_firmware.targets import Program, Target, build_program
from rotarray_firmware.targets.catalogue import require_extra


def inputs_per_call(block: Block) -> int:
    """One, or where a call takes a block of any length, those from one result to the next."""
    results = block.outputs[0]
    return results.every * results.bands if c_side(block).takes_blocks else 1


def bound_instructions(block: Block, target: Target) -> int:
    """No call takes more, whatever the data and the controls; or else raise `NoBoundError`."""
    if target.emulator not in ("unicorn", "qemu-system-arm"):
        raise NoBoundError("only Cortex-M and RV32 code can be read")
    side = c_side(block)
    context = {"side": side, "block": block, "name": block.name, "inputs": inputs_per_call(block)}
    program = build_program(target, side.files(), render(__package__, "step.c.j2", **context))
    return _bound(program, side.takes_blocks)


@cache
def _bound(program: Program, takes_blocks: bool) -> int:
    require_extra("elftools")
    image = Image(program.folder / "program")
    return longest_call(image, _decoder(image, program.target), takes_blocks=takes_blocks)


def _decoder(image: Image, target: Target) -> Decoder:
    if image.machine == "EM_RISCV":
        return RiscV(image)
    require_extra("capstone")
    from rotarray_firmware.bound.helium import Helium
    from rotarray_firmware.bound.thumb import Thumb

    return Thumb(image) if target.emulator == "unicorn" else Helium(image)
