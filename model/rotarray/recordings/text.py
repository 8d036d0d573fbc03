"""Tell which kind of text a file is, and open it."""

from itertools import islice
from pathlib import Path

from rotarray.errors import InputError
from rotarray.recordings import analysers, memory_files, octave, tables
from rotarray.recordings.bench_vectors import vector_layout
from rotarray.recordings.dialects import numbered_lines
from rotarray.recordings.matrix import Matrix
from rotarray.recordings.options import ReadOptions

_HEAD_LINES = 400
_HEAD_CHARACTERS = 1 << 20


def open_text(
    path: Path, options: ReadOptions, channels: int | None, is_complex: bool | None
) -> Matrix:
    head, characters = [], 0
    for number, line in islice(numbered_lines(path, options), _HEAD_LINES):
        head.append((number, line))
        characters += len(line)
        if characters > _HEAD_CHARACTERS and len(head) >= 4:
            break
    if not head:
        raise InputError(f"{path} is empty: it holds no samples. Give another recording.")

    if octave.is_octave(head):
        options.refuse(f"{path}, which is Octave text", "radix", "sample_bits", "coding")
        return octave.open_octave(path, options, channels)
    options.refuse(f"{path}, which is text", "variable")
    if analysers.heading_of(head) is not None:
        return analysers.open_capture(path, head, options, channels, is_complex)
    if layout := vector_layout(path, (line for _, line in head[:8])):
        options.refuse(f"{path}, which states its layout", "radix", "sample_bits", "raw_channels")
        return memory_files.open_vector(path, head, layout, options)
    if radix := memory_files.radix_of(path, head, options):
        return memory_files.open_words(path, head, radix, options, channels, is_complex)
    options.refuse(f"{path}, which is a table of numbers", "raw_channels")
    return tables.open_table(path, head, options, channels)
