import codecs
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rotarray import Design, InputError, load_design
from rotarray.blocks.tracker.plan import Plan
from rotarray.design import design_text
from rotarray.design.messages import _fields
from support.tracker_designs import make_design

TEXT = """\
name = "array8"  # für Straße
algorithm = "surv"
channels = 8
complex = true
threshold = 0.9

[window]
kind = "sliding"
length = 32
"""
KEYS = [key for key, _ in _fields(Design, "")]


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("designs") / "design.toml"

    def from_data(data):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return load_design(path)

    from_data.folder = path.parent
    return from_data


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_end_gives_one_design(load, encoding, line_end):
    design = load(TEXT.replace("\n", line_end).encode(encoding))
    assert design == load(TEXT)
    assert (design.channels, design.threshold, design.window.length) == (8, 0.9, 32)


def test_a_written_design_loads_as_itself(load):
    design = make_design(channels=2, output="residual", **{"noise.factor": [[1, 0], [0.5, 2]]})
    assert load(design_text(design)) == design


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("channels", "chanels", "chanels is not a key. Did you mean channels?"),
        ("channels = 8", "channels = 65", "channels = 65 is not allowed. Give a whole number from"),
        ("channels = 8", 'channels = "8"', 'channels = "8" is not allowed'),
        ("threshold = 0.9", "", "threshold is missing"),
        ("0.9", "nan", "threshold = NaN is not allowed"),
        ("0.9", "0,9", "not valid TOML"),
        ("true", "True", "lower case"),
        ('"sliding"', '"hann"', 'Give "sliding" or "exponential"'),
        ("length = 32", "length = 32\nword_bits = 18", "Did you mean word_bits under [fixed]?"),
        ("length = 32", "length = 65537", "from 1 to 65536"),
        ("length = 32", "length = 32\nrefresh = 8", "Give at least 32, or 0"),
        ('"surv"', '"ulv"', 'Use algorithm = "surv"'),
        ("complex", "bands = 1025\ncomplex", "from 1 to 1024"),
        ("complex", "format = 2\ncomplex", "Upgrade rotarray"),
        ('"array8"', '"8 way"', "not an identifier"),
        ('"array8"', '"a*/b"', "not an identifier"),
        ('"array8"', '"static"', "reserved in C"),
        ('"array8"', '"stdint"', "reserved in C"),
        ('"array8"', '"module"', "Verilog keyword"),
    ],
)
def test_a_fault_is_named_with_its_cure(load, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(TEXT.replace(old, new))


def test_limits_on_size(load):
    with pytest.raises(InputError, match="over 1 MiB"):
        load(TEXT + "#" * 2**20)
    with pytest.raises(InputError, match="stored samples"):
        make_design(channels=64, bands=1024, **{"window.length": 65_536})


def test_a_noise_recording_gives_the_factor_of_its_covariance(load):
    random = np.random.default_rng(0)
    colour = np.tril(random.normal(size=(8, 8)), -1) * (0.3 + 0.2j) + np.eye(8)
    np.save(load.folder / "noise.npy", random.normal(size=(50_000, 8, 2)) @ [1, 1j] @ colour.T)
    shape = Plan(load(TEXT + '[noise]\nrecording = "noise.npy"')).noise_shape
    np.testing.assert_allclose(shape, colour * np.sqrt(8) / np.linalg.norm(colour), atol=0.02)


@pytest.mark.parametrize(
    ("factor", "message"),
    [([[1, 1], [0, 1]], "lower triangular"), ([[1, 0], [1, 0]], "singular"), ([[1]], "2 rows")],
)
def test_a_bad_noise_factor_is_refused(factor, message):
    with pytest.raises(InputError, match=message):
        make_design(channels=2, **{"noise.factor": factor})


def assert_usable(design):
    plan = Plan(design)
    assert 1 <= plan.threshold_code() <= plan.max_threshold_code <= plan.factor.max_code
    assert np.abs(plan.tables()).max() <= plan.basis.max_code
    assert plan.explain()


@given(st.integers(0, len(TEXT)), st.integers(0, 6), st.binary(max_size=6), st.booleans())
def test_damaged_text_gives_a_design_or_a_clear_error(load, at, cut, noise, marked):
    data = TEXT.encode()
    with suppress(InputError):
        assert_usable(load(codecs.BOM_UTF16_LE * marked + data[:at] + noise + data[at + cut :]))


SCALARS = st.integers(-2, 70) | st.integers() | st.floats() | st.booleans() | st.text(max_size=4)


@pytest.mark.parametrize("key", KEYS)
@given(value=SCALARS | st.lists(st.lists(SCALARS, max_size=2), max_size=2))
def test_any_value_gives_a_plan_or_a_clear_error(key, value):
    with suppress(InputError):
        assert_usable(make_design(channels=2).changed({key: value}))


def test_the_manual_lists_every_key():
    manual = (Path(__file__).parents[4] / "docs" / "reference" / "keys.md").read_text("utf-8")
    leaves = [key for key in KEYS if not any(other.startswith(f"{key}.") for other in KEYS)]
    assert [key for key in leaves if f"`{key}`" not in manual] == []
