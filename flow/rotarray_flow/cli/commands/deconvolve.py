"""`rotarray deconvolve`.

JSON keys: `samples`, `signals`, `rank`, `tolerance`, `out`, `plot`, `firmware`.
"""

from pathlib import Path

from rotarray.errors import InputError
from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags


def command(
    kernel: Path,
    signal: Path,
    /,
    *,
    tolerance: float,
    out: Path | None = None,
    plot: Path | None = None,
    firmware: Path | None = None,
    name: str = "deblur",
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Restore signals that a symmetric kernel has blurred.

    Parameters
    ----------
    kernel
        The Toeplitz matrix's first row: the kernel from its centre outwards, without end zeros.
    signal
        Recording with one blurred signal in each channel.
    tolerance
        Drop eigenvalues this small. Try the noise-to-signal ratio times the kernel's peak gain.
    out
        NPY file for the restored signals.
    plot
        PNG, SVG or PDF file for a plot of the signals before and after.
    firmware
        Folder for float32 C that restores signals of this length on a board.
    name
        Prefix of the C symbols.
    """
    if out is None and plot is None and firmware is None:
        raise InputError("there is nothing to write. Give --out FILE.npy, --plot or --firmware.")

    from rotarray_flow.apps.deconvolve.job import deconvolve

    with output.progress() as progress:
        result = deconvolve(
            kernel,
            signal,
            tolerance=tolerance,
            out=out,
            plot=plot,
            firmware=firmware,
            name=name,
            reading=reading,
            progress=progress,
        )
    samples, rank = len(result.restored), result.decomposition.rank
    signals = result.restored.size // samples
    written = {"out": out, "plot": plot, "firmware": firmware}
    lines = [
        f"Restored {signals} signal{'s' * (signals != 1)} of {samples} samples at rank {rank}.",
        *(f"Wrote {path}" for path in written.values() if path is not None),
    ]
    summary = {"samples": samples, "signals": signals, "rank": rank, "tolerance": tolerance}
    output.result(summary | written, "\n".join(lines), as_json=json)
