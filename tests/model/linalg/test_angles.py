import numpy as np
import pytest

from model.linalg.matrices import double_types, gaussian, orthonormal
from rotarray import canonical_angles, subspace_distance
from rotarray.errors import InputError


@double_types
def test_tiny_and_nearly_right_angles_are_accurate_together(dtype):
    rng = np.random.default_rng(0)
    angles = np.array([1e-13, 1e-9, 0.7, np.pi / 2 - 1e-9])
    Q = orthonormal(rng, 12, 9, dtype)
    A = Q[:, :5] @ orthonormal(rng, 5, 5, dtype)
    B = (Q[:, :4] * np.cos(angles) + Q[:, 5:] * np.sin(angles)) @ orthonormal(rng, 4, 4, dtype)
    for pair in ((A, B), (1e150 * B, 1e-150 * A)):
        np.testing.assert_allclose(canonical_angles(*pair), angles, rtol=0, atol=3e-15)


def test_distance_is_that_of_the_projectors():
    rng = np.random.default_rng(1)
    A, B = gaussian(rng, (2, 6, 2), complex)
    expected = np.linalg.norm(A @ np.linalg.pinv(A) - B @ np.linalg.pinv(B), 2)
    assert subspace_distance(A, B) == pytest.approx(expected)
    assert subspace_distance(A, np.c_[A, A]) < 1e-15
    assert subspace_distance(A, A[:, 0]) == 1
    assert subspace_distance(A[:, :0], np.zeros(6)) == 0


def test_lengths_must_agree():
    with pytest.raises(InputError, match="3 rows"):
        canonical_angles(np.eye(3), np.eye(4))
