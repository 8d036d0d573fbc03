"""From a tracker's saved state to the signal subspace that the sensors see."""

import numpy as np
from numpy.typing import ArrayLike

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_numbers


def signal_basis(
    design: Design, basis: Array, factor: Array, rank: ArrayLike, sources: ArrayLike | None = None
) -> Array:
    """K bases in the sensors' coordinates whose first `sources` columns are the strongest.

    `basis`, `factor` and `rank` are those of K saved states. A tracker sorts its columns into
    signal and noise and no further, so where `sources` is not its rank they are ordered by the
    eigenvectors of the factor's Gram matrix. A whitened basis is coloured again.
    """
    plan, ranks = Plan(design), np.asarray(rank)
    basis = np.array(basis)
    if sources is not None:
        differs = np.not_equal(ranks, sources)
        # SURV's noise columns are the threshold's excess over the data, so they count against.
        is_positive = (np.arange(design.channels) < ranks[differs, None]) | (
            design.algorithm != "surv"
        )
        R = factor[differs] / design.full_scale
        gram = (R * np.where(is_positive, 1, -1)[:, None]) @ adjoint(R)
        basis[differs] = basis[differs] @ np.linalg.eigh(gram).eigenvectors[..., ::-1]
    return np.asarray(plan.noise_shape @ basis) if plan.whitens else basis


def smoothed_basis(bases: Array, ranks: Array, length: int) -> Array:
    """K bases for `length` elements of a uniform line, in which echoes have their own columns.

    They span the subarrays of each basis's first `ranks` columns, forward and backward (Pillai and
    Kwon, 1989).
    """
    signal = bases * (np.arange(bases.shape[2]) < ranks[:, None, None])
    forward = [signal[:, first : first + length] for first in range(bases.shape[1] - length + 1)]
    subarrays = np.concatenate([*forward, *(part[:, ::-1].conj() for part in forward)], axis=2)
    return np.asarray(np.linalg.eigh(subarrays @ adjoint(subarrays)).eigenvectors[..., ::-1])


def adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def as_stack(basis: ArrayLike, sources: ArrayLike | None) -> tuple[Array, Array]:
    """One basis or K of them as K × m × columns, and each one's count of sources.

    The count is 0 where the sources fill the space, since that leaves nothing to compare with.
    """
    bases = as_numbers(basis, "the basis").astype(np.complex128)
    if bases.ndim not in (2, 3) or bases.shape[-2] < 2:
        raise InputError(
            f"the basis has shape {bases.shape}. Give channels × columns, or a stack of them."
        )
    bases = bases[None] if bases.ndim == 2 else bases
    states, channels, columns = bases.shape
    counts = np.asarray(columns if sources is None else sources)
    if counts.dtype.kind not in "iu" or counts.shape not in ((), (states,)):
        raise InputError(
            f"sources must be one whole number, or one for each of the {states} bases, "
            "such as trace.rank[trace.at]."
        )
    if ((counts < 0) | (counts > columns)).any():
        raise InputError(f"sources must lie between 0 and the basis's {columns} columns.")
    return bases, np.broadcast_to(np.where(counts < channels, counts, 0), states).astype(np.intp)
