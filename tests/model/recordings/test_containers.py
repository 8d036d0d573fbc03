"""MAT, HDF5, EDF, TDMS, SigMF collections, odd WAV files, and several files at once."""

import json
import struct
import sys
import tarfile
import tracemalloc

import edfio
import h5py
import nptdms
import numpy as np
import pytest
import scipy.io
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from rotarray.errors import InputError, MissingToolError, RotarrayWarning
from rotarray.recordings import open_recording
from rotarray.support.files import write_text
from rotarray.support.guard import guarded
from support.exports import COUNTS, VOLTS, check_every_truncation, opened

pytestmark = pytest.mark.filterwarnings("error")

SCALED = COUNTS / 32768
IQ = (SCALED + 1j * SCALED[::-1]).astype(np.complex64)
TIMES = np.arange(len(VOLTS)) / 1000


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cell(arrays):
    cells = np.empty((1, len(arrays)), object)
    for index, array in enumerate(arrays):
        cells[0, index] = array
    return cells


SENSORS = np.array([(column, 1000.0) for column in VOLTS.T], [("data", object), ("fs", object)])


@pytest.mark.parametrize(
    "content",
    [
        {"x": cell(VOLTS.T), "Fs": 1000},
        {"run": {"x": cell(VOLTS.T[:, :, None]), "dt": 0.001}, "other": {"fs": 5}},
        {"sensor": SENSORS},
        {f"ch{number}": VOLTS[:, k] for k, number in reversed([*enumerate([8, 9, 10, 11])])}
        | {"t": TIMES},
        {"ans": np.vstack([TIMES, VOLTS.T])},
        {"simout": {"time": TIMES, "signals": {"values": VOLTS, "dimensions": 4, "label": "x"}}},
    ],
)
def test_matlabs_ways_of_keeping_channels(content):
    scipy.io.savemat("a.mat", content)
    for channels in (None, 4):
        recording = opened("a.mat", channels)
        assert_array_equal(recording.read(), VOLTS)
        assert recording.sample_rate == 1000


def test_a_choice_among_arrays_is_announced_or_left_to_the_user():
    scipy.io.savemat("a.mat", {"x": cell(VOLTS.T), "pos": np.ones((3, 4))})
    with pytest.warns(RotarrayWarning, match="pos is too short"):
        assert_array_equal(opened("a.mat").read(), VOLTS)
    assert_array_equal(opened("a.mat", variable="x").read(), VOLTS)
    assert_array_equal(opened("a.mat", variable="x{3},x{1}").read(), VOLTS[:, [2, 0]])
    for content, cure in [
        ({"x": cell(VOLTS.T), "y": VOLTS}, r"x\{\*\} \(24 × 4\)"),
        ({"trials": cell([VOLTS, VOLTS])}, r"trials\{2\}"),
        ({"x": cell([VOLTS[:, 0], VOLTS[:20, 1]])}, "--stop 20"),
        ({"A": VOLTS[:, 0], "B": VOLTS[:, 1]}, "--variable A,B"),
    ]:
        scipy.io.savemat("a.mat", content)
        with pytest.raises(InputError, match=cure):
            opened("a.mat")
    assert_array_equal(opened("a.mat", variable="A,B").read(), VOLTS[:, :2])
    np.savez("a.npz", run1=VOLTS[:, 0], run2=VOLTS[:, 1])
    with pytest.warns(RotarrayWarning, match="one channel each"):
        opened("a.npz")


def test_a_time_row_can_still_be_stepped_around_by_hand():
    scipy.io.savemat("a.mat", {"ans": np.vstack([TIMES, VOLTS.T])})
    assert_array_equal(opened("a.mat", channels_in="rows", columns="2-5").read(), VOLTS)
    assert_array_equal(opened("a.mat", channels_in="rows").read(), VOLTS)


@pytest.mark.parametrize("kind", ["cell", "struct"])
def test_cells_and_structure_arrays_of_version_7_3(kind):
    with h5py.File("a.mat", "w", userblock_size=512) as file:
        elements = [file.create_dataset(f"#refs#/{k}", data=VOLTS.T[k : k + 1]) for k in range(4)]
        for element in elements:
            element.attrs["MATLAB_class"] = np.bytes_("double")
        references = np.array([[element.ref] for element in elements], h5py.ref_dtype)
        file["x" if kind == "cell" else "x/data"] = references
        file["x"].attrs["MATLAB_class"] = np.bytes_(kind)
    assert_array_equal(opened("a.mat").read(), VOLTS)
    assert_array_equal(opened("a.mat", variable="x" if kind == "cell" else "x.data").read(), VOLTS)


