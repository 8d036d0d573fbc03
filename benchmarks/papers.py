"""Repeat the papers' experiments: print the tables of docs/results.md and draw its plots.

Run: python benchmarks/papers.py [utv | toeplitz | surv] [--images docs/images] [--share 0.1]
"""

import argparse
from pathlib import Path

import matplotlib
from threadpoolctl import threadpool_limits

import papers_surv
import papers_toeplitz
import papers_utv


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper", nargs="?", choices=["utv", "toeplitz", "surv"], help="or all")
    parser.add_argument("--images", type=Path, default=Path("build/images"))
    parser.add_argument("--share", type=float, default=1.0, help="of SURV's trials and steps")
    options = parser.parse_args()
    options.images.mkdir(parents=True, exist_ok=True)
    matplotlib.rcParams.update({"font.size": 8, "savefig.dpi": 90, "legend.frameon": False})
    if options.paper in (None, "utv"):
        papers_utv.run(options.images)
    if options.paper in (None, "toeplitz"):
        papers_toeplitz.run(options.images)
    if options.paper in (None, "surv"):
        papers_surv.run(options.images, options.share)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
