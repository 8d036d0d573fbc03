"""Verilator's line coverage of the generated Verilog under its own cocotb benches.

Run: python benchmarks/rtl_coverage.py
"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from rotarray.design import Design
from rotarray_hdl import hdl_files
from rotarray_hdl.simulators import run_bench_files

LIMIT = 0.95
BASE = Design.from_dict(
    {
        "name": "covered",
        "algorithm": "surv",
        "channels": 4,
        "complex": True,
        "threshold": 0.5,
        "window": {"kind": "sliding", "length": 3},
        "fixed": {"word_bits": 18},
    }
)
DESIGNS = {
    "sliding SURV": {},
    "exponential SURV, folded, in bands, with a residual": {
        "window.kind": "exponential",
        "window.length": 8,
        "channels": 3,
        "hdl.cells": 2,
        "bands": 2,
        "output": "residual",
    },
    "ULV with CORDIC": {
        "algorithm": "ulv",
        "window.kind": "exponential",
        "complex": False,
        "fixed.rotator": "cordic",
    },
}


def hits(folder: Path) -> Counter[tuple[str, int, str]]:
    """Counts by file, line and branch, summed over benches and a module's instances."""
    counts: Counter[tuple[str, int, str]] = Counter()
    for path in folder.glob("*.dat"):
        for line in path.read_text().splitlines()[1:]:
            point, count = line.removeprefix("C '").rsplit("' ", 1)
            fields = dict(field.split("\x02") for field in point.split("\x01")[1:])
            counts[fields["f"], int(fields["l"]), f"{fields['o']} {fields['n']}"] += int(count)
    return counts


def main() -> int:
    failed = False
    for title, changes in DESIGNS.items():
        files = hdl_files(BASE.changed(changes))
        with TemporaryDirectory() as folder:
            run_bench_files(files, "verilator", coverage=Path(folder))
            counts = hits(Path(folder))
        missed = sorted(point for point, count in counts.items() if not count)
        share = 1 - len(missed) / len(counts)
        failed |= share < LIMIT
        print(f"{title}: {share:.1%} of {len(counts)} blocks and branches", flush=True)
        for name, line, branch in missed:
            print(f"    {name}:{line} ({branch}) {files[name].splitlines()[line - 1].strip()}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
