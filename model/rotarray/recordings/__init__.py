"""The one reader of recordings. Importing this package, or `ReadOptions`, loads no NumPy."""

from importlib import import_module
from typing import TYPE_CHECKING

from rotarray.recordings.options import ReadOptions

if TYPE_CHECKING:
    from rotarray.recordings.recording import Recording, as_recording, open_recording

__all__ = ["ReadOptions", "Recording", "as_recording", "open_recording"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module(f"{__name__}.recording"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
