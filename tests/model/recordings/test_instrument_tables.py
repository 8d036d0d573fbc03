import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rotarray.errors import InputError, RotarrayWarning
from support.exports import COUNTS, SAVED_AGAIN, VOLTS, check_every_truncation, opened, table

pytestmark = pytest.mark.filterwarnings("error")

PAIR = VOLTS[:, :2]
TIMES = np.arange(len(PAIR)) * 2e-6 - 1e-5
ROWS = table(np.column_stack([TIMES, PAIR]), "{:.6f}")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="scope.csv"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


def beside(values, unit="V", times=TIMES):
    """Settings to the left of the samples, as Tektronix's TDS series writes them."""
    settings = [f"Record Length,{len(values):e},", "Sample Interval,2.0e-06,", "Trigger Point,5,"]
    settings += [",,", "Source,CH1,", f"Vertical Units,{unit},", "Vertical Scale,1.0e-01,"]
    left = itertools.chain(settings, itertools.repeat(",,"))
    return [f"{s},{t:.9f},{v:.5f}," for s, t, v in zip(left, times, values, strict=False)]


SCOPES = {
    "PicoScope": "Time,Channel A,Channel B\n(us),(V),(mV)\n\n"
    + table(np.column_stack([TIMES * 1e6, PAIR * [1, 1000]]), "{:.4f}"),
    "units in names": "Time (ms),CH1 [mV],CH2 [V]\n"
    + table(np.column_stack([TIMES * 1e3, PAIR * [1000, 1]]), "{:.4f}"),
    "Rigol DS1000Z": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e-05,2.000000e-06\n"
    + table([k, *(f"{v:.4e}" for v in row), ""] for k, row in enumerate(PAIR)),
    "Rigol DHO": "CH1V,CH2V,t0 =-1.0e-05, tInc = 2.0e-06,\n"
    + table(PAIR, "{:.4e}").replace("\n", ",,\n"),
    "Tektronix TDS": table(zip(beside(PAIR[:, 0]), beside(PAIR[:, 1] * 1000, "mV"), strict=True)),
    "Tektronix MSO": "Model,MSO54\nHorizontal Units,s\nSample Interval,2e-06\nRecord Length,24\n"
    "Vertical Units,V,V\nVertical Scale,0.1,0.1\nLabel,,\nTIME,CH1,CH2\n" + ROWS,
    "Tektronix DPO": "Sample Interval,2e-06,,Sample Interval,2e-06\nTIME,CH1,,TIME,CH2\n"
    + table([f"{t:.6f}", a, "", f"{t:.6f}", b] for t, (a, b) in zip(TIMES, PAIR, strict=True)),
    "Siglent": "Record Length,Analog:24\nSample Interval,CH1:0.000002 CH2:0.000002\n"
    "Vertical Units,CH1:V CH2:V,,\nSource,CH1,CH2\nSecond,Volt,Volt\n" + ROWS,
    "LeCroy": "LECROYWR,51234,Waveform\nSegments,1,SegmentSize,24\nSegment,TrigTime,Since\n"
    "#1,01-Jan-2024 10:00:00,0\nTime,Ampl,Ampl\n" + ROWS,
    "Rohde & Schwarz": "in s,C1 in V,C2 in V\n" + ROWS,
    "Yokogawa": '"Model","DLM"\n"BlockSize",24,24\n"VUnit","V","V"\n'
    '"SampleRate",500000.0,500000.0\n"HOffset",-1.0E-05,-1.0E-05\n'
    + table([["", *row] for row in PAIR]),
    "LabVIEW": "Samples,24,24,\nDelta_X,2.0E-6,2.0E-6,\n***End_of_Header***,,,\n"
    "X_Value,Voltage_0,Voltage_1,Comment\n" + ROWS,
    "WaveForms": "#Sample rate: 500000Hz\n#Samples: 24\n\nChannel 1 (V),Channel 2 (V)\n"
    + table(PAIR),
    "rate with a unit": "Sampling rate (kS/s),500\nleft,right\n" + table(PAIR),
    "unnamed times": "Sample Interval,2 us\n" + ROWS,
    "a time each": "CH1 Time,CH1,CH2 Time,CH2\n"
    + table(np.column_stack([TIMES, PAIR[:, 0], TIMES, PAIR[:, 1]]), "{:.6f}"),
}


@pytest.mark.parametrize("scope", SCOPES)
def test_each_layout_gives_volts_and_the_rate_however_it_is_saved(saved, scope):
    for way, save_again in SAVED_AGAIN.items():
        recording = opened(saved(save_again(SCOPES[scope])))
        assert_allclose(recording.read(), PAIR, rtol=1e-12, err_msg=way)
        assert recording.sample_rate == 500_000, way


