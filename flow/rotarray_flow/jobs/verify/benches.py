"""Cocotb benches as one check of `verify`."""

from collections.abc import Callable

from rotarray.errors import CheckError, MissingToolError
from rotarray.support.progress import Progress
from rotarray_flow.jobs.verify.checks import Check


def bench_check(run_under: Callable[[str], object], simulator: str, progress: Progress) -> Check:
    """Icarus stands in where cocotb cannot use the system's Verilator."""
    reasons = []
    for name in dict.fromkeys((simulator, "icarus")):
        title = f"cocotb benches under {name}"
        progress(f"{name}: cocotb benches", 0, 0)
        try:
            run_under(name)
        except MissingToolError as error:
            reasons.append(str(error))
        except CheckError as error:
            return Check(title, "failed", str(error))
        else:
            return Check(title, "passed", "idles, back-pressure and reset in mid-stream")
    return Check("cocotb benches", "skipped", " ".join(reasons))
