"""ESPRIT and MUSIC on one basis, or on a stack of saved states at once.

The first `sources` columns of each basis span the signal subspace; they need not be orthonormal.
The result is one row of sorted angles for each basis, filled up with NaN to the largest count, or
a vector for a single basis. No sources, or as many as channels, give no angles.
"""

import numpy as np
from numpy.typing import ArrayLike

from rotarray.doa.geometry import Geometry, check_spacing
from rotarray.doa.peaks import highest_peaks
from rotarray.doa.subspace import adjoint, as_stack
from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_matrix

_BEYOND_END_FIRE = 1.1
"""Noise carries the sine of a source near ±90° past 1. A root beyond this is no plane wave."""

_BLOCK_VALUES = 1 << 20


def esprit(basis: ArrayLike, sources: ArrayLike | None = None, spacing: float = 0.5) -> Array:
    """Directions on a uniform line array, by least-squares ESPRIT (Roy and Kailath, 1989).

    With U the signal columns, the eigenvalues of U[:-1]⁺·U[1:] are exp(2πj·spacing·sin θ).
    """
    check_spacing(spacing)
    bases, counts = as_stack(basis, sources)
    angles = np.full((len(bases), counts.max(initial=0)), np.nan)
    for count in np.unique(counts[counts > 0]):
        signal = bases[counts == count, :, :count]
        roots = np.linalg.eigvals(np.linalg.pinv(signal[:, :-1]) @ signal[:, 1:])
        sines = np.angle(roots) / (2 * np.pi * spacing)
        is_wave = (np.abs(sines) <= _BEYOND_END_FIRE) & (roots != 0)
        sines = np.where(is_wave, np.clip(sines, -1, 1), np.nan)
        angles[counts == count, :count] = np.degrees(np.arcsin(sines))
    return _as_given(angles, basis)


def music(
    basis: ArrayLike, sources: ArrayLike | None = None, geometry: Geometry | None = None
) -> Array:
    """Directions on any array, by MUSIC (Schmidt, 1986): the responses nearest to the subspace.

    `geometry` is in wavelengths; the default is a line at half a wavelength.
    """
    bases, counts = as_stack(basis, sources)
    geometry = geometry or Geometry.line(bases.shape[1])
    grid = geometry.grid()
    responses = geometry.steering(grid)
    wraps = bool(abs(np.vdot(responses[:, 0], responses[:, -1])) > (1 - 1e-9) * geometry.channels)
    angles = np.full((len(bases), counts.max(initial=0)), np.nan)
    step = max(1, _BLOCK_VALUES // responses.size)
    for first in range(0, len(bases), step):
        rows = slice(first, first + step)
        closeness = -noise_share(bases[rows], counts[rows], responses)
        found, _ = highest_peaks(closeness, grid, counts[rows], wraps=wraps)
        angles[rows, : found.shape[1]] = found
    return _as_given(angles, basis)


def music_spectrum(basis: ArrayLike, sources: ArrayLike | None, responses: ArrayLike) -> Array:
    """‖a‖² / ‖a − P·a‖² for each column a of `responses`, where P projects on the signal.

    The responses may be `Geometry.steering`'s, or measured ones.
    """
    share = noise_share(*as_stack(basis, sources), as_matrix(responses, "responses"))
    spectrum = 1 / np.maximum(share, np.finfo(np.float64).eps)
    return np.asarray(spectrum[0] if np.ndim(basis) == 2 else spectrum)


def noise_share(bases: Array, counts: Array, responses: Array) -> Array:
    """States × responses: the share of each response's power outside the signal subspace."""
    if len(responses) != bases.shape[1]:
        raise InputError(
            f"the array has {len(responses)} elements, and the basis {bases.shape[1]} channels. "
            "Give one element for each channel."
        )
    width = counts.max(initial=0)
    signal = np.linalg.qr(bases[..., :width]).Q * (np.arange(width) < counts[:, None, None])
    inside = (np.abs(adjoint(signal) @ responses) ** 2).sum(axis=1)
    return np.asarray(1 - inside / (np.abs(responses) ** 2).sum(axis=0))


def _as_given(angles: Array, basis: ArrayLike) -> Array:
    angles = np.sort(angles, axis=1)
    return np.asarray(angles[0, ~np.isnan(angles[0])] if np.ndim(basis) == 2 else angles)
