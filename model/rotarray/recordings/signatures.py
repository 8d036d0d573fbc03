"""Formats that can be recognised but not read, each with the way to one that can."""

import re
from pathlib import Path

from rotarray.errors import InputError

_UNPACK, _AS_CSV = "Unpack it first", "Export it as CSV"
# What it is, the cure, its first bytes, and its suffixes.
_FORMATS = (
    ("a spreadsheet", "Save the sheet as CSV", rb"\xd0\xcf\x11\xe0", "xlsx xlsm xls ods numbers"),
    ("compressed", _UNPACK, rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "gz bz2 xz zst"),
    ("an archive", _UNPACK, rb"7z\xbc\xaf|Rar!\x1a", "7z rar"),
    ("Vivado's own waveform", "Export it with write_hw_ila_data -csv_file", None, "ila wdb"),
    ("a Signal Tap session", _AS_CSV, None, "stp"),
    ("a simulator's dump", _AS_CSV, rb"\s*\$(date|version|timescale)\s", "vcd fst ghw wlf"),
    ("a logic analyser's session", _AS_CSV, rb"<SALEAE>", "sal sr logicdata"),
    (
        "an oscilloscope's own waveform",
        _AS_CSV,
        rb"..:WFM#|:WFMP|.{0,40}WAVEDESC|AG10|RG0[1-3]",
        "wfm isf trc psdata wdf",
    ),
    ("the index of a TDMS file", "Name the .tdms file", rb"TDSh", "tdms_index"),
    ("Octave's binary format", "Save it with -v7 or -text", rb"Octave-1-[LB]", ""),
    ("a measurement file", _AS_CSV, rb"MDF {5}|UnFinMF |CDF[\1\2\5]|BLUE(EEEI|IEEE)|GDF \d", "mf4"),
    ("a database or data frame", _AS_CSV, rb"PAR1|ARROW1|SQLite format", "parquet feather pkl"),
    ("a packet capture", "Extract its samples", rb"\xd4\xc3\xb2\xa1|\n\r\r\n.{4}M<", "pcap pcapng"),
    ("a media file", "Convert it to WAV", rb".{4}ftyp|\x1aE\xdf\xa3|RIFF.{4}AVI ", "m4a aac wma"),
    ("a picture or document", "Give the samples", rb"\x89PNG|\xff\xd8\xff[\xe0\xe1]|%PDF-", "bmp"),
)


def foreign_format(path: Path, head: bytes) -> InputError | None:
    # Other programs write tables under some of these suffixes.
    is_table = not re.search(rb"[\0-\x08]|^\s*<", head)
    for what, cure, signature, suffixes in _FORMATS:
        has_suffix = path.suffix[1:].lower() in suffixes.split() and not is_table
        if has_suffix or (signature and re.match(signature, head, re.DOTALL)):
            return InputError(f"{path} is {what}. {cure}.")
    return None
