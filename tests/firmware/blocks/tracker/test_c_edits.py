"""`verify` finds an edit to a kernel that the host does not compile."""

import pytest

from rotarray_flow import verify
from support.c_designs import slow_unless, write_library
from support.tracker_designs import make_design


@pytest.mark.parametrize(
    ("header", "old", "new", "engine"),
    [
        slow_unless(True, "words", "count += width", "count += width / 2", "c-portable"),
        slow_unless(True, "helium", "{1, 0, CHANNELS + 1,", "{0, 1, CHANNELS + 1,", "cortex-m55"),
        slow_unless(False, "dsp", "-r.s", "r.s", "cortex-m4"),
        slow_unless(False, "neon", "vrshrn_n", "vshrn_n", "cortex-a"),
    ],
)
def test_an_edit_brings_in_the_build_that_compiles_it(tmp_path, header, old, new, engine):
    design = make_design(complex=False)
    write_library(design, tmp_path)
    path = tmp_path / "c" / f"tracker_{header}.h"
    path.write_text(path.read_text().replace(old, new))
    checks = verify(design, folder=tmp_path, engines=["c"]).checks
    failed = [check.name for check in checks if check.status == "failed"]
    assert f"{engine} against the model" in failed
