import subprocess
import sys

import numpy as np
import pytest
import soundfile
from cyclopts import App
from numpy.testing import assert_array_equal

from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import ReadOptions, as_recording, open_recording
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles

pytestmark = pytest.mark.filterwarnings("error")

SIGNAL = np.random.default_rng(1).integers(-99, 99, (50, 4)) / 128


@pytest.fixture
def saved(tmp_path):
    def save(values, channels=None, is_complex=None, **options):
        np.save(tmp_path / "r.npy", values)
        return open_recording(
            tmp_path / "r.npy", ReadOptions(**options), channels=channels, is_complex=is_complex
        )

    return save


def test_blocks_are_fresh_whole_and_contiguous(saved):
    values = np.tile(SIGNAL, (3000, 1))
    recording = saved(np.asfortranarray(values))
    for size in (999, 70001, 10**9):
        blocks = list(recording.blocks(size))
        assert all(len(block) == size for block in blocks[:-1])
        assert all(block.flags.c_contiguous and block.flags.writeable for block in blocks)
        assert_array_equal(np.concatenate(blocks), values)
    assert_array_equal(recording.excerpt(5, 9).read(), SIGNAL[5:9])


def test_a_transposed_matrix(saved):
    for channels in (4, None):
        with pytest.warns(RotarrayWarning, match="--channels-in"):
            assert_array_equal(saved(SIGNAL.T, channels).read(), SIGNAL)
    assert_array_equal(saved(SIGNAL.T, channels_in="rows").read(), SIGNAL)
    assert saved(SIGNAL.T, channels_in="columns").channels == 50
    assert saved(SIGNAL[:2], 4).samples == 2
    assert_array_equal(saved(SIGNAL.T[:1]).read(), SIGNAL[:, :1])


def test_iq_columns(saved):
    assert_array_equal(saved(SIGNAL, iq="pairs").read(), SIGNAL[:, ::2] + 1j * SIGNAL[:, 1::2])
    assert_array_equal(saved(SIGNAL, iq="halves").read(), SIGNAL[:, :2] + 1j * SIGNAL[:, 2:])
    assert saved(SIGNAL, 4, True).read().dtype == np.complex128


def test_time_range(saved):
    assert_array_equal(
        saved(SIGNAL, start="10ms", stop="0.03s", sample_rate=1e3).read(), SIGNAL[10:30]
    )


@pytest.mark.parametrize(
    ("values", "arguments", "message"),
    [
        (SIGNAL, {"channels": 3}, "has 4 channels of 50 samples, but the design has 3"),
        (SIGNAL * 1j, {"is_complex": False}, "complex = true"),
        (SIGNAL[:0], {}, "empty"),
        (np.zeros((2, 3, 4)), {}, "3 dimensions"),
        (
            np.where(np.arange(200).reshape(50, 4) == 29, np.inf, 0),
            {},
            "infinity in row 8, channel 2",
        ),
        (np.array([1, complex(0, np.nan)]), {}, "NaN in row 2"),
    ],
)
def test_files_and_arrays_get_the_same_checks(saved, values, arguments, message):
    with pytest.raises(InputError, match=message):
        saved(values, **arguments).read()
    with pytest.raises(InputError, match=message):
        as_recording(values, **arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "0-2"}, "from 1 to 4"),
        ({"columns": "1-3", "iq": "pairs"}, "even number"),
        ({"start": "1s"}, "--sample-rate"),
        ({"start": "1.5"}, "such as 1.5s"),
        ({"start": 50}, "leave none"),
        ({"sample_rate": float("nan")}, "above 0"),
        ({"iq": "yes"}, "pairs, halves"),
    ],
)
def test_bad_options(saved, options, message):
    with pytest.raises(InputError, match=message):
        saved(SIGNAL, **options)


def test_one_file_per_channel(tmp_path):
    paths = [tmp_path / f"{k}.wav" for k in range(4)]
    for path, channel in zip(paths, SIGNAL.T, strict=True):
        soundfile.write(path, channel, 8000)
    assert_array_equal(open_recording(paths, channels=4).read(), SIGNAL)
    soundfile.write(paths[2], SIGNAL[:40, 2], 8000)
    with pytest.raises(InputError, match="--stop 40"):
        open_recording(paths)
    assert_array_equal(open_recording(paths, ReadOptions(stop=40)).read(), SIGNAL[:40])
    soundfile.write(paths[2], SIGNAL[:, 2], 16000)
    with pytest.raises(InputError, match="16000 Hz"):
        open_recording(paths)


def test_the_options_become_flags():
    app = App(result_action="return_value")

    @app.default
    def command(recording: RecordingFiles, *, reading: ReadFlags = None):
        return [path.name for path in recording], reading

    assert app(["a", "b", "--start", "1s", "--raw-channels", "2"]) == (
        ["a", "b"],
        ReadOptions(start="1s", raw_channels=2),
    )


def test_the_flags_load_no_numpy():
    script = "import sys, rotarray_flow.cli.reading; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
