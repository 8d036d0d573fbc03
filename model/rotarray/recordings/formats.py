"""Tell a file's format, by its content where it has a signature, and open it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rotarray.errors import InputError, RotarrayError
from rotarray.recordings import audio, matlab, numpy_files, raw, sigmf_files, tables
from rotarray.recordings.binary import Bytes
from rotarray.recordings.matrix import Array, Matrix
from rotarray.recordings.options import ReadOptions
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
_SPREADSHEET_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods", ".numbers"}
_TEXT_OPTIONS = ("delimiter", "decimal", "encoding", "skip_rows")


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
    data = Bytes.of_file(path)
    head, suffix = data.read(0, 520), path.suffix.lower()
    if type_name := options.raw_type:
        count = options.raw_channels or _implied_channels(type_name, options, channels, is_complex)
        return "raw", lambda: raw.interleaved(str(path), data, range(data.size), type_name, count)
    if suffix in (sigmf_files.META, sigmf_files.DATA):
        return "SigMF", lambda: sigmf_files.open_pair(path)
    if path.name.lower().endswith(_ARCHIVE_SUFFIXES):
        return "a SigMF archive", lambda: sigmf_files.open_archive(path, options.variable)
    if head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE":
        return "WAV", lambda: audio.open_wave(path)
    if head.startswith(b"\x93NUMPY"):
        return "NPY", lambda: numpy_files.open_npy(path)
    if suffix in _SPREADSHEET_SUFFIXES:
        raise InputError(f"{path} is a spreadsheet. Save the sheet as CSV.")
    if head.startswith(b"PK\3\4"):
        return "NPZ", lambda: numpy_files.open_npz(path, options.variable)
    if _HDF5 in (head[:8], head[512:]):
        return "MAT", lambda: matlab.open_hdf5(path, options.variable)
    # Version 4 has no signature, and `save -ascii` writes text under the same suffix.
    if head.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or (suffix == ".mat" and b"\0" in head):
        return "MAT", lambda: matlab.open_mat(path, options.variable)
    if head.startswith(_AUDIO_SIGNATURES) or suffix in _AUDIO_SUFFIXES:
        return "audio", lambda: audio.open_audio(path)
    return "text", lambda: tables.open_table(path, options, channels)


def _implied_channels(
    type_name: str, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> int:
    """A raw file is taken to have the design's channels, where nothing else could be meant."""
    if options.columns or (is_complex and not raw.sample_type(type_name)[1] and not options.iq):
        raise InputError(
            "a raw file does not say how many columns it has. "
            "Give --raw-channels, or a complex --raw-type such as ci16_le for I/Q samples."
        )
    return (channels or 1) * (2 if options.iq in ("pairs", "halves") else 1)


def _refuse_idle_options(path: Path, kind: str, options: ReadOptions) -> None:
    """An option that would do nothing means that the file is not what the user takes it for."""
    applies = dict.fromkeys(_TEXT_OPTIONS, kind == "text")
    applies["variable"] = kind in ("MAT", "NPZ", "a SigMF archive")
    for option, applicable in applies.items():
        if not applicable and getattr(options, option) is not None:
            flag = "--" + option.replace("_", "-")
            raise InputError(f"{flag} does not apply to {path}, which is {kind}. Leave it out.")
    if options.raw_channels and kind != "raw":
        raise InputError("--raw-channels needs the sample type too. Give --raw-type.")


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