def test_a_matlab_object_is_named():
    with h5py.File("a.mat", "w", userblock_size=512) as file:
        file["ans"] = np.arange(6, dtype=np.uint32)
        file["ans"].attrs.update(MATLAB_class=np.bytes_("timeseries"), MATLAB_object_decode=3)
    with pytest.raises(InputError, match="ans, a timeseries, cannot be read"):
        opened("a.mat")


@pytest.mark.parametrize("owner", ["/", "run", "run/time_data"])
def test_hdf5_states_its_rate_in_an_attribute(owner):
    with h5py.File("a.h5", "w") as file:
        file["run/time_data"] = VOLTS
        file[owner].attrs["sample_freq"] = 51200.0
    assert opened("a.h5").sample_rate == 51200
    assert_array_equal(opened("a.h5", variable="/run/time_data").read(), VOLTS)


def test_hdf5_channels_as_datasets_or_fields(tmp_path):
    with h5py.File("a.h5", "w") as file, h5py.File("b.h5", "w") as records:
        for k, column in enumerate(VOLTS.T, 1):
            file[f"Waveforms/Channel {k}/Channel {k} Data"] = column
            file[f"Waveforms/Channel {k}"].attrs["XInc"] = 1e-3
        records["log"] = np.rec.fromarrays([TIMES, *VOLTS.T], names="time,w,x,y,z")
    for name in ("a.h5", "b.h5"):
        assert_array_equal(opened(name).read(), VOLTS)
        assert opened(name).sample_rate == 1000
    (tmp_path / "c.h5").write_bytes((tmp_path / "a.h5").read_bytes())
    check_every_truncation(tmp_path / "c.h5", VOLTS, step=97)


def write_edf(path, values=VOLTS, extra=()):
    signal, file = (
        (edfio.BdfSignal, edfio.Bdf) if "bdf" in str(path) else (edfio.EdfSignal, edfio.Edf)
    )
    sizes = {"mV": 1, "uV": 1000}
    signals = [
        signal(column * sizes[unit], 8, label=f"E{k}", physical_dimension=unit)
        for k, (column, unit) in enumerate(zip(values.T, ["mV", "uV"] * 2, strict=False))
    ]
    signals += [signal(np.arange(len(values) * rate / 8), rate, label=name) for name, rate in extra]
    file(signals, annotations=[edfio.EdfAnnotation(1, None, "note")]).write(path)


def write_tdms(path, values=VOLTS, groups=("run",), rows=12):
    properties = {"wf_increment": 0.125, "unit_string": "mV"}
    with nptdms.TdmsWriter(str(path)) as writer:
        for start in range(0, len(values), rows):
            writer.write_segment(
                [
                    nptdms.ChannelObject(group, f"E{k}", column.copy(), properties)
                    for group in groups
                    for k, column in enumerate(values[start : start + rows].T)
                ]
            )


WRITERS = {"a.edf": write_edf, "a.bdf": write_edf, "a.tdms": write_tdms}


@pytest.mark.parametrize("name", WRITERS)
def test_edf_bdf_and_tdms(name):
    WRITERS[name](name)
    recording = opened(name)
    assert (recording.sample_rate, recording.labels) == (8, ("E0", "E1", "E2", "E3"))
    assert_allclose(recording.read(), VOLTS, atol=1e-4)
    part = opened(name, columns="E2,1", start=5, stop=19)
    assert_allclose(part.read(), VOLTS[5:19, [2, 0]], atol=1e-4)
    with pytest.warns(RotarrayWarning, match="header as samples"):
        opened(name, raw_type="int8")


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_they_may_be_cut_at_any_byte(tmp_path, name):
    WRITERS[name](tmp_path / f"cut{name}", VOLTS[:, :1], *[("run",), 24] * (name == "a.tdms"))
    check_every_truncation(tmp_path / f"cut{name}", VOLTS[:, :1])


