"""`rotarray explain`."""

from pathlib import Path

from rotarray_flow.cli import output


def command(design: Path, /, *, json: output.JsonFlag = False) -> None:
    """Check a design file, and print the widths and constants that follow from it.

    Parameters
    ----------
    design
        The design file.
    """
    from rotarray_flow.jobs.generate import explain

    rows = explain(design)
    derived = {row.name: {"value": row.value, "reason": row.reason} for row in rows}
    output.result(derived, output.table(rows), as_json=json)
