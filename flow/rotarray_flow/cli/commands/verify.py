"""`rotarray verify`.

Each engine runs the recording, and corner cases across the controls' range. The first bit that
differs from the model's fails it, and so does a build error, a crash or a hang. A simulator also
runs the cocotb benches. The model is held to its bound against floating point; its agreement with
the SVD is only noted unless `--agreement` is given.

With `--dir`, every file is accounted for. `c` also builds the example, and a simulator also runs
the plain bench. If the C was edited where the host's build does not look, the engine that compiles
that part runs too. The last check fails on a missing source or bench, or on changed vectors, and
names each file that the chosen engines do not use. JSON keys: `passed`, and `checks`, each with
`name`, `status` (`passed`, `failed`, `skipped` or `noted`), `detail` and `figures`.
"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles


def command(
    design: Path,
    recording: RecordingFiles = (),
    /,
    *,
    dir: Path | None = None,
    engine: Annotated[list[str] | None, Parameter(consume_multiple=False)] = None,
    agreement: float | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> int:
    """Check the C and Verilog against the model, and the model against floating point.

    Parameters
    ----------
    design
        The design file.
    dir
        Check the files as they stand in this folder, in place of freshly generated ones.
    engine
        An engine to check; repeat for several. By default c and verilator.
    agreement
        Fail unless this share of the recording's clear snapshots has the SVD's rank.
    """
    from rotarray_flow.jobs.verify.job import verify

    with output.progress() as progress:
        verdict = verify(
            design,
            recording or None,
            folder=dir,
            engines=engine or (),
            agreement=agreement,
            reading=reading,
            progress=progress,
        )
    output.result({"passed": verdict.passed, **asdict(verdict)}, str(verdict), as_json=json)
    return int(not verdict.passed)
