"""`rotarray cost`.

A processor runs the recording from reset, or else a built-in scene. Its JSON keys:

- `instructions_per_snapshot`: the mean, once a sliding window is full.
- `snapshots_per_call`: 1, or for `push_block` those from one result to the next.
- `worst_instructions`, `bound_instructions`: the most that a call took, and can take on any data.
  Without a bound that is null, and `why_no_bound` has the cause.
- `snapshots_per_second`: by the bound, or else the worst call, at one instruction a cycle.
  `mean_snapshots_per_second` is by the mean, which needs a buffer before the library.
- `code_bytes`, `ram_bytes`, `stack_bytes`; and `calls`, the routines needed from the compiler's
  library, which `code_bytes` leaves out.

An FPGA's are `luts`, `flip_flops`, `dsps`, `block_rams`, `fmax_mhz`, `cycles_per_snapshot` on the
worst data, `latency_cycles` and `shortages`. The parts are the LFE5U-85F at speed grade 6, the
iCE40 HX8K and the 7 series. LUTs include those of carry chains and distributed RAM.
"""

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
