"""What the first release wrote, which every later one must read and reproduce.

Never regenerate these fixtures: users keep golden vectors of their own.
"""

from pathlib import Path

import numpy as np
import pytest

from rotarray_flow import save_track

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format1"


@pytest.mark.filterwarnings("ignore:a value inside the tracker saturated")
@pytest.mark.parametrize("name", ["sliding", "exponential", "ulv", "cordic"])
def test_a_stored_design_gives_its_stored_bits(tmp_path, name):
    save_track(FORMAT_1 / f"{name}.toml", FORMAT_1 / "recording.npy", tmp_path / "t.npz", every=16)
    with np.load(FORMAT_1 / f"{name}.npz") as stored, np.load(tmp_path / "t.npz") as fresh:
        assert {"format", "rank", "overflow", "at", "basis", "factor"} <= set(stored)
        for key in stored:
            np.testing.assert_array_equal(fresh[key], stored[key], err_msg=key, strict=True)