@pytest.mark.parametrize("name", WRITERS)
def test_they_are_streamed(name):
    values = np.tile(VOLTS, (40_000, 1))
    if name == "a.tdms":
        write_tdms(name, values, rows=24_000)
    else:
        kind, file = (edfio.BdfSignal, edfio.Bdf) if "bdf" in name else (edfio.EdfSignal, edfio.Edf)
        file([kind(column, 8000) for column in values.T]).write(name)
    tracemalloc.start()
    try:
        total = sum(block.sum() for block in opened(name).blocks(4096))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total == pytest.approx(values.sum(), rel=1e-2)
    assert peak < values.nbytes / 2


def test_signals_that_are_not_channels_and_groups():
    write_edf("a.bdf", extra=[("Status", 8), ("Pulse", 2)])
    with pytest.warns(RotarrayWarning, match="Pulse at another rate"):
        assert opened("a.bdf").channels == 4
    with pytest.raises(InputError, match="of one rate"):
        opened("a.bdf", columns="E0,Pulse")
    write_tdms("a.tdms", groups=("one", "two"))
    with pytest.raises(InputError, match=r"one \(24 × 4\), two .*--variable"):
        opened("a.tdms")
    assert_array_equal(opened("a.tdms", variable="two").read(), VOLTS)


@pytest.mark.parametrize(("name", "module"), [("a.edf", "edfio"), ("a.tdms", "nptdms")])
def test_a_missing_extra_is_named(monkeypatch, name, module):
    WRITERS[name](name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingToolError, match=rf"rotarray\[{name[2:]}\]"):
        opened(name)


@pytest.mark.parametrize(
    "content",
    [b"\x1f\x8b\x08\0", b"\x0f\x0f:WFM#003\0", b"PK\3\4\0", b"PAR1\0", b"$date\n", b"TDSh\0"],
)
def test_a_known_format_is_never_taken_for_raw_samples(tmp_path, content):
    (tmp_path / "capture").write_bytes(content + b" " * 99)
    with pytest.raises(InputError) as refusal:
        opened("capture")
    assert "--raw-type" not in str(refusal.value)


def write_sigmf(folder, name, values, captures=()):
    values.tofile(folder / f"{name}.sigmf-data")
    captures = [{f"core:{key}": value for key, value in each.items()} for each in captures]
    meta = {"global": {"core:datatype": "cf32_le", "core:sample_rate": 1e6}, "captures": captures}
    (folder / f"{name}.sigmf-meta").write_text(json.dumps(meta))


@pytest.mark.parametrize(
    "entry", [lambda name: {"name": name, "hash": ""}, lambda name: [name, ""]]
)
def test_a_sigmf_collection(tmp_path, entry):
    for name, column in zip("dcba", IQ.T, strict=True):
        write_sigmf(tmp_path, name, column)
    path = tmp_path / "all.sigmf-collection"
    path.write_text(json.dumps({"collection": {"core:streams": [*map(entry, "dcba")]}}))
    with tarfile.open("all.sigmf", "w") as archive:
        for member in tmp_path.glob("*.sigmf-*"):
            archive.add(member, f"all/{member.name}")
    for name in (path, "all.sigmf"):
        assert_array_equal(opened(name).read(), IQ)
        assert opened(name).sample_rate == 1e6
        assert_array_equal(opened(name, variable="c").read(), IQ[:, 1:2])
    with pytest.raises(InputError, match="also an input"):
        guarded(lambda: (open_recording(path), write_text("b.sigmf-data", "")))()
    write_sigmf(tmp_path, "a", IQ[:20, 3])
    with pytest.raises(InputError, match="--stop 20"):
        opened(path)
    check_every_truncation(path, IQ)


@pytest.mark.parametrize(
    ("second", "finding"),
    [
        ({"frequency": 2.4e9}, "retuned from 915 to 2400 MHz"),
        ({"global_index": 5000}, "gap of 4,988 samples"),
        ({"datetime": "2024-01-01T00:00:02Z"}, "gap of 2 s"),
    ],
)
def test_captures_that_retune_or_skip(tmp_path, second, finding):
    first = {"sample_start": 0, "frequency": 915e6, "datetime": "2024-01-01T00:00:00Z"}
    write_sigmf(tmp_path, "a", IQ[:, 0], [first, {"sample_start": 12, **second}])
    with pytest.warns(RotarrayWarning, match=f"sample 12 .*{finding}"):
        opened("a.sigmf-meta")
    assert opened("a.sigmf-meta", stop=12).samples == 12
    write_sigmf(tmp_path, "a", IQ[:, 0], [first, first | {"sample_start": 12, "global_index": 12}])
    assert opened("a.sigmf-meta").samples == 24


