"""One small capture, and the ways in which files that hold it get damaged or saved again."""

import re
import warnings

import numpy as np
from numpy.testing import assert_allclose

from rotarray.errors import InputError
from rotarray.recordings import ReadOptions, open_recording

_PHASES = np.arange(24)[:, None] * 0.4 + np.arange(4) * 1.7
COUNTS = np.round(9000 * np.sin(_PHASES) + 57).astype(int)
VOLTS = COUNTS / 10_000


def opened(path, channels=None, is_complex=None, **options):
    return open_recording(path, ReadOptions(**options), channels=channels, is_complex=is_complex)


def table(rows, form="{}", delimiter=","):
    return "".join(delimiter.join(form.format(cell) for cell in row) + "\n" for row in rows)


SAVED_AGAIN = {
    "as written": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "upper case": str.upper,
    "lower case": str.lower,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "title": lambda text: "Bench run 7 of the array\n\n" + text,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")),
    "byte-order mark": lambda text: "\ufeff" + text,
}


def check_every_truncation(path, expected, *, is_text=False, step=1):
    """A cut file gives an error or a warning; only text can lose whole last lines unseen."""
    whole = path.read_bytes()
    for kept in range(0, len(whole), step):
        path.write_bytes(whole[:kept])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                values = open_recording(path, channels=expected.shape[1]).read()
            except InputError as error:
                assert path.stem in str(error)
                assert "--raw-type" not in str(error)
                continue
        if not caught:
            rows = len(values) if is_text else len(expected)
            assert_allclose(values, expected[:rows], atol=1e-4, err_msg=f"cut at {kept}")
