"""From a recording's file to a commented design file."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Literal

from rotarray.design.identifiers import check_identifier
from rotarray.errors import InputError
from rotarray.recordings import ReadOptions
from rotarray.support.files import (
    PLOT_SUFFIXES,
    FileName,
    atomic_path,
    check_output,
    refuse_to_overwrite,
    write_text,
)
from rotarray.support.guard import guarded
from rotarray.support.inputs import Source, open_source, source_files
from rotarray.support.progress import Progress, silent
from rotarray_flow.jobs.init.charts import spectrum_figure
from rotarray_flow.jobs.init.denoiser import DenoiserProposal, propose_denoiser
from rotarray_flow.jobs.init.proposal import Proposal
from rotarray_flow.jobs.init.propose import Algorithm, propose_design
from rotarray_flow.jobs.init.words import WindowKind
from rotarray_flow.jobs.word_lengths.design_file import commented_design

_SEAL = "\n# `rotarray init` replaces this file only while it is unedited. Checksum: "
_LONGEST_FILE = 1 << 20


@guarded
def init(
    recording: Source,
    out: FileName | None = None,
    *,
    name: str | None = None,
    algorithm: Algorithm | Literal["denoiser"] | None = None,
    window: int | None = None,
    window_kind: WindowKind | None = None,
    noise: Source | None = None,
    noise_level: float | None = None,
    keep_offsets: bool = False,
    target: str | None = None,
    clock_mhz: float | None = None,
    plot: FileName | None = None,
    force: bool = False,
    reading: ReadOptions | None = None,
    progress: Progress = silent,
) -> Proposal | DenoiserProposal:
    """Propose a design for a recording, and write it with its reasons to the file `out`.

    `noise` is a recording of the noise alone and `noise_level` its standard deviation; with
    neither, the noise is estimated. On a `target` at `clock_mhz`, the design keeps up with the
    recording's sample rate. `plot` gets the singular values over time. A file at `out` that init
    did not write, or that was edited since, is replaced only with `force`.

    For a denoiser, the noise is followed unless it is given, and `plot` gets spectrograms.
    """
    inputs = [*source_files(recording), *source_files(noise)]
    check_output(plot, PLOT_SUFFIXES, *inputs)
    if out is not None:
        refuse_to_overwrite(out, *inputs)
        _check_replaceable(Path(out), plot, force)
    opened = open_source(recording, reading)
    if noise is not None:
        # The noise is stored as the recording is, but all of it counts.
        whole = reading and replace(reading, start=None, stop=None)
        noise = open_source(noise, whole, channels=opened.channels, is_complex=opened.is_complex)
    name = _default_name(out) if name is None else name
    proposal: Proposal | DenoiserProposal
    if algorithm == "denoiser":
        if window_kind not in (None, "exponential") or (target, clock_mhz) != (None, None):
            raise InputError(
                "a denoiser's window is exponential, and `rotarray cost` gives its speed. "
                "Leave out --window-kind, --target and --clock-mhz."
            )
        proposal = propose_denoiser(opened, name, window, noise, noise_level, progress)
    else:
        proposal = propose_design(
            opened,
            name=name,
            algorithm=algorithm,
            window=window,
            window_kind=window_kind,
            noise=noise,
            noise_level=noise_level,
            keep_offsets=keep_offsets,
            target=target,
            clock_mhz=clock_mhz,
            progress=progress,
        )
    if plot is not None:
        figure = spectrum_figure(proposal) if isinstance(proposal, Proposal) else proposal.figure()
        with atomic_path(plot) as scratch:
            figure.savefig(scratch)
    if out is not None:
        header = [f"Proposed by `rotarray init` from {Path(opened.name).name}.", *proposal.notes]
        write_text(out, _sealed(commented_design(proposal.design, header, proposal.reasons)))
    return proposal


def _default_name(out: FileName | None) -> str:
    try:
        return check_identifier(Path(out or "tracker").stem)
    except InputError:
        return "tracker"


def _sealed(text: str) -> str:
    return f"{text}{_SEAL}{hashlib.sha256(text.encode()).hexdigest()[:8]}\n"


def _check_replaceable(out: Path, plot: FileName | None, force: bool) -> None:
    if plot is not None and Path(plot).resolve() == out.resolve():
        raise InputError(f"{out} is given for both the design and the plot. Give two names.")
    if force or not out.is_file():
        return
    with out.open(encoding="utf-8", errors="replace") as file:
        text = file.read(_LONGEST_FILE)
    if text and text != _sealed(text.rpartition(_SEAL)[0]):
        raise InputError(
            f"{out} exists, and init did not write it or it was edited since. "
            "Choose another --out, or add --force to replace it."
        )
