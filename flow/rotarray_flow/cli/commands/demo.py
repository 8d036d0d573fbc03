"""`rotarray demo`."""

from dataclasses import asdict
from pathlib import Path

from rotarray_flow.cli import output


def command(*, out: Path = Path("rotarray-demo"), json: output.JsonFlag = False) -> int:
    """Find a built-in capture's directions and remove its jammer, in the model, C and Verilog.

    Parameters
    ----------
    out
        Folder for the design, the capture, the generated code and the report.
    """
    from rotarray_flow.apps.demo.job import OWN_FILE_COMMAND, demo

    with output.progress() as progress:
        result = demo(out, progress=progress)
    verdict, names = result.verdict, ("design", "recording", "generated", "plot", "report")
    paths = {name: getattr(result, name) for name in names}
    rates = output.table([(rate.where, str(rate)) for rate in result.rates])
    text = f"{verdict}\n\n{rates}\n\nOpen {result.report}\nOn your own file: {OWN_FILE_COMMAND}"
    figures = {"passed": verdict.passed, **asdict(verdict), **paths}
    output.result(figures | {"rates": [x._asdict() for x in result.rates]}, text, as_json=json)
    return int(not verdict.passed)
