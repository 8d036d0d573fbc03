"""`rotarray doctor`."""

from rotarray_flow.cli import output


def command(*, json: output.JsonFlag = False) -> None:
    """List each outside tool, its version, and how to get it."""
    from rotarray_flow.jobs.doctor import doctor

    tools = doctor()
    rows = [(tool.name, tool.version or "missing", tool.needed_for, tool.install) for tool in tools]
    text = output.table([("Tool", "Version", "Needed for", "To get it"), *rows])
    output.result({"tools": [tool._asdict() for tool in tools]}, text, as_json=json)
