"""`rotarray generate`."""

from pathlib import Path

from rotarray_flow.cli import output


def command(
    design: Path, /, *, out: Path, only: str | None = None, json: output.JsonFlag = False
) -> None:
    """Write a design's C, Verilog, benches and example.

    Parameters
    ----------
    design
        The design file.
    out
        Folder for the files. Files that you edited or added there are never replaced.
    only
        c or rtl: the folder gets that half alone.
    """
    from rotarray_flow.jobs.generate import generate

    files = sorted(path.relative_to(out).as_posix() for path in generate(design, out, only=only))
    text = f"Wrote {len(files)} files to {out}. Start with {out / 'README.md'}"
    output.result({"out": out, "files": files}, text, as_json=json)
