"""Repeat the papers' experiments: print the tables of docs/papers.md and draw its plots.

Run: python benchmarks/papers.py [utv | surv] [--out FOLDER] [--quick]
"""

import argparse
from pathlib import Path

import matplotlib
import papers_surv
import papers_utv
from threadpoolctl import threadpool_limits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper", nargs="?", choices=["utv", "surv"], help="default: both")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    parser.add_argument("--quick", action="store_true", help="a tenth of the SURV trials")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    matplotlib.rcParams.update({"font.size": 8, "savefig.dpi": 90, "legend.frameon": False})
    if arguments.paper != "surv":
        papers_utv.run(arguments.out)
    if arguments.paper != "utv":
        papers_surv.run(arguments.out, divisor=10 if arguments.quick else 1)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
