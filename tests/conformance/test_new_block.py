"""The contributor's page adds a block that passes the conformance suite."""

import re
import sys
from importlib import import_module, invalidate_caches
from pathlib import Path

from conformance import test_blocks
from support import block_table

PAGE = Path(__file__).parents[2] / "docs" / "new-block.md"


def test_the_pages_block_conforms(tmp_path, monkeypatch):
    text = PAGE.read_text("utf-8")
    for path, code in re.findall(r"^```\w+\n(?:#|//) (\S+)\n(.*?)^```", text, re.DOTALL | re.M):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(code, "utf-8")
    for folder in tmp_path.glob("*/*/blocks/slope"):
        (folder / "__init__.py").touch()
        blocks = import_module(f"{folder.parents[1].name}.blocks")
        monkeypatch.setattr(blocks, "__path__", [*blocks.__path__, str(folder.parent)])
    invalidate_caches()
    try:
        row = re.search(r'^"slope": .*', text, re.MULTILINE)[0]
        names = vars(import_module("rotarray.blocks.slope.block"))
        monkeypatch.setitem(block_table.STAGES, "slope", eval(f"{{{row}}}", names)["slope"])
        test_blocks.test_the_model_keeps_its_own_bound("slope")
        test_blocks.test_every_code_fits_its_format("slope")
        for engine in ("model", "reference"):
            test_blocks.test_results_do_not_depend_on_the_cuts("slope", engine)
        test_blocks.test_the_c_has_the_models_bits_with_no_warning_or_undefined_step("slope")
        test_blocks.test_the_verilog_is_lint_clean_and_has_the_models_bits_under_stalls(
            "slope", "icarus"
        )
    finally:
        for name in [name for name in sys.modules if ".blocks.slope" in name]:
            del sys.modules[name]
