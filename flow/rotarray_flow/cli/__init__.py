"""The `rotarray` command's entry. It loads almost nothing until Ctrl-C can be caught.

Every command exits with 0 when done, 1 when a check failed or a target cannot be met, 2 on bad
input or a missing tool, and 130 when interrupted. Results go to standard output, and progress and
warnings to standard error. With `--json` the result is one object, and a failure is
`{"error": ...}`. A flag that another leaves with no effect draws a warning or an error.

No command writes over a file that it reads, even with `--force`. An interrupt or a full disk leaves
earlier outputs whole. A generated folder lists its files in `.rotarray-files.json`, and only those
are replaced or removed, and only if you have not edited them. If a run is killed part way, `verify`
refuses the folder and the next `generate` completes it.

Builds are kept by content in your cache folder, or in `ROTARRAY_CACHE`, which you may delete when
no command is running. `CC` chooses the host's C compiler.
"""

import sys
from collections.abc import Sequence

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0 when done, 1 when a check failed, 2 on bad input."""
    is_whole_process = arguments is None
    words = sys.argv[1:] if arguments is None else arguments
    try:
        from rotarray_flow.cli.process import own_process

        with own_process(is_whole_process):
            from rotarray_flow.cli.application import run

            return run(words)
    except KeyboardInterrupt:
        reason = "interrupted; no output is left half written"
        print(f"error: {reason}", file=sys.stderr)
        if "--json" in words:
            print(f'{{"error": "{reason}"}}')
        return INTERRUPTED
