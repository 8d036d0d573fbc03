"""`rotarray demo`."""

from dataclasses import asdict
from pathlib import Path

from rotarray_flow.cli import output


def command(*, out: Path = Path("rotarray-demo"), json: output.JsonFlag = False) -> int:
    """Run the whole flow on a built-in scene: generate, build, simulate, compare and plot.

    Parameters
    ----------
    out
        Folder for the design, the recording, the generated code and the plot.
    """
    from rotarray_flow.apps.demo.job import demo

    with output.progress() as progress:
        result = demo(out, progress=progress)
    verdict = result.verdict
    paths = {name: getattr(result, name) for name in ("design", "recording", "generated", "plot")}
    text = f"{output.table([(name, str(path)) for name, path in paths.items()])}\n\n{verdict}"
    output.result({"passed": verdict.passed, **asdict(verdict), **paths}, text, as_json=json)
    return int(not verdict.passed)