@pytest.mark.parametrize("scope", ["PicoScope", "Rigol DS1000Z", "Tektronix MSO"])
def test_truncation_at_any_byte(saved, scope):
    lines = SCOPES[scope].splitlines(keepends=True)
    check_every_truncation(saved("".join(lines[:-18])), PAIR, is_text=True)


def test_one_file_a_channel(saved):
    first = saved("\n".join(beside(PAIR[:, 0])), "CH1.csv")
    recording = opened([first, saved("\n".join(beside(PAIR[:, 1] * 1000, "mV")))], 2)
    assert_allclose(recording.read(), PAIR)
    assert recording.sample_rate == 500_000
    assert_array_equal(opened(first, columns="5").read(), PAIR[:, :1])
    with pytest.warns(RotarrayWarning, match="starts 0.001 s after"):
        opened([first, saved("\n".join(beside(PAIR[:, 1], times=TIMES + 1e-3)))])
    with pytest.warns(RotarrayWarning, match="states 24 samples but has 9"):
        opened(saved("\n".join(beside(PAIR[:, 0])[:9])))


def test_one_unit_throughout_is_kept(saved):
    assert_array_equal(opened(saved("a,b\nmV,mV\n" + table(PAIR))).read(), PAIR)


def test_an_unknown_unit_does_not_hide_the_others(saved):
    recording = opened(saved("a,b,c\nV,mV,degC\n1.5,250,20\n2.5,500,21\n3.5,750,20\n"))
    assert_array_equal(recording.read()[0], [1.5, 0.25, 20])


@pytest.mark.parametrize("header", ["Time (min),a,b", "Time,a,b\n(h),(V),(V)"])
def test_a_time_in_an_unknown_unit_gives_no_rate(saved, header):
    recording = opened(saved(f"{header}\n{ROWS}"))
    assert (recording.channels, recording.sample_rate) == (2, None)


def test_a_column_may_have_a_settings_name(saved):
    recording = opened(saved("ts,a,b\n" + ROWS), columns="b,a")
    assert_array_equal(recording.read(), PAIR[:, ::-1])


def test_time_columns_that_disagree_are_reported(saved):
    rows = table(np.column_stack([TIMES, PAIR[:, 0], 2 * TIMES, PAIR[:, 1]]), "{:.6f}")
    with pytest.warns(RotarrayWarning, match="columns 1 and 3 .* differ"):
        opened(saved("Time,a,Time,b\n" + rows))
    with pytest.warns(RotarrayWarning, match="every second one"):
        assert_array_equal(opened(saved(rows)).read(), PAIR)


def octave(name, kind, body, **keys):
    lines = [f"# {key}: {value}\n" for key, value in {"name": name, "type": kind, **keys}.items()]
    return "".join(lines) + body + "\n\n"


MATRIX = octave("x", "matrix", table(PAIR, " {}", ""), rows=24, columns=2)
RATE = octave("fs", "scalar", "8000.5\n")
IQ = VOLTS[:, :2] + 1j * VOLTS[:, 2:]
COLUMNS = [
    octave("<cell-element>", "matrix", table(c[:, None]), rows=24, columns=1) for c in PAIR.T
]
OCTAVE = [
    (octave("note", "string", "1 2 3\n", elements=1, length=5) + MATRIX, PAIR),
    (octave("z", "complex matrix", table(IQ, " ({0.real},{0.imag})", ""), rows=24, columns=2), IQ),
    (octave("n", "int16 matrix", " 24 4\n" + table(COUNTS.T.reshape(-1, 1)), ndims=2), COUNTS),
    (octave("s", "scalar struct", " 1 1\n# length: 1\n" + MATRIX, ndims=2), PAIR),
    (octave("c", "cell", "".join(COLUMNS), rows=1, columns=2), PAIR),
]


@pytest.mark.parametrize(("text", "expected"), OCTAVE, ids=range(len(OCTAVE)))
def test_octave_text(saved, text, expected):
    for way, save_again in SAVED_AGAIN.items():
        recording = opened(saved(save_again(f"# Created by Octave 9.1.0\n{text}{RATE}"), "x.mat"))
        assert_array_equal(recording.read(), expected, way)
        assert recording.sample_rate == 8000.5


def test_octave_text_with_two_arrays_or_cut_short(saved):
    path = saved(MATRIX + OCTAVE[1][0])
    with pytest.raises(InputError, match="--variable"):
        opened(path)
    assert_array_equal(opened(path, variable="z").read(), IQ)
    check_every_truncation(saved(MATRIX), PAIR)
