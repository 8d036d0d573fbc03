import re
import subprocess

import numpy as np
import pytest
import scipy.linalg

from rotarray.errors import InputError, RotarrayWarning
from rotarray.linalg.toeplitz import paper, toeplitz_vsv
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware.deconvolution import restoration_sources

STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wdouble-promotion", "-Werror"]


def build(folder, row, tol):
    """Compile the example by the README's own line, with warnings as errors."""
    sources = restoration_sources(toeplitz_vsv(row, tol), "lens")
    write_folder(folder, sources)
    arguments = re.search(r"^cc (.*)$", sources["README.md"], re.MULTILINE)[1].split()
    compiler = find_tool("cc", install="apt install gcc")
    run_tool([compiler, *STRICT, *arguments], what="compiling", cwd=folder)
    return sources


def run(folder, text):
    return subprocess.run([folder / "restore"], input=text, capture_output=True, text=True)


def restore(folder, signals):
    done = run(folder, "\n".join(map(repr, signals.T.ravel().tolist())))
    assert done.returncode == 0
    return np.array(done.stdout.split(), float).reshape(signals.T.shape).T


def truncated_inverse(row, tol):
    return scipy.linalg.pinv(scipy.linalg.toeplitz(row), atol=tol, rtol=0)


def test_example_4_to_float32_accuracy(tmp_path):
    row, blurred = paper.example_row(3), paper.restoration_example()[1]
    sources = build(tmp_path, row, paper.TOLERANCE)
    expected = truncated_inverse(row, paper.TOLERANCE) @ blurred
    error = restore(tmp_path, blurred) - expected
    stated = float(re.search(r"order of (\S+) times", sources["c/lens.h"])[1])
    assert np.abs(error).max() <= stated * np.abs(blurred).max()
    # No more than a few times the effect of merely rounding the input to float32.
    unavoidable = truncated_inverse(row, paper.TOLERANCE) @ (blurred.astype(np.float32) - blurred)
    assert np.linalg.norm(error) <= 10 * np.linalg.norm(unavoidable)


@pytest.mark.parametrize(("length", "scale"), [(2, 1), (3, 1e-12), (8, 1e12), (33, 1)])
def test_every_entry_of_the_inverse_at_odd_and_even_lengths(tmp_path, length, scale):
    row = scale * np.random.default_rng(length).standard_normal(length)
    tol = np.linalg.svd(scipy.linalg.toeplitz(row), compute_uv=False)[-2:].mean()
    build(tmp_path, row, tol)
    expected = truncated_inverse(row, tol)
    error = restore(tmp_path, np.eye(length)) - expected
    assert np.abs(error).max() <= 4e-7 * np.abs(expected).max()


def test_the_example_refuses_a_broken_signal(tmp_path):
    build(tmp_path, [2, 1, 0], 0.1)
    for text in ("1 2", "1 2 3 x"):
        done = run(tmp_path, text)
        assert done.returncode == 2 and "whole signals of 3" in done.stderr


@pytest.mark.parametrize(
    ("row", "tol", "name", "cause"),
    [
        ([2, 1], 0.1, "a*/b", "not an identifier"),
        ([2, 1j], 0.1, "lens", "real kernels"),
        ([2], 0.1, "lens", "2 to 2048 samples"),
        ([2, 1], 10, "lens", "rank is 0"),
        ([2e-40, 1e-40], 0, "lens", "float32's range"),
    ],
)
def test_what_cannot_be_generated(row, tol, name, cause):
    with pytest.raises(InputError, match=cause):
        restoration_sources(toeplitz_vsv(row, tol), name)


def test_a_tolerance_too_fine_for_float32_warns():
    with pytest.warns(RotarrayWarning, match="float32 rounding"):
        restoration_sources(toeplitz_vsv(paper.example_row(3), 1e-8))
