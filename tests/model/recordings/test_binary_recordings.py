import json
import shutil
import tarfile
import tracemalloc
import warnings

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from rotarray.errors import InputError
from rotarray.recordings import ReadOptions, open_recording

WORDS = np.random.default_rng(1).integers(-32768, 32768, (50, 4)).astype("<i2")
SIGNAL = WORDS / 32768
IQ = SIGNAL.view(complex)


def read(path, **options):
    return open_recording(path, ReadOptions(**options)).read()


def write_sigmf(folder, data, datatype, channels, captures=(), **extra):
    overall = {"datatype": datatype, "num_channels": channels, "sample_rate": 8000, **extra}
    meta = {"global": {f"core:{k}": v for k, v in overall.items()}, "captures": list(captures)}
    (folder / "r.sigmf-data").write_bytes(bytes(data))
    (folder / "r.sigmf-meta").write_text(json.dumps(meta))
    return folder / "r.sigmf-meta"


def write_mat73(path, values):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["x"] = np.ascontiguousarray(values.T)
        file["x"].attrs["MATLAB_class"] = np.bytes_("double")


def write_archive(path, values):
    write_sigmf(path.parent, values.astype("<f4").tobytes(), "rf32_le", values.shape[1])
    with tarfile.open(path, "w:gz" if path.suffix == ".gz" else "w") as archive:
        for name in ("r.sigmf-meta", "r.sigmf-data"):
            archive.add(path.parent / name, f"r/{name}")


WRITERS = {
    "int16.wav": lambda path, x: soundfile.write(path, x, 8000, "PCM_16"),
    "int24.wav": lambda path, x: soundfile.write(path, x, 8000, "PCM_24"),
    "float.wav": lambda path, x: soundfile.write(path, x, 8000, "FLOAT"),
    "r.rf64": lambda path, x: soundfile.write(path, x, 8000, "PCM_16"),
    "r.flac": lambda path, x: soundfile.write(path, x, 8000, "PCM_16"),
    "r.npy": np.save,
    "fortran.npy": lambda path, x: np.save(path, np.asfortranarray(x.astype(">f4"))),
    "r.npz": lambda path, x: np.savez_compressed(path, x=x, fs=8000, t=np.arange(len(x))),
    "v4.mat": lambda path, x: scipy.io.savemat(path, {"x": x}, format="4"),
    "v7.mat": lambda path, x: scipy.io.savemat(
        path, {"run": {"x": x, "Fs": 8000}, "note": "a"}, do_compression=True
    ),
    "v73.mat": write_mat73,
    "r.sigmf": write_archive,
    "r.sigmf.gz": write_archive,
}


@pytest.mark.parametrize("name", WRITERS)
def test_one_signal_in_every_format(tmp_path, name):
    WRITERS[name](tmp_path / name, SIGNAL)
    recording = open_recording(tmp_path / name, channels=4)
    assert_array_equal(recording.read(), SIGNAL)
    assert recording.sample_rate == (None if name.endswith((".npy", "4.mat", "3.mat")) else 8000)
    assert_array_equal(read(tmp_path / name, start=7, stop=20, columns="4,2"), SIGNAL[7:20, [3, 1]])


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_refused(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path, SIGNAL)
    whole = path.read_bytes()
    for kept in (0, 10, 3500 if name == "r.sigmf" else len(whole) * 3 // 4):
        path.write_bytes(whole[:kept])
        with pytest.raises(InputError, match=name):
            read(path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in WRITERS if name != "v73.mat"])
def test_a_damaged_header_gives_a_result_or_a_clear_error(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path, SIGNAL)
    whole, random = path.read_bytes(), np.random.default_rng(2)
    for _ in range(40):
        damaged = bytearray(whole)
        damaged[random.integers(140)] = random.integers(256)
        path.write_bytes(damaged)
        try:
            assert np.isfinite(next(open_recording(path).blocks(50))).all()
        except InputError as error:
            assert name in str(error)


@pytest.mark.parametrize("name", ["int16.wav", "r.npy"])
def test_the_whole_rows_of_a_truncated_file_can_be_used(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path, SIGNAL)
    path.write_bytes(path.read_bytes()[:-3])
    with pytest.raises(InputError, match="--stop 49 "):
        read(path)
    assert_array_equal(read(path, stop=49), SIGNAL[:49])


def test_wav_from_a_pipe_and_adpcm(tmp_path):
    path = tmp_path / "r.wav"
    soundfile.write(path, SIGNAL, 8000, "PCM_16")
    path.write_bytes(path.read_bytes()[:40] + b"\xff" * 4 + WORDS.tobytes())
    assert_array_equal(read(path), SIGNAL)
    soundfile.write(path, SIGNAL[:, 0], 8000, "IMA_ADPCM")
    assert_array_equal(read(path, start=9)[:, 0], soundfile.read(path)[0][9:])


