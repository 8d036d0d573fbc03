import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings import ReadOptions, open_recording

pytestmark = pytest.mark.filterwarnings("error")

VALUES = [[0.5, -1.25], [2.0, 1234.5], [-0.125, 4.0]]
CLEAN = "0.5,-1.25\n2,1234.5\n-0.125,4\n"
COMPLEX = [[1 + 2j, -0.5 - 1j], [3, 4j]]


@pytest.fixture
def saved(tmp_path):
    def save(content, channels=None, is_complex=None, **options):
        path = tmp_path / "séance 1.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_recording(
            path, ReadOptions(**options), channels=channels, is_complex=is_complex
        )

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    text = ("côté,µ\n" + CLEAN).replace("\n", line_end).encode(encoding)
    assert_array_equal(saved(text, columns="côté,µ").read(), VALUES)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace("\n", "\n# note, 1\n"),
        CLEAN.replace("-", "−"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Capture 7, bench 2, 2024-03-01\n\nRate,1000\nleft,right\nV,V\n" + CLEAN,
        "Title,\nleft,right\n-,-\n" + CLEAN,
        "2024-03-01,\n" + CLEAN,
        "a,b\n0.5,-1.25\na,b\n2,1234.5\n-0.125,4\n",
        '"0,5","-1,25"\n"2","1234,5"\n"-0,125","4"\n',
        '0.5,-1.25\n2,"1,234.5"\n-0.125,4\n',
        "0,5;-1,25\n2;1.234,5\n-0,125;4\n",
        "0,5;-1,25\n2;1\xa0234,5\n-0,125;4\n",
        "5.0D-01 -1.25E+00\n2. 1.2345e3\n-.125 +4\n",
        ",0,1\n0,0.5,-1.25\n1,2,1234.5\n2,-0.125,4\n",
        "at,a,b\n2024-03-01 10:00:00,0.5,-1.25\n2024-03-01 10:00:01,2,1234.5\n"
        "2024-03-01 10:00:02,-0.125,4\n",
    ],
)
def test_ways_of_saving_give_the_clean_values(saved, text):
    assert_array_equal(saved(text).read(), VALUES)


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-0.5-1i\n3,4i\n",
        " (1+2j), (-5e-1+-1j)\n (3+0j), (0+4j)\n",
        "1 + 2i   -0.5 - 1i\n3 + 0i   0 + 4i\n",
        "1+2i;-0,5-i\n3;4i\n",
        "(1,2) (-0.5,-1)\n(3,0) (0,4)\n",
        "I0,Q0,I1,Q1\n1,2,-0.5,-1\n3,0,0,4\n",
        "a_re,b_re,a_im,b_im\n1,-0.5,2,-1\n3,0,0,4\n",
        "Q,I,Q,I\n2,1,-1,-0.5\n0,3,4,0\n",
        "# ch1Real ch1Imag ch2Real ch2Imag\n1 2 -0.5 -1\n3 0 0 4\n",
    ],
)
def test_complex_numbers(saved, text):
    assert_array_equal(saved(text).read(), COMPLEX)


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("time,a,b", 4),
        ("Time (ms),a,b", 4000),
        ("t [µs],a,b", 4e6),
        ("x-axis,1,2\nsecond,Volt,Volt", 4),
        ("Time,a,b\n(ms),(V),(V)", 4000),
    ],
)
def test_a_time_column_gives_the_rate(saved, header, rate):
    rows = [f"{k / 4},{line}" for k, line in enumerate(CLEAN.split())]
    recording = saved("\n".join([header, *rows]))
    assert_array_equal(recording.read(), VALUES)
    assert recording.sample_rate == rate


def test_a_channel_that_is_merely_called_t_is_kept(saved):
    assert_array_equal(saved("T,N\n" + CLEAN).read(), VALUES)


def test_the_form_of_the_numbers_may_show_late(saved):
    assert_array_equal(saved("0;0\n" * 2000 + "0,5;1,234\n").read()[-1], [0.5, 1.234])
    late = saved("1.5,2\n" * 40000 + "1+2i,3\n").read()
    assert_array_equal(late[[0, -2, -1]], [[1.5, 2], [1.5, 2], [1 + 2j, 3]])


