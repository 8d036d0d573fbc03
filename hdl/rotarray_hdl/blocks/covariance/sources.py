"""The covariance's Verilog, one module a file."""

from rotarray.blocks.covariance.plan import CovariancePlan
from rotarray_codegen.templates import render


def part_files(name: str, *modules: str) -> dict[str, str]:
    """Modules that take all their sizes as parameters, such as `walk`, `counter` and `memory`."""
    return {
        f"rtl/{name}_{module}.v": render(__package__, f"{module}.v.j2", name=name)
        for module in modules
    }


def covariance_files(name: str, plan: CovariancePlan) -> dict[str, str]:
    """The module `name`, and those that it is built of."""
    modules = ["walk", "counter", "memory", "sum", "products", "reader"]
    if plan.hops > 1:
        modules.append("window")
    top = render(__package__, "covariance.v.j2", name=name, plan=plan)
    return {f"rtl/{name}.v": top} | part_files(name, *modules)
