"""Directions of arrival from a tracked basis: ESPRIT and MUSIC, narrowband and over bands.

Angles are in degrees from broadside. Element k of a line array sees a source at θ with the phase
+2π·k·spacing·sin θ.
"""

from rotarray.doa.geometry import Geometry
from rotarray.doa.narrowband import esprit, music, music_spectrum
from rotarray.doa.subspace import signal_basis
from rotarray.doa.wideband import BandCombiner, Subbands

__all__ = [
    "BandCombiner",
    "Geometry",
    "Subbands",
    "esprit",
    "music",
    "music_spectrum",
    "signal_basis",
]
