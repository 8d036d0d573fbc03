"""The `[array]` table."""

import numpy as np
import pytest

from rotarray import InputError, load_design
from rotarray.design import design_text

HEAD = """
name = "finder"
algorithm = "surv"
channels = 3
complex = true
threshold = 0.5
window = { kind = "sliding", length = 8 }
[array]
"""


def load(folder, keys):
    (folder / "design.toml").write_text(HEAD + keys)
    return load_design(folder / "design.toml")


def test_a_gains_file_enters_the_responses_and_the_saved_design(tmp_path):
    (tmp_path / "gains.csv").write_text("real,imag\n1,0\n0,2\n-1,0\n")
    design = load(tmp_path, 'spacing = 0.5\ngains = "gains.csv"')
    assert np.allclose(design.array.responses([30], 3)[:, 0], [1, -2, 1])
    (tmp_path / "gains.csv").unlink()
    (tmp_path / "saved.toml").write_text(design_text(design))
    assert load_design(tmp_path / "saved.toml") == design


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("", "either spacing"),
        ("spacing = 0.5\npositions = [[0, 0], [1, 0], [0, 1]]", "not both"),
        ("positions = [[0, 0], [1, 0]]", "has 2 elements, but channels = 3. Give one"),
        ("positions = [[0, 0], [1], [0, 1]]", r"Write each as \[x, y\]"),
        ("positions = [[1, 1], [1, 1], [1, 1]]", "its own position"),
        ("spacing = 0.5\ngains = [[1, 0], [1, 0]]", "has 2 gains, but the array has 3"),
        ("spacing = 0.5\ngains = [[1, 0], [0, 0], [1, 0]]", "channel 2 of 3 a gain of zero"),
        ('spacing = 0.5\ngains = "absent.csv"', "cannot read the gains"),
    ],
)
def test_a_bad_array_names_its_cause(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, keys)
