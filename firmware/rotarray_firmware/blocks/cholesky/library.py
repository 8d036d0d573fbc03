"""The Cholesky factorisation's C library."""

from rotarray.blocks.cholesky import plan as rules
from rotarray.blocks.cholesky.plan import CholeskyPlan
from rotarray_codegen.templates import render


def cholesky_files(name: str, plan: CholeskyPlan) -> dict[str, str]:
    """`name`.h, `name`.c and their private header, by file name."""
    templates = {".h": "cholesky.h", ".c": "cholesky.c", "_root.h": "root.h"}
    context = {"name": name, "NAME": name.upper(), "plan": plan, "rules": rules, "is_part": True}
    return {
        f"{name}{ending}": render(__package__, f"{template}.j2", rotator=rules.ROOT, **context)
        for ending, template in templates.items()
    }
