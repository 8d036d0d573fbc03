import numpy as np
import pytest
from numpy.testing import assert_array_equal

from rotarray.errors import InputError, RotarrayWarning
from rotarray.recordings.bench_vectors import vector_header
from support.exports import COUNTS, SAVED_AGAIN, check_every_truncation, opened, table

pytestmark = pytest.mark.filterwarnings("error")

CODES = COUNTS & 0xFFFF
IQ = COUNTS[:, ::2] + 1j * COUNTS[:, 1::2]
BEATS = (CODES[:, ::2] | CODES[:, 1::2] << 16).ravel()
PROBES = [f"top/adc{k}[15:0]" for k in range(4)]
FORMS = {"HEX": "{:04x}", "BINARY": "{:016b}", "OCTAL": "{:06o}", "SIGNED": "{}", "UNSIGNED": "{}"}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="capture.csv"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


def ila(radix, values=None, probes=PROBES, window=1000, states_radix=True):
    if values is None:
        values = COUNTS if radix == "SIGNED" else CODES
    lines = [["Sample in Buffer", "Sample in Window", "TRIGGER", *probes]]
    lines += [["Radix - UNSIGNED", "UNSIGNED", "UNSIGNED", *[radix] * len(probes)]] * states_radix
    for k, row in enumerate(values):
        cells = [
            FORMS[radix].format(v) if "[" in p else v for p, v in zip(probes, row, strict=True)
        ]
        lines.append([k, k % window, int(k == 3), *cells])
    return table(lines)


def signal_tap(radix, form, values, *, buses=True, bits=False, period=1):
    names = [[f"adc{k}[15..0]", *(f"adc{k}[{b}]" for b in range(15, -1, -1))] for k in range(4)]
    shown = slice(0 if buses else 1, None if bits else 1)
    groups = [[f"{bus} =", *members, radix] for bus, *members in names if buses]
    rows = [["time unit: ns", *(name for bus in names for name in bus[shown]), ""]]
    rows.append([0, *"X" * (len(rows[0]) - 2), ""])
    for k, row in enumerate(values, 1):
        cells = [[form.format(value), *f"{value & 0xFFFF:016b}"][shown] for value in row]
        rows.append([k * period, *(cell for bus in cells for cell in bus), ""])
    return f"Groups:\n{table(groups, '{}', ', ')}\nData:\n{table(rows, '{}', ', ')}"


