"""A design's benches as checks of `verify`."""

from collections.abc import Iterator, Mapping

from rotarray.block.trials import Check, attempt
from rotarray.errors import MissingToolError
from rotarray.support.progress import Progress
from rotarray_hdl.simulators import run_bench_files, run_plain_bench


def cocotb_check(files: Mapping[str, str], simulator: str, progress: Progress) -> Check:
    """Icarus stands in where cocotb cannot use the system's Verilator."""
    reasons = []
    for name in dict.fromkeys((simulator, "icarus")):

        def run(under: str = name) -> tuple[str, dict[str, float]]:
            tests = run_bench_files(files, under)
            return "idles, back-pressure and reset in mid-stream", {"tests": len(tests)}

        progress(f"{name}: cocotb benches", 0, 0)
        try:
            return attempt(f"cocotb benches under {name}", run)
        except MissingToolError as error:
            reasons.append(str(error))
    return Check("cocotb benches", "skipped", " ".join(reasons))


def plain_check(
    files: Mapping[str, str], name: str, simulator: str, progress: Progress
) -> Iterator[Check]:
    """Nothing for a folder that has no plain bench; if it should have, that is reported apart."""
    if {f"tb/{name}_tb.v", f"{name}.f"} <= files.keys():
        progress(f"{simulator}: plain bench", 0, 0)
        yield attempt(
            f"plain bench under {simulator}",
            lambda: (run_plain_bench(files, name, simulator).removeprefix("PASS: "), {}),
        )
