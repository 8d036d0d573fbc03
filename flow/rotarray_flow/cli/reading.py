"""The arguments of every command that reads a recording.

    def command(design: Path, recording: RecordingFiles, *, reading: ReadFlags = None):
        open_recording(recording, reading, channels=..., is_complex=...)

Where the recording is optional, its default is `()`.
"""

from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter

from rotarray.recordings import ReadOptions

RecordingFiles = Annotated[
    tuple[Path, ...],
    Parameter(
        help="WAV, FLAC, SigMF, NumPy, MAT, HDF5, EDF, TDMS, a text table, a logic analyser's "
        "export, hex words or raw samples; or one file per channel, in order.",
        show_default=False,
    ),
]

# Each flag's help is its entry in the docstring of ReadOptions.
ReadFlags = Annotated[
    ReadOptions | None, Parameter(name="*", group=Group("Reading the recording", sort_key=1))
]
