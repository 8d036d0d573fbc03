"""Restoring blurred signals by the truncated VSV decomposition of their kernel."""

import warnings
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rotarray.errors import InputError, RotarrayWarning
from rotarray.linalg.toeplitz import ToeplitzVSV, toeplitz_vsv
from rotarray.recordings import ReadOptions, Recording
from rotarray.support.arguments import Array, as_tolerance
from rotarray.support.files import PLOT_SUFFIXES, FileName, atomic_path, check_output
from rotarray.support.guard import guarded
from rotarray.support.inputs import Source, open_source, source_files
from rotarray.support.progress import Progress, silent
from rotarray_codegen.folder import write_folder
from rotarray_firmware.deconvolution.sources import check_restorable, restoration_sources

# The triangular factor is dense: 3.2 GB for a real kernel at this length.
LONGEST_SIGNAL = 20_000


@dataclass(frozen=True, eq=False)
class Deconvolution:
    """What `deconvolve` found."""

    restored: Array
    """A vector for one signal, otherwise samples × signals."""
    decomposition: ToeplitzVSV


@guarded
def deconvolve(
    kernel: Source,
    signal: Source,
    *,
    tolerance: float,
    out: FileName | None = None,
    plot: FileName | None = None,
    firmware: FileName | None = None,
    name: str = "deblur",
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Deconvolution:
    """Restore each channel of the recording `signal`, and write the outputs that are named.

    `kernel` holds the Toeplitz matrix's first row without its trailing zeros. `firmware` is a
    folder for C that restores signals of this length, with `name` before its symbols.
    """
    tolerance = as_tolerance(tolerance, "the tolerance")
    inputs = source_files(kernel) + source_files(signal)
    check_output(out, (".npy",), *inputs)
    check_output(plot, PLOT_SUFFIXES, *inputs)
    taps = _read_kernel(kernel)
    recording = _open_signals(signal, reading or ReadOptions(), len(taps))
    first_row = np.pad(taps, (0, recording.samples - len(taps)))
    if firmware is not None:
        check_restorable(name, first_row)
    blurred = recording.read()

    decomposition, restored = _restore(first_row, tolerance, blurred, progress)
    result = Deconvolution(restored[:, 0] if recording.channels == 1 else restored, decomposition)

    # Stage the single files first, so that a refusal anywhere changes nothing.
    with ExitStack() as staged:
        if out is not None:
            with staged.enter_context(atomic_path(out)).open("wb") as stream:
                np.save(stream, result.restored)
        if plot is not None:
            from rotarray_flow.apps.deconvolve.plot import restoration_figure

            figure = restoration_figure(blurred, restored, decomposition)
            figure.savefig(staged.enter_context(atomic_path(plot)), format=Path(plot).suffix[1:])
        if firmware is not None:
            progress("generating C", 0, 0)
            write_folder(Path(firmware), restoration_sources(decomposition, name))
    return result


def _read_kernel(source: Source) -> Array:
    recording = open_source(source, None)
    if recording.channels != 1:
        raise InputError(
            f"the kernel {recording.name} is {recording.samples} × {recording.channels}. Give one "
            "row or column: the Toeplitz matrix's first row. The kernel comes before the signal."
        )
    kernel = np.trim_zeros(recording.read()[:, 0], "b")
    if len(kernel) == 0:
        raise InputError(f"the kernel {recording.name} holds only zeros. Give another kernel.")
    mirrored = np.abs(kernel - kernel[::-1].conj()).max() <= 1e-6 * np.abs(kernel).max()
    if mirrored and abs(kernel[len(kernel) // 2]) > abs(kernel[0]):
        warnings.warn(
            f"the kernel {recording.name} is symmetric about its middle, like a two-sided impulse "
            "response. If it is one, give only the half from its centre onwards.",
            RotarrayWarning,
            stacklevel=3,
        )
    return kernel


def _open_signals(source: Source, reading: ReadOptions, taps: int) -> Recording:
    if reading.channels_in is None:
        # Far more signals than samples is usual here, so a wide matrix is not taken to lie on
        # its side unless its columns are too short for the kernel.
        upright = replace(reading, channels_in="columns")
        if open_source(source, replace(upright, start=None, stop=None)).samples >= max(taps, 2):
            reading = upright
    recording = open_source(source, reading)
    if recording.samples > LONGEST_SIGNAL:
        raise InputError(
            f"{recording.name} has {recording.samples:,} samples, and memory grows with their "
            f"square. Choose at most {LONGEST_SIGNAL:,} with --start and --stop."
        )
    if recording.samples < taps:
        raise InputError(
            f"the kernel has {taps:,} entries, but {recording.name} has only {recording.samples:,} "
            "samples. Name the kernel first and the signal second, or cut the kernel."
        )
    return recording


def _restore(
    first_row: Array, tolerance: float, blurred: Array, progress: Progress
) -> tuple[ToeplitzVSV, Array]:
    try:
        progress("decomposing", 0, 0)
        decomposition = toeplitz_vsv(first_row, tolerance)
        progress("restoring", 0, 0)
        restored = decomposition.solve(blurred)
    except MemoryError:
        raise InputError(
            f"there is not enough memory for {len(blurred):,} samples. "
            "Choose fewer with --start and --stop."
        ) from None
    if decomposition.rank == 0:
        warnings.warn(
            f"no eigenvalue of the kernel's matrix exceeds the tolerance {tolerance:g}, so the "
            "result is all zeros. Lower the tolerance.",
            RotarrayWarning,
            stacklevel=3,
        )
    return decomposition, restored
