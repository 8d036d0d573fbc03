"""Reading design files as editors save them, and writing them."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import NDArray

from rotarray.design.schema import Design, DesignFile
from rotarray.errors import InputError
from rotarray.support.encodings import encoding_of
from rotarray.support.files import FileName
from rotarray.support.guard import guarded, note_input

MAX_FILE_BYTES = 1 << 20


@guarded
def load_design(path: FileName) -> Design:
    """Read and check a design file. Files that it names are found beside it."""
    with keys_of(path) as keys:
        folder = Path(path).parent
        return Design.from_dict(_with_noise_factor(_with_gains(keys, folder), folder))


@contextmanager
def keys_of(path: FileName) -> Iterator[dict[str, Any]]:
    """A design file's keys, to be checked in the `with` block: its errors then name the file."""
    keys = read_keys(path)
    try:
        yield keys
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def design_text(design: DesignFile) -> str:
    """A design file that stands alone and loads as `design`."""
    return tomli_w.dumps(design.to_dict())


def read_keys(path: FileName) -> dict[str, Any]:
    """The TOML of any kind of design file, unchecked."""
    note_input(path, carried=False)
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"cannot read the design {path}: {error.strerror}. "
            "Check the path, or make one with `rotarray init`."
        ) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over 1 MiB, so it is no design file. The design comes first.")
    text = data.decode(encoding_of(data), errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path} is not text, so it is no design file. The design comes first.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write each line as key = value, with text in "
            "straight quotes, true and false in lower case, a decimal point, and / in paths."
        ) from None


def _with_gains(keys: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Replace the name of a gains file by its numbers."""
    array = keys.get("array")
    if not isinstance(array, dict) or not isinstance(array.get("gains"), str):
        return keys

    from rotarray.doa.gains import read_gains

    plain = {key: value for key, value in array.items() if key != "gains"}
    others = {key: value for key, value in keys.items() if key != "noise"}
    gains = read_gains(
        folder / array["gains"], Design.from_dict(others | {"array": plain}).channels
    )
    return keys | {"array": plain | {"gains": [[gain.real, gain.imag] for gain in gains.tolist()]}}


def _with_noise_factor(keys: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Replace a noise recording, or the name of a factor's file, by the factor's numbers."""
    noise = keys.get("noise")
    if not isinstance(noise, dict):
        return keys
    if ("recording" in noise) == ("factor" in noise):
        raise InputError('[noise] needs either recording = "noise.wav" or factor, but not both.')
    source = "recording" if "recording" in noise else "factor"
    if source == "factor" and not isinstance(noise[source], str):
        return keys
    if not isinstance(noise[source], str):
        raise InputError("noise.recording must be a file name in quotes.")

    from rotarray.recordings import open_recording

    design = Design.from_dict({key: value for key, value in keys.items() if key != "noise"})
    path = folder / noise[source]
    recording = open_recording(path, channels=design.channels, is_complex=design.complex)
    if source == "factor":
        factor = next(recording.blocks(design.channels + 1))
    else:
        factor = _cholesky(sum(block.T @ block.conj() for block in recording.blocks(65_536)), path)
    numbers = {"factor": factor.real.tolist()}
    if np.iscomplexobj(factor):
        numbers["factor_imag"] = factor.imag.tolist()
    return keys | {"noise": {key: noise[key] for key in noise if key != source} | numbers}


def _cholesky(covariance: Any, path: Path) -> NDArray[Any]:
    try:
        return np.asarray(np.linalg.cholesky(covariance))
    except np.linalg.LinAlgError:
        raise InputError(
            f"the noise in {path} does not fill every direction. "
            "Record more of it, with no channel dead or duplicated."
        ) from None
