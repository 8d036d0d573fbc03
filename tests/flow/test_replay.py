"""A generated bench's input, read back as a recording, gives the bench's expected output."""

import numpy as np
import pytest

from rotarray.design import design_text
from rotarray_flow import generate
from rotarray_flow.cli import main
from support.tracker_designs import make_design


@pytest.mark.filterwarnings("ignore::rotarray.errors.RotarrayWarning")  # The vectors clip.
@pytest.mark.parametrize("is_complex", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_track_on_the_benchs_samples_gives_its_ranks(tmp_path, monkeypatch, is_complex):
    monkeypatch.chdir(tmp_path)
    keys = {"full_scale": 3.3, "fixed.input_bits": 14, "window.length": 4}
    design = make_design(channels=3, complex=is_complex, **keys)
    (tmp_path / "d.toml").write_text(design_text(design))
    generate(design, "g")
    vectors = f"g/tb/{design.name}"
    assert main(["track", "d.toml", f"{vectors}_samples.hex", "--out", "t.npz"]) == 0
    expected = [int(line, 16) for line in (tmp_path / f"{vectors}_results.hex").read_text().split()]
    trace = np.load("t.npz")
    assert (trace["rank"] + 256 * trace["overflow"].astype(int)).tolist() == expected
    assert len(set(expected)) > 2
