"""`rotarray explore`.

Beside `design.toml` and `report.html`, a tracker's study has `points.csv`, with a row for each
design measured, and `study.json`, which is what `--json` prints. From a long recording it takes
eight pieces, the loudest among them, and it repeats a short one. The search spends only a fifth of
the room between the widest words' agreement and your target, and half of it for the errors. Cost is
the estimated LUTs, and 600 for each DSP block.
"""

from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles

Option = Literal["algorithm", "window", "refresh", "rotator", "rounding"]


def command(
    design: Path,
    recording: RecordingFiles = (),
    /,
    *,
    out: Path,
    agreement: float | None = None,
    subspace_error: float | None = None,
    direction_error: float | None = None,
    spacing: float | None = None,
    output_error: float | None = None,
    vary: Annotated[list[Option] | None, Parameter(consume_multiple=False)] = None,
    snr: Annotated[list[float] | None, Parameter(consume_multiple=False)] = None,
    seed: int | None = None,
    snapshots: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> int:
    """Find the cheapest word lengths that meet your targets, and write the evidence.

    Parameters
    ----------
    design
        The design file.
    out
        Folder for design.toml, report.html and the tables. An interrupted study resumes there.
    agreement
        Least share of the clear snapshots with the SVD's rank; 0.99 by default.
    subspace_error
        Largest sine of the angle to the SVD's subspace, at the 95th percentile.
    direction_error
        Largest difference from the SVD's directions in degrees, at the 95th percentile.
    spacing
        Element spacing in wavelengths, for --direction-error; 0.5 by default.
    output_error
        Largest error in dB of the residual, the beam or the singular values; by default 1 for the
        residual, and each other output's usual limit.
    vary
        An option to search as well as the widths; repeat for several.
    snr
        With no recording, the SNR in dB of a seeded scene; repeat for several. By default 10, 20
        and 30.
    seed
        Seed of those scenes.
    snapshots
        Snapshots to score at each point; by default the recording's, from 20,000 to 131,072.
    jobs
        Threads to use; by default one for each core.
    scheduler
        Address of a Dask scheduler that runs the points, as tcp://HOST:8786.
    """
    from rotarray_flow import Targets, explore

    targets = _given(
        agreement=agreement,
        subspace_error=subspace_error,
        direction_error=direction_error,
        spacing=spacing,
        output_error=output_error,
    )
    options = _given(
        vary=vary, snr_db=snr, seed=seed, snapshots=snapshots, jobs=jobs, scheduler=scheduler
    )
    with output.progress() as progress:
        study = explore(
            design,
            recording or None,
            targets=Targets(**targets) if targets else None,
            out=out,
            reading=reading,
            progress=progress,
            **options,
        )
    if reused := getattr(study, "reused", 0):
        output.message(f"Resumed: {reused} points came from an earlier run.")
    for note in study.notes:
        output.message(f"note: {note}")
    written = [out / "design.toml"] * (study.design is not None) + [out / "report.html"]
    text = "\n".join([study.verdict, *(f"Wrote {path}" for path in written)])
    output.result({**study.summary(), "out": out}, text, as_json=json)
    return int(study.design is None)


def _given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}
