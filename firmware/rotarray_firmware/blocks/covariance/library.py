"""The covariance's C library."""

from typing import NamedTuple

from rotarray.blocks.covariance.plan import CovariancePlan
from rotarray_codegen.templates import render
from rotarray_firmware.blocks.tracker.tuning import FIXED_HEADERS

TUNED_SAMPLE_BITS = 16


class Tiles(NamedTuple):
    """A processor's version of the tiled loops."""

    name: str
    purpose: str
    condition: str
    """The compiler's feature macros that choose it."""
    target: str
    """A processor whose build uses it."""
    step: int
    alignment: int
    stack_bytes: int
    """What a chunk may take, unless one step needs more."""
    longest_chunk: int

    def chunk(self, plan: CovariancePlan) -> int:
        """Snapshots that are transposed at a time."""
        fitting = self.stack_bytes // (2 * plan.channels * plan.parts)
        wanted = min(fitting, self.longest_chunk, plan.hop + self.step - 1)
        return max(self.step, wanted - wanted % self.step)


def _tiles(name: str, purpose: str, *sizes: int) -> Tiles:
    shared = next(header for header in FIXED_HEADERS if header.name == name)
    return Tiles(name, purpose, shared.condition, shared.target, *sizes)


TILES = (
    _tiles("avx2", "in AVX2", 16, 32, 16384, 256),
    _tiles("neon", "in NEON", 8, 16, 16384, 256),
    _tiles("helium", "in Helium, for Cortex-M55 and M85", 16, 16, 2048, 128),
    _tiles("dsp", "with SMLALD, for Cortex-M4, M7 and M33", 16, 4, 2048, 128),
    Tiles("hexagon", "with Hexagon's vrmpyh", "defined(__hexagon__)", "hexagon", 8, 8, 2048, 128),
)


def sample_type(plan: CovariancePlan) -> str:
    return "int16_t" if plan.input.bits <= 16 else "int32_t"


def tiles_for(plan: CovariancePlan) -> tuple[Tiles, ...]:
    return TILES if plan.input.bits <= TUNED_SAMPLE_BITS else ()


def covariance_files(name: str, plan: CovariancePlan) -> dict[str, str]:
    """`name`.h, `name`.c and their private headers, by file name."""
    tuned = tiles_for(plan)

    def rendered(template: str, **context: object) -> str:
        text = render(
            __package__,
            f"{template}.j2",
            name=name,
            NAME=name.upper(),
            plan=plan,
            sample=sample_type(plan),
            product="int32_t" if plan.input.bits <= 16 else "int64_t",
            clips=plan.input.bits not in (16, 32),
            tuned=tuned,
            is_part=True,
            **context,
        )
        return text.strip() + "\n"

    files = {
        f"{name}.h": rendered("covariance.h"),
        f"{name}.c": rendered("covariance.c"),
        f"{name}_sums.h": rendered("sums.h"),
    }
    if tuned:
        files[f"{name}_tiles.h"] = rendered("tiles.h")
    for header in tuned:
        text = rendered(f"{header.name}.h", header=header, chunk=header.chunk(plan))
        files[f"{name}_{header.name}.h"] = text
    return files
