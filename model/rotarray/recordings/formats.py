"""Tell a file's format, by its content where it has a signature, and open it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rotarray.errors import InputError, RotarrayError
from rotarray.recordings import audio, edf, matlab, numpy_files, raw, sigmf_files, tdms, text, wave
from rotarray.recordings.binary import Bytes
from rotarray.recordings.layout import warn
from rotarray.recordings.matrix import Array, Matrix
from rotarray.recordings.options import ReadOptions
from rotarray.recordings.signatures import foreign_format
from rotarray.support.guard import note_input

_HDF5 = b"\x89HDF\r\n\x1a\n"
_AUDIO_SIGNATURES = (
    b"fLaC",
    b"OggS",
    b"caff",
    b".snd",
    b"riff.",
    b"NIST_1A",
    b"ID3\2",
    b"ID3\3",
    b"ID3\4",
)
_AUDIO_SUFFIXES = {".wav", ".flac", ".aif", ".aiff", ".aifc", ".mp3", ".ogg"}
_ARCHIVE_SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".tar", ".tar.gz")
_SIGNED_SUFFIXES = {".npy", ".npz", ".h5", ".hdf5", ".mat"}
_EDF = re.compile(rb"(?:0 {7}|\xffBIOSEMI)[^\n]{160}\d\d.\d\d.\d\d\d\d.\d\d.\d\d")
_WITH_VARIABLES = ("MAT", "HDF5", "NPZ", "TDMS", "a SigMF archive", "a SigMF collection")
_TEXT_OPTIONS = ("delimiter", "decimal", "encoding", "skip_rows", "radix", "sample_bits", "coding")


def open_matrix(
    path: Path, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    """The file's matrix. Whatever goes wrong, now or in a later read, is an `InputError`."""
    with _failures_named(path, "a recording"):
        path = _existing(path)
        note_input(path, *sigmf_files.companions(path))
        kind, open_it = _format(path, options, channels, is_complex)
    _refuse_idle_options(path, kind, options)
    with _failures_named(path, kind):
        matrix = open_it()

    def read(rows: slice, columns: slice) -> Array:
        with _failures_named(path, kind):
            return matrix.read(rows, columns)

    return replace(matrix, read=read)


def _existing(path: Path) -> Path:
    if not path.exists():
        base_name = Path(f"{path}{sigmf_files.META}")
        if base_name.is_file():
            return base_name
        raise InputError(f"{path} does not exist. Check the recording's name and folder.")
    if not path.is_file():
        raise InputError(f"{path} is not a regular file. Name a saved recording.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty: it has 0 bytes. Copy or record it again.")
    return path


def _format(
    path: Path, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> tuple[str, Callable[[], Matrix]]:
    head, suffix = Bytes.of_file(path).read(0, 2056), path.suffix.lower()
    known = _described_format(path, head, options, channels)
    if options.raw_type or (suffix in raw.SUFFIX_TYPES and not known):
        if known and suffix != sigmf_files.DATA:
            warn(f"{path} is {known[0]}, but --raw-type reads even its header as samples.")
        return "raw", lambda: raw.open_raw(path, options, channels, is_complex)
    if known:
        return known
    if refusal := foreign_format(path, head):
        raise refusal
    if suffix in _SIGNED_SUFFIXES and (suffix != ".mat" or b"\0" in head):
        raise InputError(f"{path} does not start as a {suffix} file does. Copy or save it again.")
    return "text", lambda: text.open_text(path, options, channels, is_complex)


def _described_format(
    path: Path, head: bytes, options: ReadOptions, channels: int | None
) -> tuple[str, Callable[[], Matrix]] | None:
    """The format of a file that describes its own samples."""
    suffix = path.suffix.lower()
    if suffix in (sigmf_files.META, sigmf_files.DATA):
        return "SigMF", lambda: sigmf_files.open_pair(path)
    if suffix == sigmf_files.COLLECTION:
        return "a SigMF collection", lambda: sigmf_files.open_collection(path, options)
    if path.name.lower().endswith(_ARCHIVE_SUFFIXES):
        return "a SigMF archive", lambda: sigmf_files.open_archive(path, options)
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        return "WAV", lambda: wave.open_wave(path)
    if head.startswith(b"\x93NUMPY"):
        return "NPY", lambda: numpy_files.open_npy(path)
    if head.startswith(b"PK\3\4") and not foreign_format(path, head):
        return "NPZ", lambda: numpy_files.open_npz(path, options, channels)
    if any(head.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048)):
        from rotarray.recordings.hdf5 import open_hdf5  # h5py is slow to load.

        return "MAT" if suffix == ".mat" else "HDF5", lambda: open_hdf5(path, options, channels)
    # Version 4 has no signature, and `save -ascii` writes text under the same suffix.
    is_version_4 = suffix == ".mat" and b"\0" in head[:8] and not foreign_format(path, head)
    if head.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or is_version_4:
        return "MAT", lambda: matlab.open_mat(path, options, channels)
    if head.startswith(b"TDSm") or suffix == ".tdms":
        return "TDMS", lambda: tdms.open_tdms(path, options)
    if _EDF.match(head) or suffix in (".edf", ".bdf"):
        return "EDF", lambda: edf.open_edf(path, options)
    if head.startswith(_AUDIO_SIGNATURES) or suffix in _AUDIO_SUFFIXES:
        return "audio", lambda: audio.open_audio(path)
    return None


def _refuse_idle_options(path: Path, kind: str, options: ReadOptions) -> None:
    if kind == "text":
        return
    options.refuse(f"{path}, which is {kind}", *_TEXT_OPTIONS)
    if kind not in _WITH_VARIABLES:
        options.refuse(f"{path}, which is {kind}", "variable")
    if kind != "raw":
        options.refuse(f"{path}, which is {kind}", "raw_channels")


@contextmanager
def _failures_named(path: Path, kind: str) -> Iterator[None]:
    """The formats' libraries report a damaged file by exceptions of almost any type."""
    try:
        yield
    except (RotarrayError, Warning):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            raise InputError(f"cannot read {path}: {error.strerror}.") from error
        reason = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        reason = getattr(error, "error_string", reason).partition("\n")[0].rstrip(".:")
        raise InputError(
            f"cannot read {path} as {kind}: {reason or type(error).__name__}. "
            "If it is damaged or cut short, copy or save it again."
        ) from error