@pytest.mark.parametrize(
    ("datatype", "stored", "expected"),
    [
        ("ri16_le", WORDS, SIGNAL),
        ("rf32_le", SIGNAL.astype("<f4"), SIGNAL),
        ("ci16_be", WORDS.astype(">i2"), IQ),
        ("cu16_le", (WORDS.astype(int) + 32768).astype("<u2"), IQ),
        ("cf64_le", IQ, IQ),
    ],
)
def test_sigmf_and_raw_types(tmp_path, datatype, stored, expected):
    channels = expected.shape[1]
    meta = write_sigmf(tmp_path, stored.tobytes(), datatype, channels)
    for path in (meta, meta.with_suffix(".sigmf-data"), meta.with_suffix("")):
        assert_array_equal(read(path), expected)
    stored.tofile(tmp_path / "r.bin")
    options = ReadOptions(raw_type=datatype)
    assert_array_equal(
        open_recording(tmp_path / "r.bin", options, channels=channels).read(), expected
    )


def test_sigmf_headers_between_captures_are_skipped(tmp_path):
    data = b"HEAD" + WORDS[:20].tobytes() + b"HD" + WORDS[20:].tobytes() + b"end"
    captures = [{"core:sample_start": s, "core:header_bytes": h} for s, h in ((0, 4), (20, 2))]
    meta = write_sigmf(tmp_path, data, "ri16_le", 4, captures, trailing_bytes=3)
    assert_array_equal(read(meta), SIGNAL)
    assert_array_equal(read(meta, start=20, stop=21), SIGNAL[20:21])
    shutil.make_archive(tmp_path.with_suffix(".sigmf"), "zip", tmp_path)
    assert_array_equal(read(tmp_path.with_suffix(".sigmf.zip")), SIGNAL)


def test_refusals_name_the_cure(tmp_path):
    IQ.astype(np.complex64).tofile(tmp_path / "sink.dat")
    np.savez(tmp_path / "two.npz", a=SIGNAL, b=IQ)
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    for name, options, cure in [
        ("sink.dat", {}, "--raw-type"),
        ("sink.dat", {"raw_type": "c64"}, "complex64"),
        ("sink.dat", {"raw_type": "complex64", "raw_channels": 3}, "channel count"),
        ("two.npz", {}, r"a \(50 × 4\), b \(50 × 2\).*--variable"),
        ("two.npz", {"variable": "c"}, "no numeric array 'c'"),
        ("objects.npy", {}, "not numbers"),
        ("objects.npy", {"variable": "a"}, "does not apply"),
        ("absent.wav", {}, "does not exist"),
        (".", {}, "not a regular file"),
    ]:
        with pytest.raises(InputError, match=cure):
            read(tmp_path / name, **options)
    assert_array_equal(read(tmp_path / "two.npz", variable="b"), IQ)


@pytest.mark.parametrize("name", ["int16.wav", "r.npy", "fortran.npy", "v73.mat", "r.sigmf"])
def test_blocks_do_not_hold_the_file(tmp_path, name):
    values = np.tile(SIGNAL, (20000, 1))
    WRITERS[name](tmp_path / name, values)
    tracemalloc.start()
    try:
        total = sum(block.sum() for block in open_recording(tmp_path / name).blocks(4096))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total == values.sum()
    assert peak < values.nbytes / 3


def test_other_programs_wav_files(recordings):
    paths = sorted((recordings / "formats").glob("*.wav"))
    assert paths
    for path in paths:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                words = scipy.io.wavfile.read(path)[1]
            scale = 1 if words.dtype.kind == "f" else 2.0 ** (8 * words.itemsize - 1)
            expected = words / scale - (words.dtype.kind == "u")
        except ValueError:
            expected = soundfile.read(path)[0]
        assert_array_equal(read(path), expected.reshape(len(expected), -1), path.name)


def test_other_programs_mat_files(recordings):
    folder, compared = recordings / "formats", 0
    for path in sorted(folder.glob("*.mat")):
        if path.name.startswith("testhdf5"):
            twin = {"testdouble": np.arange(9)[None] * np.pi / 4}
        else:
            twin = scipy.io.loadmat(folder / path.name.replace("v7.3", "v7"))
        for name, expected in twin.items():
            if name.startswith("__"):
                continue
            if expected.ndim == 2 and expected.size:
                assert_array_equal(read(path, variable=name, channels_in="columns"), expected)
                compared += 1
            else:
                with pytest.raises(InputError, match=r"dimensions|empty|no numeric array"):
                    read(path, variable=name)
    assert compared >= 19


def test_other_programs_sigmf_files(recordings):
    sigmf = pytest.importorskip("sigmf")
    paths = sorted((recordings / "formats").glob("*.sigmf-meta"))
    assert paths
    for path in paths:
        expected = sigmf.fromfile(path).read_samples()
        assert_allclose(read(path), expected.reshape(len(expected), -1), rtol=0, atol=0)
