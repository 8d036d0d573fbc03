"""From a design of any kind to its output folder."""

from pathlib import Path

from rotarray.blocks.tracker.plan import Derived
from rotarray.support.files import FileName
from rotarray.support.guard import guarded
from rotarray_codegen.folder import write_folder
from rotarray_flow.kinds import AnyDesign, kind_of, load_any_design


@guarded
def generate(design: FileName | AnyDesign, out: FileName) -> list[Path]:
    """Write the C, the Verilog, their benches and a README into `out`; return the files' paths.

    Files of an earlier run are replaced or removed. Edited files and other files never are.
    """
    loaded = load_any_design(design)
    return write_folder(Path(out), kind_of(loaded).generated_files(loaded))


def explain(design: FileName | AnyDesign) -> list[Derived]:
    """Each width and constant that follows from a design, as its name, value and reason."""
    loaded = load_any_design(design)
    return kind_of(loaded).explain(loaded)