def wav(path, words, bits, *, length=None, encoding=1, valid=None, tail=b""):
    row, data = words[0].nbytes, words.tobytes()
    form = struct.pack("<HHIIHH", 0xFFFE if valid else encoding, 4, 8000, 8000 * row, row, bits)
    if valid:
        form += struct.pack("<HHIH14x", 22, valid, 0, encoding)
    length = len(data) if length is None else length
    chunks = b"fmt " + struct.pack("<I", len(form)) + form + b"data" + struct.pack("<I", length)
    size = struct.pack("<I", 4 + len(chunks) + length)
    path.write_bytes(b"RIFF" + size + b"WAVE" + chunks + data + tail)
    return path


WORDS_24 = (COUNTS * 256 + 37).astype("<i4")


@pytest.mark.parametrize("header", [{"bits": 24}, {"bits": 32, "valid": 24}])
@pytest.mark.parametrize("words", [WORDS_24 & 0xFFFFFF, WORDS_24, WORDS_24 << 8])
def test_24_bits_in_32_padded_either_way(tmp_path, header, words):
    silence = np.zeros((20_000, 4), "<i4")
    path = wav(tmp_path / "a.wav", np.vstack([silence, words]), **header)
    assert_array_equal(opened(path, start=len(silence)).read(), WORDS_24 / 2**23)


@pytest.mark.parametrize("length", [0, 64])
@pytest.mark.parametrize(
    ("words", "encoding"), [(COUNTS.astype("<i2"), 1), (SCALED.astype("<f4"), 3)]
)
def test_a_stale_length_loses_nothing(tmp_path, length, words, encoding):
    path = wav(tmp_path / "a.wav", words, 8 * words.itemsize, length=length, encoding=encoding)
    with pytest.warns(RotarrayWarning, match="All are read"):
        assert_array_equal(opened(path).read(), SCALED)


@pytest.mark.parametrize(
    "tail", [b"LIST\4\0\0\0INFO", b"mine\2\0\0\0ab", b"TAG" + bytes(125), bytes(99)]
)
def test_what_follows_the_samples_is_not_samples(tmp_path, tail):
    path = wav(tmp_path / "a.wav", COUNTS.astype("<i2"), 16, tail=tail)
    assert_array_equal(opened(path).read(), SCALED)


def test_a_padded_wav_cut_at_any_byte(tmp_path):
    check_every_truncation(wav(tmp_path / "a.wav", WORDS_24[:8] & 0xFFFFFF, 24), WORDS_24 / 2**23)


def test_a_suffix_names_a_raw_type():
    np.array([128, 255, 0, 64], np.uint8).tofile("a.cu8")
    assert_array_equal(opened("a.cu8").read(), [[127j / 128], [-1 - 0.5j]])
    COUNTS.astype("<i2").tofile("a.CS16")
    assert_array_equal(opened("a.CS16", raw_channels=2).read(), SCALED.view(complex))


def test_one_raw_channel_cut_into_four_is_reported():
    tone = np.exp(0.2j * np.arange(400)).astype(np.complex64)
    noise = np.random.default_rng(0).normal(size=800).astype(np.float32)
    for name, values in [("sink.dat", tone), ("gr_ch0.dat", noise)]:
        values.tofile(name)
        with pytest.warns(RotarrayWarning, match="may hold only one"):
            opened(name, 4, True, raw_type="complex64")
        opened(name, 4, True, raw_type="complex64", raw_channels=4)
    (tone[:, None] * np.exp(1j * np.arange(4))).astype(np.complex64).tofile("array.dat")
    assert opened("array.dat", 4, True, raw_type="complex64").samples == 400


def test_several_files_in_a_wildcards_order_or_at_two_scales():
    names = [f"ch{k}.npy" for k in range(12)]
    for name in names:
        np.save(name, SCALED[:, 0])
    assert opened(names).channels == opened(names[::-1]).channels == 12
    with pytest.warns(RotarrayWarning, match=r"0, 1, 10, 11, 2, .* ch\{0\.\.11\}\.npy"):
        opened(sorted(names))
    with pytest.warns(RotarrayWarning, match="given twice"):
        opened(["ch0.npy", "./ch0.npy"])
    soundfile.write("mic.wav", SCALED[:, 0], 8000)
    np.save("counts.npy", COUNTS[:, 1])
    with pytest.warns(RotarrayWarning, match="scales may differ"):
        opened(["mic.wav", "counts.npy"])
