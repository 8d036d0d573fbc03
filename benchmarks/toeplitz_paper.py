"""Luk and Qiao's examples: their figures beside ours, as the tables and plots of docs/toeplitz.md.

Run: python benchmarks/toeplitz_paper.py [--images docs/images]
"""

import argparse
import subprocess
from pathlib import Path

import numpy as np
import scipy.linalg
from matplotlib.figure import Figure

from rotarray.toeplitz import paper, toeplitz_rdr, toeplitz_vsv
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool, scratch_folder
from rotarray_firmware.restoration import restoration_sources

# Section 6, for Examples 1 to 3.
PRINTED = {
    "k": ("2", "5", "47"),
    "κ(T)": ("2.2e6", "1.2e6", "1.6e6"),
    "κ(S̄)": ("3.5e2", "9.5e2", "1.1e3"),
    "Smallest eigenvalue's magnitude": ("3.51e-6", "9.43e-6", "plotted"),
    "Frobenius norm of E": ("7.45e-12", "1.36e-1", "5.26e-2"),
    "Frobenius norm of triu(G)": ("1.19e-4", "7.46e-3", "3.97e-2"),
    "Subspace error ε": ("4.0e-9", "1.4e-2", "0.48"),
}


def short(value):
    return (
        str(value)
        if isinstance(value, int)
        else np.format_float_scientific(value, precision=2, unique=False, exp_digits=1).replace(
            "+", ""
        )
    )


def print_table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(cells), "|")
    print()


def rank_examples(images):
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    columns = []
    for number, axes in enumerate(figure.subplots(1, 3, sharey=True), start=1):
        row = paper.example_row(number)
        result = toeplitz_vsv(row, paper.TOLERANCE)
        S, rank, k = result.S, result.rank, len(row) - result.rank
        _, values, right = np.linalg.svd(scipy.linalg.toeplitz(row))
        small = np.abs(result.small_eigenvalues[::-1])
        columns.append(
            [
                k,
                values[0] / values[-1],
                np.linalg.cond(S[:rank, :rank]),
                small[0],
                np.linalg.norm(S[:rank, rank:]),
                np.linalg.norm(np.triu(S[rank:, rank:])),
                np.linalg.norm(right[:rank] @ result.V[:, rank:], 2),
            ]
        )
        axes.semilogy(np.arange(1, k + 4), values[::-1][: k + 3], "-", label="SVD")
        axes.semilogy(np.arange(1, k + 1), small, "o", markersize=4, label="VSV")
        axes.axhline(paper.TOLERANCE, color="grey", linestyle=":", label="Tolerance")
        axes.locator_params(axis="x", integer=True)
        axes.set(title=f"Example {number}: k = {k}", xlabel="Eigenvalue, from the smallest")
    figure.axes[0].set_ylabel("Magnitude")
    figure.axes[0].legend()
    figure.savefig(images / "toeplitz-eigenvalues.png", dpi=90)
    print_table(
        ["Paper / ours", "Example 1", "Example 2", "Example 3"],
        [
            [name, *(f"{a} / {short(b)}" for a, b in zip(printed, ours, strict=True))]
            for (name, printed), *ours in zip(PRINTED.items(), *columns, strict=True)
        ],
    )


def restoration_example(images):
    row = paper.example_row(3)
    original, blurred = paper.restoration_example()
    by_svd = scipy.linalg.pinv(scipy.linalg.toeplitz(row), atol=paper.TOLERANCE, rtol=0) @ blurred
    by_vsv = toeplitz_vsv(row, paper.TOLERANCE).solve(blurred)
    signals = {"Blurred and noisy": blurred, "Truncated SVD": by_svd, "Truncated VSV": by_vsv}
    figure = Figure(figsize=(10, 3), layout="constrained")
    grid = figure.subplots(1, 3, sharey=True)
    for axes, (name, signal) in zip(grid, signals.items(), strict=True):
        error = np.linalg.norm(signal - original) / np.linalg.norm(original)
        print(f"Example 4, {name}: relative error {error:.6f}")
        axes.plot(original, color="grey", linewidth=0.8, label="Original")
        axes.plot(signal, linewidth=1.2)
        axes.set(title=name, xlabel="Sample")
    grid[0].legend()
    figure.savefig(images / "toeplitz-restoration.png", dpi=90)
    difference = np.linalg.norm(by_vsv - by_svd) / np.linalg.norm(by_svd)
    print(f"Example 4, VSV against SVD: {difference:.1e}\n")


def generated_c_example():
    decomposition = toeplitz_vsv(paper.example_row(3), paper.TOLERANCE)
    blurred = paper.restoration_example()[1]
    with scratch_folder() as scratch:
        write_folder(Path(scratch), restoration_sources(decomposition, "deblur"))
        compiler = find_tool("cc", install="apt install gcc")
        sources = ["-Ic", "c/deblur.c", "example/main.c"]
        run_tool([compiler, "-O2", *sources, "-o", "restore"], what="compiling", cwd=Path(scratch))
        text = "\n".join(map(repr, blurred.tolist()))
        printed = subprocess.check_output([Path(scratch, "restore")], input=text, text=True)
    exact = decomposition.solve(blurred)
    for name, signal in {
        "generated C": np.array(printed.split(), float),
        "input rounded to float32": decomposition.solve(blurred.astype(np.float32)),
    }.items():
        difference = np.linalg.norm(signal - exact) / np.linalg.norm(exact)
        print(f"Example 4, {name} against float64: {difference:.1e}")
    print()


def three_digits(values):
    return np.vectorize(lambda value: float(f"{value:.3g}"))(values)


def shift_examples():
    """The paper computes in three digits throughout; here the finished R is rounded to three."""
    rows = []
    for name, row, shift, rounding, printed in (
        ("3 × 3, R to three digits", paper.SHIFT_EXAMPLE, 0.0, three_digits, "35.8, 0.638"),
        ("3 × 3, R to three digits", paper.SHIFT_EXAMPLE, 0.1, three_digits, "3.47, 0.02"),
        ("3 × 3", paper.SHIFT_EXAMPLE, "auto", np.asarray, ""),
        ("Example 2", paper.example_row(2), 0.0, np.asarray, ""),
        ("Example 2", paper.example_row(2), "auto", np.asarray, ""),
    ):
        result = toeplitz_rdr(row, shift)
        R = rounding(result.R)
        shifted = scipy.linalg.toeplitz(row) + result.shift * np.eye(len(row))
        error = np.abs(R.T * result.signs @ R - shifted).max()
        label = f"{result.shift:.2g}" + " (automatic)" * (shift == "auto")
        rows.append([name, label, printed, f"{np.abs(R).max():.3g}, {error:.2g}"])
    print_table(["Matrix", "Shift", "Paper: largest entry of R, of the error", "Ours"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=Path, default=Path("build/toeplitz"))
    folder = parser.parse_args().images
    folder.mkdir(parents=True, exist_ok=True)
    rank_examples(folder)
    restoration_example(folder)
    generated_c_example()
    shift_examples()
