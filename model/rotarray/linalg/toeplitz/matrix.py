"""A Hermitian Toeplitz matrix held as its first row, in double precision and scaled near 1."""

import math
from functools import cached_property

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from rotarray.errors import InputError
from rotarray.support.arguments import Array, as_numbers

EPSILON = float(np.finfo(np.float64).eps)


class Toeplitz:
    """T = scale · toeplitz(conj(row), row), where the largest entry of `row` is near 1.

    The scale is a power of 4, so it and its square root change no digit.
    """

    def __init__(self, first_row: ArrayLike) -> None:
        given = as_numbers(first_row, "first_row")
        if given.ndim != 1 or given.size == 0:
            raise InputError(
                f"first_row has shape {given.shape}. Give the matrix's first row as a vector "
                "of at least one entry."
            )
        self.dtype = given.dtype
        self.order = given.size
        row = given.astype(np.result_type(given, np.float64))
        peak = float(np.abs(row).max())
        # An autocorrelation computed by FFT has a rounding error for an imaginary part.
        if abs(row[0].imag) > 100 * float(np.finfo(given.dtype).eps) * peak:
            raise InputError(
                f"first_row starts with {given[0]}, but a Hermitian matrix has a real diagonal. "
                "Make the first entry real."
            )
        row[0] = row[0].real
        self.root_scale = 2.0 ** ((math.frexp(peak)[1] - 1) // 2)
        self.scale = self.root_scale**2
        self.row: Array = row / self.root_scale / self.root_scale

    @cached_property
    def _spectrum(self) -> Array:
        """The eigenvalues of a circulant matrix that has this one as its leading block."""
        column = np.zeros(scipy.fft.next_fast_len(2 * self.order, real=True), self.row.dtype)
        column[: self.order] = self.row.conj()
        column[: -self.order : -1] = self.row[1:]
        return np.asarray(scipy.fft.fft(column).real)

    @cached_property
    def norm(self) -> float:
        """An upper bound on the 2-norm of the scaled matrix."""
        return float(np.abs(self._spectrum).max())

    def times(self, block: Array) -> Array:
        """The scaled matrix times the columns of `block`, in O(n log n) each."""
        length = len(self._spectrum)
        product: Array
        if np.iscomplexobj(block) or np.iscomplexobj(self.row):
            product = scipy.fft.ifft(scipy.fft.fft(block.T, length) * self._spectrum)
        else:
            half = self._spectrum[: length // 2 + 1]
            product = scipy.fft.irfft(scipy.fft.rfft(block.T, length) * half, length)
        return product[..., : self.order].T

    def dense(self) -> Array:
        """The scaled matrix in full, as a read-only view of its 2n − 1 diagonals."""
        diagonals = np.concatenate([self.row[:0:-1].conj(), self.row])
        return sliding_window_view(diagonals, self.order)[::-1]
