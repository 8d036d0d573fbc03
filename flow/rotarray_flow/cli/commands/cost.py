"""`rotarray cost`."""

from pathlib import Path

from rotarray_flow.cli import output
from rotarray_flow.cli.reading import ReadFlags, RecordingFiles


def command(
    design: Path,
    recording: RecordingFiles = (),
    /,
    *,
    target: str,
    compiler: str | None = None,
    clock_mhz: float | None = None,
    reading: ReadFlags = None,
    json: output.JsonFlag = False,
) -> int:
    """Count instructions and bytes on a processor, or logic, clock and cycles on an FPGA.

    Parameters
    ----------
    design
        The design file.
    target
        cortex-m4, cortex-m55, rv32, hexagon, ecp5, ice40 or xc7.
    compiler
        clang, the default, or gcc for cortex-m4 and cortex-m55.
    clock_mhz
        The clock for the snapshot rate; by default an FPGA's fastest, or else 100.
    """
    from rotarray_flow.jobs import cost as costing

    costing.check_clock(clock_mhz)
    with output.progress() as progress:
        result = costing.cost(
            design,
            recording or None,
            target=target,
            compiler=compiler,
            reading=reading,
            progress=progress,
        )
    figures, text = costing.figures(result, clock_mhz), costing.summary(result, clock_mhz)
    output.result(figures, text, as_json=json)
    return int(isinstance(result, costing.FpgaCost) and bool(result.shortages))
