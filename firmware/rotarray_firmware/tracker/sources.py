"""The generated files of a tracker."""

from rotarray.design import Design
from rotarray.plan import Plan
from rotarray_codegen.templates import render
from rotarray_firmware.tracker.dialect import Dialect
from rotarray_firmware.tracker.routines import functions_of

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
    return {
        f"{name}.h": render_for(dialect, "tracker.h"),
        f"{name}.c": render_for(dialect, "tracker.c", routines=functions_of(dialect.plan)),
        **{f"{name}_{part}.h": render_for(dialect, f"{part}.h") for part in _PRIVATE_HEADERS},
    }


def firmware_files(design: Design) -> dict[str, str]:
    """The library in c/ and its examples in example/, by relative path."""
    dialect = Dialect(Plan(design))
    return {
        **{f"c/{name}": text for name, text in library_files(dialect).items()},
        **{f"example/{name}": render_for(dialect, name) for name in ("main.c", "CMakeLists.txt")},
    }


def readme_section(design: Design) -> str:
    """The part of the generated README that is about C."""
    return render_for(Dialect(Plan(design)), "readme.md")
