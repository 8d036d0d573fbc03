"""`rotarray init`.

The threshold is the middle of the lowest gap of 5 dB or more above the noise, or else
1.24·σ·(√n + √m). The window has four snapshots a channel, and at least 32; it slides unless that
needs more than 26 bits. With `--target`, a processor's clocks are its bound on instructions, or
1.5 times their mean if that is more; if nothing keeps up, the exit status is 1. It replaces a file
only if it wrote that file and you have not edited it, or with `--force`.
"""

from pathlib import Path
from typing import Literal

from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles


def command(
    recording: RecordingFiles,
    /,
    *,
    out: Path,
    name: str | None = None,
    algorithm: Literal["surv", "ulv", "svd", "denoiser"] | None = None,
    window: int | None = None,
    window_kind: Literal["sliding", "exponential", "hopping"] | None = None,
    noise: Path | None = None,
    noise_level: float | None = None,
    keep_offsets: bool = False,
    target: str | None = None,
    clock_mhz: float | None = None,
    plot: Path | None = None,
    force: bool = False,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Propose a design from a recording: its threshold, window, full scale and widths.

    Parameters
    ----------
    out
        The design file to write.
    name
        Prefix of every C symbol and Verilog module; by default the file's name.
    algorithm
        SURV has the better rank, and ULV the better subspace. SVD counts without a threshold.
        By default SURV, or SVD where no threshold serves.
        denoiser proposes a streaming denoiser for noisy speech.
    window
        Snapshots in the window; by default four for each channel, and at least 32.
    window_kind
        By default sliding, unless the dynamic range calls for exponential, or the --target for
        hopping.
    noise
        A recording of the noise alone, stored as the main one is. Its colour is taken up too.
    noise_level
        The noise's standard deviation on one channel, in the recording's units.
    keep_offsets
        Count the channels' means as a signal, and propose no DC blocker.
    target
        A processor or an FPGA of `rotarray cost`, on which the design must keep up with the
        recording's sample rate or --sample-rate.
    clock_mhz
        The target's clock; 100 by default.
    plot
        PNG, SVG or PDF file for the singular values over time.
    force
        Replace a file at --out that you wrote or edited.
    """
    from rotarray_flow.jobs.init.charts import text_chart
    from rotarray_flow.jobs.init.job import init
    from rotarray_flow.jobs.init.proposal import Proposal

    with output.progress() as progress:
        proposal = init(
            recording,
            out,
            name=name,
            algorithm=algorithm,
            window=window,
            window_kind=window_kind,
            noise=noise,
            noise_level=noise_level,
            keep_offsets=keep_offsets,
            target=target,
            clock_mhz=clock_mhz,
            plot=plot,
            force=force,
            reading=reading,
            progress=progress,
        )
    for note in proposal.notes:
        output.message(f"note: {note}")
    written = [f"Wrote {path}" for path in (out, plot) if path is not None]
    chart = [text_chart(proposal), ""] if isinstance(proposal, Proposal) else []
    text = "\n".join([*chart, proposal.verdict, *written])
    output.result({**proposal.summary(), "out": out, "plot": plot}, text, as_json=json)
