"""The examples of Luk and Qiao's Toeplitz VSV paper. Run by papers.py."""

import subprocess
from pathlib import Path

import numpy as np
import scipy.linalg
from matplotlib.figure import Figure

from papers_tables import beside, print_table, short
from rotarray.linalg.toeplitz import paper, toeplitz_rdr, toeplitz_vsv
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool, scratch_folder
from rotarray_firmware.deconvolution import restoration_sources

# Section 6, for Examples 1 to 3.
PRINTED = {
    "k": ("2", "5", "47"),
    "κ(T)": ("2.2e6", "1.2e6", "1.6e6"),
    "κ(S̄)": ("3.5e2", "9.5e2", "1.1e3"),
    "Smallest eigenvalue's magnitude": ("3.51e-6", "9.37e-6", "plotted"),
    "Frobenius norm of E": ("7.45e-12", "1.36e-1", "5.26e-2"),
    "Frobenius norm of triu(G)": ("1.19e-4", "7.46e-3", "3.97e-2"),
    "Subspace error ε": ("4.0e-9", "1.4e-2", "0.48"),
}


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
    figure.savefig(images / "toeplitz-eigenvalues.png")
    print_table(
        "Toeplitz VSV, Examples 1 to 3",
        ["Paper / ours", "Example 1", "Example 2", "Example 3"],
        [
            [name, *beside(printed, ours, 3)]
            for (name, printed), *ours in zip(PRINTED.items(), *columns, strict=True)
        ],
    )


def distance(signal, reference):
    return np.linalg.norm(signal - reference) / np.linalg.norm(reference)


def restoration_example(images):
    row = paper.example_row(3)
    original, blurred = paper.restoration_example()
    by_svd = scipy.linalg.pinv(scipy.linalg.toeplitz(row), atol=paper.TOLERANCE, rtol=0) @ blurred
    by_vsv = toeplitz_vsv(row, paper.TOLERANCE).solve(blurred)
    signals = {"Blurred and noisy": blurred, "Truncated SVD": by_svd, "Truncated VSV": by_vsv}
    figure = Figure(figsize=(10, 3), layout="constrained")
    grid, errors = figure.subplots(1, 3, sharey=True), []
    for axes, (name, signal) in zip(grid, signals.items(), strict=True):
        errors.append(distance(signal, original))
        axes.plot(original, color="grey", linewidth=0.8, label="Original")
        axes.plot(signal, linewidth=1.2)
        axes.set(title=name, xlabel="Sample")
    grid[0].legend()
    figure.savefig(images / "toeplitz-restoration.png")
    print_table("Example 4", ["", *signals], [["Relative error", *errors]], digits=4)
    print(f"\nVSV against SVD: {short(distance(by_vsv, by_svd))}")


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
        "Generated C": np.array(printed.split(), float),
        "Input rounded to float32": decomposition.solve(blurred.astype(np.float32)),
    }.items():
        print(f"{name} against float64: {short(distance(signal, exact))}")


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
        label = short(result.shift) + " (automatic)" * (shift == "auto")
        rows.append([name, label, printed, f"{short(np.abs(R).max(), 3)}, {short(error)}"])
    header = ["Matrix", "Shift", "Paper: largest entry of R, of the error", "Ours"]
    print_table("Shifts", header, rows)


def run(images: Path) -> None:
    rank_examples(images)
    restoration_example(images)
    generated_c_example()
    shift_examples()
