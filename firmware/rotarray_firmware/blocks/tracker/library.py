"""A tracker's C library."""

from rotarray_codegen.templates import render
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.routines import functions_of

_PRIVATE_HEADERS = ("words", "rotations", "kernels", "steps")


def render_for(dialect: Dialect, template: str, **context: object) -> str:
    """Render one of the tracker's templates."""
    plan = dialect.plan
    text = render(
        __package__,
        f"{template}.j2",
        c=dialect,
        plan=plan,
        design=plan.design,
        name=plan.design.name,
        NAME=plan.design.name.upper(),
        steps={step.name for step in plan.schedule.steps},
        **context,
    )
    return text.strip() + "\n"


def library_files(dialect: Dialect) -> dict[str, str]:
    """What goes into c/, by file name."""
    name = dialect.plan.design.name
    parts = [*_PRIVATE_HEADERS, *(header.name for header in dialect.tuned_headers)]
    if any(header.has_lanes for header in dialect.tuned_headers):
        parts.append("lanes")
    templates = {part: part if part in _PRIVATE_HEADERS else f"simd/{part}" for part in parts}
    return {
        f"{name}.h": render_for(dialect, "tracker.h"),
        f"{name}.c": render_for(dialect, "tracker.c", routines=functions_of(dialect.plan)),
        **{
            f"{name}_{part}.h": render_for(dialect, f"{template}.h", header=part)
            for part, template in templates.items()
        },
    }
