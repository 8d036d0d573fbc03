"""The integration files."""

from collections.abc import Collection

from rotarray_codegen.templates import render
from rotarray_hdl.integration.benches import plain_bench_inputs
from rotarray_hdl.side import VerilogSide

CLOCK_MHZ = 80
"""Where the constraint starts; users put in their own clock."""


def integration_files(side: VerilogSide, paths: Collection[str]) -> dict[str, str]:
    """A file list, a FuseSoC core and constraints for a folder with these files."""
    name, sources = side.block.name, sorted(path for path in paths if path.startswith("rtl/"))
    vectors = [path for path in paths if path.endswith(".hex")]
    context = {"name": name, "sources": sources, "vectors": vectors, "mhz": CLOCK_MHZ}
    return {
        f"{name}.f": "".join(f"{path}\n" for path in sources),
        f"{name}.core": render(__package__, "core.j2", **context),
        f"constraints/{name}.sdc": render(__package__, "sdc.j2", **context),
        f"constraints/{name}.lpf": render(__package__, "lpf.j2", **context),
    }


def integration_section(side: VerilogSide) -> str:
    """The generated README's section on these files."""
    context = {"name": side.block.name, "side": side, "count": plain_bench_inputs(side)}
    return render(__package__, "readme.md.j2", mhz=CLOCK_MHZ, **context)