@pytest.mark.parametrize(
    ("text", "expected", "message", "values"),
    [
        ("0,1\n" + CLEAN, {}, "numbers the columns", VALUES),
        (CLEAN + "End of data\n", {}, "line 4", VALUES),
        ("1,ok,2.5\n3,ok,4\n", {}, "column 2", [[1, 2.5], [3, 4]]),
        ("a,b,c\n1.5,2,\n3,4,\n", {}, "'c', is empty", [[1.5, 2], [3, 4]]),
        ("10:00,1.5\n10:01,2\nTotal,3.5\n", {}, "Total", [[1.5], [2]]),
        ("0.1,5\n0.2,3\n0.3,4\n", {"channels": 1}, "like a time", [[5], [3], [4]]),
        ("time,a\n0,5\n0.1,3\n0.2,4\n0.5,1\n", {}, "step by", [[5], [3], [4], [1]]),
        ("1,2,-0.5,-1\n3,0,0,4\n", {"channels": 2, "is_complex": True}, "--iq", COMPLEX),
    ],
)
def test_a_judgement_is_announced(saved, text, expected, message, values):
    with pytest.warns(RotarrayWarning, match=message):
        assert_array_equal(saved(text, **expected).read(), values)


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("12,5\n13,25\n", [[12, 5], [13, 25]], [[12.5], [13.25]]),
        ("1,234\t5\n7\t2,500\n", [[1234, 5], [7, 2500]], [[1.234, 5], [7, 2.5]]),
        ("1.234;5\n7;2.500\n", [[1.234, 5], [7, 2.5]], [[1234, 5], [7, 2500]]),
    ],
)
def test_an_ambiguous_mark_is_refused_and_the_option_settles_it(saved, text, point, comma):
    with pytest.raises(InputError, match="--decimal"):
        saved(text)
    assert_array_equal(saved(text, decimal="point").read(), point)
    assert_array_equal(saved(text, decimal="comma").read(), comma)


def test_evidence_settles_a_lone_comma(saved):
    assert_array_equal(saved("0,05\n1,5\n").read(), [[0.05], [1.5]])
    assert_array_equal(saved("a,b\n12,5\n13,25\n").read(), [[12, 5], [13, 25]])
    assert_array_equal(saved("12,5\n13,25\n", channels=2).read(), [[12, 5], [13, 25]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n" + CLEAN + "1,NaN\n", "'NaN', not a finite number, in line 5, column 2"),
        ("#N/A,1\n" + CLEAN, "line 1, column 1"),
        ("NA\n1.5\n2\n", "line 1, column 1"),
        ("(1.5),(2)\n(3),4\n" + CLEAN, "line 1, column 1"),
        (CLEAN + "1\n", "no value in line 4, column 2"),
        (CLEAN + "1_0,2\n", "line 4, column 1"),
        (CLEAN + "1,2,3\n", "line 4 "),
        (CLEAN + "restart\n" + CLEAN, "--skip-rows 4"),
        ("a,b\n", "no rows of numbers"),
        ("\n\n", "empty"),
        ("", "empty"),
    ],
)
def test_faults_are_named_with_their_line(saved, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        saved(text).read()


def test_options_step_around_faults(saved):
    assert_array_equal(saved("1,nan\n" + CLEAN, start=1).read(), VALUES)
    assert_array_equal(saved("1,2\nrestart\n" + CLEAN, skip_rows=2).read(), VALUES)
    assert_array_equal(saved("1.5,nan\n2,3\n", columns="1").read(), [[1.5], [2]])
    assert_array_equal(saved(CLEAN.replace(",", ":"), delimiter=":").read(), VALUES)


@settings(max_examples=100)
@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(6, 12), st.integers(1, 5)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    title=st.booleans(),
    form=st.sampled_from(["{:.17g}", "{:.17e}", '"{:.17g}"']),
)
def test_any_saved_matrix_comes_back(tmp_path_factory, seed, shape, marks, title, form):
    values = np.random.default_rng(seed).normal(size=shape) * 10.0 ** (seed % 9 - 6)
    values[0, 0] = -0.03125
    rows = [marks[0].join(form.format(v).replace(".", marks[1]) for v in row) for row in values]
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text("\n".join(["Bench capture"] * title + rows))
    assert_array_equal(open_recording(path).read(), values)


PIECES = [
    *'0127,,;;\t "\n\n\n\r.-+eij#%()',
    "nan",
    "1e999",
    "time",
    "I",
    "Q",
    "sep=",
    "\ufeff",
    "é",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=40), st.sampled_from([None, 1, 2]))
def test_any_text_gives_a_result_or_a_clear_error(tmp_path_factory, pieces, channels):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes("".join(pieces).encode())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RotarrayWarning)
            values = open_recording(path, channels=channels).read()
    except InputError as error:
        assert str(path) in str(error)
        assert error.__cause__ is None, "an accident of the parser, not a diagnosis"
    else:
        assert values.size and np.isfinite(values).all()
