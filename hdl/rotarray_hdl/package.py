"""The Verilog's part of a generated folder."""

import sys
from pathlib import Path

from rotarray.block.contract import Block
from rotarray.blocks.table import block_for
from rotarray.design.schema import DesignFile
from rotarray.errors import RotarrayError
from rotarray_hdl.framing import design_side
from rotarray_hdl.integration import bench_files, integration_files, integration_section
from rotarray_hdl.integration.vhdl import component_package
from rotarray_hdl.integration.vivado import with_interfaces
from rotarray_hdl.simulators import run_bench_files
from rotarray_hdl.simulators.sources import read_benches, read_sources


def hdl_files(design: DesignFile | Block) -> dict[str, str]:
    """The Verilog, its benches and the files that other tools need, by relative path."""
    side = design_side(block_for(design))
    files = side.modules() | side.extras() | bench_files(side)
    tops = [f"rtl/{side.block.name}{suffix}.v" for suffix in ("", "_axil")]
    modules = {Path(path).stem: files[path] for path in tops if path in files}
    files |= {f"rtl/{top}.v": with_interfaces(text) for top, text in modules.items()}
    files[f"vhdl/{side.block.name}_pkg.vhd"] = component_package(side.block.name, modules)
    return files | integration_files(side, files)


def readme_section(design: DesignFile | Block) -> str:
    """The generated README's account of those files."""
    side = design_side(block_for(design))
    return f"{side.readme()}\n{integration_section(side)}"


def run_folder_benches(folder: Path, simulator: str = "verilator") -> int:
    """What an older folder's `tb/run.py` calls: print how the benches went; give a status."""
    try:
        passed = run_bench_files(read_sources(folder) | read_benches(folder), simulator)
    except RotarrayError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    print("\n".join(f"passed  {test}" for test in passed))
    return 0
