"""Writing a denoised recording as it is made."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from rotarray.errors import InputError, RotarrayWarning
from rotarray.fixed.formats import Format
from rotarray.recordings import Recording
from rotarray.recordings.audio import sound_name
from rotarray.support.arguments import Array

SUFFIXES = (".wav", ".flac", ".npy")

_SOUND_FILES = (".wav", ".flac", ".aif", ".aiff", ".au", ".caf", ".w64", ".ogg", ".mp3")
_PCM_BITS = {"PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_LARGEST_WAV_BYTES = (1 << 32) - (1 << 16)
_MOST_CHANNELS = {".wav": 1024, ".flac": 8}
_HIGHEST_RATE = {".wav": (1 << 31) - 1, ".flac": 655_350}


def check_writable(path: Path, recording: Recording) -> None:
    """Refuse, before the work starts, a sound file that could not hold the recording."""
    suffix = path.suffix.lower()
    if suffix == ".npy":
        return
    if recording.sample_rate is None:
        raise InputError(
            f"{recording.name} states no sample rate, and {path} needs one. "
            "Give --sample-rate, or write a .npy file."
        )
    rate = round(recording.sample_rate)
    if not 1 <= rate <= _HIGHEST_RATE[suffix] or recording.channels > _MOST_CHANNELS[suffix]:
        raise InputError(
            f"a {suffix} file cannot hold {recording.channels} channels at "
            f"{recording.sample_rate:g} Hz. Write a .npy file."
        )


def sample_type(source: Path, out: Path, fewest_bits: int) -> str:
    """The source's sample type, widened to `fewest_bits`; floats if it is no integer audio."""
    subtype = "FLOAT"
    if source.suffix.lower() in _SOUND_FILES:
        with source.open("rb") as stream, suppress(soundfile.SoundFileError):
            subtype = soundfile.info(stream).subtype
    is_float = subtype in ("FLOAT", "DOUBLE")
    bits = max(32 if is_float else _PCM_BITS.get(subtype, 16), fewest_bits)
    if out.suffix.lower() == ".flac":
        return "PCM_16" if bits == 16 else "PCM_24"
    return subtype if is_float else f"PCM_{-(-bits // 8) * 8}"


def write_blocks(
    path: Path, suffix: str, blocks: Iterable[Array], like: Recording, subtype: str
) -> None:
    """Write samples × channels with the length and the rate of `like`, in `suffix`'s format."""
    if suffix == ".npy":
        with path.open("wb") as stream:
            shape = (like.samples, like.channels) if like.channels > 1 else (like.samples,)
            header = {"descr": "<f8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(stream, header)
            stream.writelines(block.astype("<f8").tobytes() for block in blocks)
        return
    bits = _PCM_BITS.get(subtype, 64 if subtype == "DOUBLE" else 32)
    fits = suffix == ".flac" or like.samples * like.channels * bits // 8 < _LARGEST_WAV_BYTES
    form = {"format": suffix[1:] if fits else "RF64", "subtype": subtype}
    rate = round(like.sample_rate or 0)
    try:
        with soundfile.SoundFile(sound_name(path), "w", rate, like.channels, **form) as sound:
            for block in _as_integers(blocks, bits) if subtype in _PCM_BITS else blocks:
                sound.write(block)
    except soundfile.SoundFileError as error:
        raise OSError(str(error)) from error


def _as_integers(blocks: Iterable[Array], bits: int) -> Iterator[Array]:
    """Rounded here, because libsndfile's own scaling does not give back what it read."""
    clipped = 0
    for block in blocks:
        codes, lost = Format(bits, bits - 1).quantise(block)
        clipped += int(lost.sum())
        yield (codes << 32 - bits).astype(np.int32)
    if clipped:
        warnings.warn(
            f"{clipped:,} output samples were beyond full scale, and are clipped. "
            "A .npy output keeps them.",
            RotarrayWarning,
            stacklevel=2,
        )
