"""The Cholesky factorisation's Verilog, one module a file."""

from rotarray.blocks.cholesky import plan as rules
from rotarray.blocks.cholesky.plan import CholeskyPlan
from rotarray_codegen.templates import render
from rotarray_hdl.blocks.cholesky import timing
from rotarray_hdl.blocks.covariance.sources import part_files
from rotarray_hdl.units import inverse_root_files
from rotarray_hdl.verilog import bits_for

_MODULES = ("product", "level", "pivot", "divide", "remainder")


def cholesky_files(name: str, plan: CholeskyPlan) -> dict[str, str]:
    """The module `name`, and those that it is built of."""
    context = {
        "name": name,
        "plan": plan,
        "rules": rules,
        "index_bits": bits_for(plan.triangle.words),
        "root_clocks": timing.ROOT_CLOCKS,
        "clocks": timing.period(plan),
    }
    templates = {name: "cholesky"} | {f"{name}_{module}": module for module in _MODULES}
    files = {
        f"rtl/{module}.v": render(__package__, f"{template}.v.j2", **context)
        for module, template in templates.items()
    }
    shared = part_files(name, "walk", "counter", "memory")
    return files | shared | inverse_root_files(name, rules.ROOT, splits_products=True)