FILES = {
    "ila signed.csv": ila("SIGNED"),
    "ila hex.csv": ila("HEX"),
    "ila binary.csv": ila("BINARY"),
    "ila octal.csv": ila("OCTAL"),
    "old ila.csv": ila("HEX", states_radix=False),
    "old signed ila.csv": ila("SIGNED", states_radix=False),
    "trimmed ila.csv": table(line.split(",")[3:] for line in ila("HEX").splitlines()),
    "tap hex.csv": signal_tap("hex", "{:04X}", CODES),
    "tap signed.csv": signal_tap("signed_dec", "{}", COUNTS, bits=True),
    "tap binary.csv": signal_tap("bin", "{:016b}", CODES),
    "tap bits.csv": signal_tap("", "", CODES, buses=False, bits=True),
    "memory.hex": table(CODES, "{:04x}", " "),
    "unpadded.txt": table(CODES, "{:x}", " "),
    "memory.mem": table(CODES, "{:016b}", " "),
    "prefixed.csv": "index,left,right,up,down\n"
    + table([k, *(f"0x{code:04X}" for code in row)] for k, row in enumerate(CODES)),
    "counted.csv": table([k, *(f"0x{code:04X}" for code in row)] for k, row in enumerate(CODES)),
    "suffixed.csv": table(CODES, "{:04X}h"),
    "literals.txt": table(CODES, "16'h{:04x}", ", "),
    "dump.hex": "// a dump\n/* of two\n lines 0001 */\n"
    + table([f"@{4 * k + 16:x}", *(f"{c:04x}" for c in row)] for k, row in enumerate(CODES)),
    "vector.hex": vector_header(4, 1, 16, 1) + "\n" + table(CODES.reshape(-1, 1), "{:04x}"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_export_gives_the_counts_however_it_is_saved(saved, name):
    for way, save_again in SAVED_AGAIN.items():
        recording = opened(saved(save_again(FILES[name]), name))
        assert_array_equal(recording.read(), COUNTS, way)
        assert recording.sample_rate is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ila signed.csv", "tap hex.csv", "memory.hex", "vector.hex"])
def test_truncation_at_any_byte(saved, name):
    lines = FILES[name].splitlines(keepends=True)
    check_every_truncation(saved("".join(lines[:-16]), name), COUNTS, is_text=True)


def test_probes_keep_their_names_and_numbers(saved):
    path = saved(ila("SIGNED"))
    assert opened(path).labels == tuple(PROBES)
    assert_array_equal(opened(path, columns="7,adc0,top/adc1[15:0]").read(), COUNTS[:, [3, 0, 1]])
    named = [f"bd_i/ch{k // 2}_{'iq'[k % 2]}[15:0]" for k in range(4)]
    assert_array_equal(opened(saved(ila("HEX", probes=named))).read(), IQ)


def test_the_designs_channels_tell_the_samples_from_other_buses(saved):
    path = saved(ila("HEX", np.column_stack([CODES[:, 0] % 8, CODES]), ["state[2:0]", *PROBES]))
    with pytest.warns(RotarrayWarning, match="differ in width"):
        assert_array_equal(opened(path, 4).read(), COUNTS)


def test_digits_alone_are_read_in_the_stated_radix(saved):
    small = [[0x13, 0x14, 0x14, 0x18]] * 5
    assert_array_equal(opened(saved(ila("HEX", small))).read(), [[19, 20, 20, 24]] * 5)
    assert_array_equal(opened(saved(table(small, "{:04x}", " "), "a.hex")).read(), small)
    assert_array_equal(opened(saved(table(small, "{:x}")), radix="hex").read(), small)
    assert opened(saved("13,14\n13,14\n", "a.hex"), 2, radix="decimal").read()[0, 0] == 13
    with pytest.raises(InputError, match="--radix"):
        opened(saved(ila("HEX", [[0x1234] * 4] * 5, states_radix=False)))


def test_names_that_happen_to_be_hexadecimal_leave_a_table_decimal(saved):
    text = "adc0,adc1,adc2,adc3\n" + table(abs(COUNTS))
    assert_array_equal(opened(saved(text)).read(), abs(COUNTS))
    with pytest.warns(RotarrayWarning, match="column 1 .* is left out"):
        assert_array_equal(opened(saved(table(["0x1A", *row] for row in CODES))).read(), CODES)
    with pytest.warns(RotarrayWarning, match="header"):
        words = opened(saved("adc0,adc1,adc2,adc3\n" + table(CODES, "{:04x}")))
    assert_array_equal(words.read(), COUNTS)


def test_the_sign_bit_lies_at_the_stated_width(saved):
    narrow = COUNTS // 2 & 0x3FFF
    probes = [f"adc{k}[13:0]" for k in range(4)]
    assert_array_equal(opened(saved(ila("HEX", narrow, probes))).read(), COUNTS // 2)
    path = saved(table(narrow, "{:04x}", " "), "a.hex")
    with pytest.warns(RotarrayWarning, match="--sample-bits 14"):
        opened(path)
    assert_array_equal(opened(path, sample_bits=14).read(), COUNTS // 2)
    assert_array_equal(opened(saved(table(CODES)), sample_bits=16).read(), COUNTS)


def test_the_coding_is_announced_where_it_is_in_doubt(saved):
    with pytest.warns(RotarrayWarning, match="two's complement"):
        assert_array_equal(opened(saved(ila("UNSIGNED"))).read(), COUNTS)
    assert_array_equal(opened(saved(ila("UNSIGNED")), coding="unsigned").read(), CODES)
    with pytest.warns(RotarrayWarning, match="offset binary"):
        assert_array_equal(opened(saved(ila("UNSIGNED", COUNTS + 32768))).read(), COUNTS + 32768)
    recording = opened(saved(ila("HEX", COUNTS + 32768)), coding="offset", scale="1/32768")
    assert_array_equal(recording.read(), COUNTS / 32768)


def test_a_stream_is_read_where_it_is_valid_and_ready(saved):
    rows = [row for beat in BEATS for row in ([7, 0, 1, 0], [beat, 1, 0, 0], [beat, 1, 1, 0])]
    probes = ["s_axis_tdata[31:0]", "s_axis_tvalid", "s_axis_tready", "m_axis_tvalid"]
    path = saved(ila("HEX", rows, probes))
    assert_array_equal(opened(path, 2, True, sample_bits=16, raw_channels=2).read(), IQ)
    with pytest.warns(RotarrayWarning, match="low half"), pytest.warns(match="in turn"):
        assert_array_equal(opened(path, 2, True).read(), IQ)


def test_a_wide_bus_is_cut_into_samples(saved):
    packed = [[sum(int(v) << 12 * k for k, v in enumerate(row))] for row in COUNTS // 8 & 0xFFF]
    path = saved(ila("HEX", packed, ["adc[47:0]"]))
    assert_array_equal(opened(path, sample_bits=12).read(), COUNTS // 8)
    with pytest.raises(InputError, match="--sample-bits"):
        opened(saved(ila("HEX", packed, ["adc[63:0]"])))


@pytest.mark.parametrize("a_line", [1, 16])
def test_a_memory_holds_the_channels_in_turn(saved, a_line):
    path = saved(table(CODES.reshape(-1, a_line), "{:04x}", " "), "a.hex")
    assert_array_equal(opened(path, raw_channels=4).read(), COUNTS)
    with pytest.warns(RotarrayWarning, match="4 channels in turn"):
        assert_array_equal(opened(path, 4).read(), COUNTS)


def test_breaks_and_unknown_bits_are_reported(saved):
    path = saved(ila("HEX", window=12))
    with pytest.warns(RotarrayWarning, match="sample 12 a new capture window"):
        opened(path)
    assert_array_equal(opened(path, start=12).read(), COUNTS[12:])
    with pytest.raises(InputError, match=r"'xxxx'.* line 2"):
        opened(saved("0a01 0b02\n0a01 xxxx\n", "a.hex")).read()
    with pytest.raises(InputError, match="jumps from address 2 to 8"):
        opened(saved("@0\n0a01\n0b02\n@8\n0a01\n", "a.hex"))


def test_a_row_that_is_cut_before_its_flags_is_refused(saved):
    text = ila("SIGNED", np.column_stack([COUNTS, np.ones(24, int)]), [*PROBES, "locked"])
    with pytest.raises(InputError, match="line 26"):
        opened(saved(text[:-4])).read()


def test_signal_tap_gives_the_rate_once_it_knows_the_clock(saved):
    assert opened(saved(signal_tap("hex", "{:04X}", CODES, period=20))).sample_rate == 50e6


def test_bench_vectors_come_in_the_designs_units(saved, tmp_path):
    beats = table(BEATS[:, None], "{:08x}")
    path = saved(f"{vector_header(2, 2, 15, 3.3 / 2**14)}\n{beats}", "x_samples.hex")
    assert_array_equal(opened(path).read(), IQ * (3.3 / 2**14))
    # Version 0.1 wrote no header.
    (tmp_path / "tb").mkdir()
    design = 'name = "x"\nchannels = 2\ncomplex = true\nfull_scale = 3.3\n[fixed]\ninput_bits = 15'
    saved(f"# x\n\n```toml\n{design}\n```\n", "README.md")
    assert_array_equal(opened(saved(beats, "tb/x_samples.hex")).read(), IQ * (3.3 / 2**14))
