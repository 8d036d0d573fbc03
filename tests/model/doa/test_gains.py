import numpy as np
import pytest

from rotarray.doa.gains import read_gains, write_gains
from rotarray.errors import InputError


def test_every_digit_comes_back(tmp_path):
    gains = np.random.default_rng(0).normal(size=10).view(complex)
    write_gains(tmp_path / "gains.csv", gains)
    np.testing.assert_array_equal(read_gains(tmp_path / "gains.csv", 5), gains)


@pytest.mark.parametrize(
    "text", ["\ufeffReal,Imag\r\n1,0\r\n0.5,-1\r\n", "# bench 2\n1 0\n\n0.5;-1", "1\n(0.5-1j)\n"]
)
def test_files_from_other_programs(tmp_path, text):
    (tmp_path / "gains.csv").write_text(text, "utf-8")
    assert read_gains(tmp_path / "gains.csv", 2).tolist() == [1, 0.5 - 1j]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "0 gains"),
        ("1,0\n1,0\n1,0\n", "3 gains, but the array has 2"),
        ("1,0\n0,0\n", "channel 2 of 2 a gain of zero"),
        ("0,0\n0,0\n", "zero"),
        ("1,0\nnan,0\n", "NaN"),
        ("gain_db,degrees\n0,0\n3,90\n", "line 1"),
        ("1,0\n1,2,3\n", "line 2"),
        (None, "cannot read"),
    ],
)
def test_bad_files_are_named(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "gains.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        read_gains(tmp_path / "gains.csv", 2)
