"""A bare-metal project for each Cortex-M board."""

from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.golden import golden_vectors
from rotarray_firmware.side import CSide
from rotarray_firmware.targets import TARGETS
from rotarray_firmware.targets.boards import BOARDS

_LONGEST_TICK = 1 << 24


def board_files(side: CSide, dialect: Dialect) -> dict[str, str]:
    """By path from example/."""
    files = {"cortex-m/main.c": side.render_outer("board/main.c", cycles=_ample_cycles(dialect))}
    golden = golden_vectors(dialect, side.outer.block.design)
    files["cortex-m/golden.h"] = side.render_outer("board/golden.h", golden=golden)
    for board in BOARDS:
        for name, text in board.files().items():
            files[f"{board.machine if name == 'board.ld' else 'cortex-m'}/{name}"] = text
        flags = " ".join(TARGETS[board.target].flags[:3])
        makefile = side.render_outer("board/Makefile", board=board, zig_flags=flags)
        files[f"{board.machine}/Makefile"] = makefile
    return files


def _ample_cycles(dialect: Dialect) -> int:
    """A sample period that leaves a Cortex-M4 idle for most of the time."""
    plan = dialect.plan
    pairs = plan.rotations_per_entry * (plan.channels + 4) ** 2 // 2
    return min(pairs * plan.parts**2 * (1000 if dialect.rotator == "cordic" else 50), _LONGEST_TICK)
