"""The generated files of a denoiser."""

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserPlan
from rotarray.blocks.denoiser.plan import GAIN_FRACTION, RATIO_BITS
from rotarray_codegen.templates import render
from rotarray_firmware.blocks.tracker import library as tracker
from rotarray_firmware.blocks.tracker.dialect import Dialect


def render_for(plan: DenoiserPlan, template: str, **context: object) -> str:
    """Render one of the denoiser's templates."""
    name = plan.design.name
    text = render(
        __package__,
        f"{template}.j2",
        c=Dialect(plan.tracker),
        plan=plan,
        name=name,
        NAME=name.upper(),
        ulv=plan.tracker.design.name,
        RATIO_BITS=RATIO_BITS,
        GAIN_FRACTION=GAIN_FRACTION,
        **context,
    )
    return text.strip() + "\n"


def library_files(plan: DenoiserPlan) -> dict[str, str]:
    """What goes into c/, by file name."""
    own = {f"{plan.design.name}.{kind}": render_for(plan, f"denoiser.{kind}") for kind in "hc"}
    return own | tracker.library_files(Dialect(plan.tracker))


def firmware_files(design: DenoiserDesign) -> dict[str, str]:
    """The library in c/ and its example in example/, by relative path."""
    plan = DenoiserPlan(design)
    return {
        **{f"c/{name}": text for name, text in library_files(plan).items()},
        **{f"example/{name}": render_for(plan, name) for name in ("main.c", "CMakeLists.txt")},
    }


def readme_section(design: DenoiserDesign) -> str:
    """The part of the generated README that is about C."""
    return render_for(DenoiserPlan(design), "readme.md")
