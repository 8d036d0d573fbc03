"""The `rotarray` command's entry. It loads almost nothing until Ctrl-C can be caught."""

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
