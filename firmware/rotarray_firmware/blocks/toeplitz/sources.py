"""The Toeplitz array's generated C."""

from rotarray.blocks.toeplitz.design import ToeplitzDesign
from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.blocks.toeplitz.recursion import OVERFLOW, SINGULAR
from rotarray_codegen.templates import render


def storage_bits(plan: ToeplitzPlan) -> int:
    """The width of the C type that holds a word."""
    return 16 if plan.word.bits <= 16 else 32


def render_for(plan: ToeplitzPlan, template: str) -> str:
    name = plan.design.name
    text = render(
        __package__,
        f"{template}.j2",
        plan=plan,
        rotator=plan.rotator,
        name=name,
        NAME=name.upper(),
        storage_bits=storage_bits(plan),
        flags={"OVERFLOW": OVERFLOW, "SINGULAR": SINGULAR},
    )
    return text.strip() + "\n"


def library_files(plan: ToeplitzPlan) -> dict[str, str]:
    """What goes into c/, by file name."""
    name = plan.design.name
    return {
        f"{name}.h": render_for(plan, "array.h"),
        f"{name}.c": render_for(plan, "array.c"),
        f"{name}_root.h": render_for(plan, "root.h"),
    }


def firmware_files(design: ToeplitzDesign) -> dict[str, str]:
    """The library in c/ and its example in example/, by relative path."""
    plan = ToeplitzPlan(design)
    files = {f"c/{name}": text for name, text in library_files(plan).items()}
    return files | {"example/main.c": render_for(plan, "main.c")}


def readme_section(design: ToeplitzDesign) -> str:
    """The part of the generated README that is about C."""
    return render_for(ToeplitzPlan(design), "readme.md")
