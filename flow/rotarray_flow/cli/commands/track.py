"""`rotarray track`."""

from dataclasses import asdict
from pathlib import Path

from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles


def command(
    design: Path,
    recording: RecordingFiles,
    /,
    *,
    out: Path,
    engine: str = "model",
    every: int | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> None:
    """Run one engine over a recording, and save the rank, basis and factor.

    Parameters
    ----------
    design
        The design file.
    out
        NPZ file for the trace.
    engine
        float, model, c, c-portable, cortex-m4, cortex-m55, cortex-a, rv32, hexagon, verilator
        or icarus.
    every
        Save the basis and factor after every this many snapshots; by default after the last.
    """
    from rotarray.design import Design
    from rotarray_flow.jobs.track import save_track
    from rotarray_flow.kinds import job, load_any_design

    if not isinstance(loaded := load_any_design(design), Design):
        # Another kind's `track` returns a dataclass that describes itself.
        track = job(loaded, "track")
        if every is not None:
            output.message("warning: --every applies to trackers only")
        with output.progress() as progress:
            found = track(loaded, recording, out, engine=engine, reading=reading, progress=progress)
        figures = {"engine": engine, **asdict(found), "out": out}
        output.result(figures, f"{found}\nWrote {out}", as_json=json)
        return
    with output.progress() as progress:
        summary = save_track(
            design, recording, out, engine=engine, every=every, reading=reading, progress=progress
        )
    shares = ", ".join(
        f"{rank} in {count:,}" for rank, count in enumerate(summary.rank_counts) if count
    )
    text = f"Tracked {summary.snapshots:,} snapshots. The rank was {shares}.\nWrote {out}"
    output.result({"engine": engine, **asdict(summary), "out": out}, text, as_json=json)
