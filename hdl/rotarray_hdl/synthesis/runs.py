"""Synthesis by Yosys, and place and route by nextpnr, cached by content."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rotarray.support.progress import Progress, silent
from rotarray_codegen.tools import cached_build
from rotarray_hdl.simulators.sources import verilog_of
from rotarray_hdl.synthesis import yowasp
from rotarray_hdl.synthesis.targets import Target, count, target_named

AIMED_MHZ = 125
"""Above what a design reaches, so that the placer works on its slowest paths to the end."""

_FEW_DSPS = 24
"""So few find sites near their logic without a trial placement."""

_USAGE = re.compile(r"^Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%$", re.MULTILINE)


@dataclass(frozen=True)
class Synthesis:
    """What a module takes on a part. The last three are there only after place and route."""

    part: str
    luts: int
    flip_flops: int
    dsps: int
    block_rams: int
    latches: int
    usage: Mapping[str, tuple[int, int]] | None = None
    """Used and available, for each of the part's own kinds of site that the module uses."""
    fmax_mhz: float | None = None
    """From register to register; None if the module does not fit."""
    critical_path: tuple[str, ...] = ()
    """The signals along the slowest path that have a name in the Verilog."""

    @property
    def shortages(self) -> dict[str, tuple[int, int]]:
        """The kinds of site that the part has too few of."""
        return _shortages(self.usage or {})


def synthesise(
    rtl_files: Mapping[str, str],
    top: str,
    target: str,
    *,
    place: bool = True,
    seed: int = 1,
    progress: Progress = silent,
) -> Synthesis:
    """Synthesise `top`, whose clock is `clk`, and place and route it if the target has a placer.

    Only the clock gets a pin, as inside a larger design, so any number of ports will do.
    """
    family = target_named(target)
    folder = _run_yosys(rtl_files, _netlist_script(top, family), progress)
    cells = _cells(folder / "mapped.json")
    result = Synthesis(
        part=family.part,
        luts=count(cells, family.luts),
        flip_flops=count(cells, family.flip_flops),
        dsps=count(cells, family.dsps),
        block_rams=count(cells, family.block_rams),
        latches=_latches(folder),
    )
    if not (place and family.placer):
        return result
    netlist = (folder / "netlist.json").read_bytes()
    yowasp.find(family.placer[0], progress)
    # Packing shows in seconds what does not fit; a placer may go on trying for hours.
    result = replace(result, usage=_usage(_run_nextpnr(netlist, family, seed, "--pack-only")))
    if result.shortages:
        return result
    if result.dsps > _FEW_DSPS and family.dsp_places:
        progress("Trying a placement, to pin each DSP near its logic", 0, 0)
        netlist = _pinned(netlist, family, seed)
    progress("Placing and routing with nextpnr, which takes minutes", 0, 0)
    folder = _run_nextpnr(netlist, family, seed, "--report", "report.json")
    report = json.loads((folder / "report.json").read_bytes())
    fmax = min((clock["achieved"] for clock in report["fmax"].values()), default=None)
    return replace(result, fmax_mhz=fmax and round(fmax, 1), critical_path=_slowest(report))


def count_latches(rtl_files: Mapping[str, str], top: str) -> int:
    """The latches that Yosys infers in `top`. It takes seconds, as nothing is synthesised."""
    return _latches(_run_yosys(rtl_files, _inference_script(top), silent))


def gate_netlist(rtl_files: Mapping[str, str], top: str, progress: Progress = silent) -> str:
    """`top` as Yosys reads and optimises it: one Verilog module of gates and flip-flops."""
    script = [f"synth -flatten -top {top}", "check -assert", "write_verilog -noattr gates.v"]
    return (_run_yosys(rtl_files, script, progress) / "gates.v").read_text("utf-8")


def _inference_script(top: str) -> list[str]:
    return [f"hierarchy -top {top}", "proc", "tee -q -o inferred.json stat -json"]


def _netlist_script(top: str, family: Target) -> list[str]:
    script = [
        *_inference_script(top),
        f"{family.synthesis} -top {top} -run :check",
        "tee -q -o mapped.json stat -json",
    ]
    if not family.placer:
        return script
    return [
        *script,
        f"rename -wire -suffix $register {top}/t:*FF*",
        f"delete -port {top}/x:* {top}/clk %d",
        "blackbox =A:whitebox",
        "write_json netlist.json",
    ]


def _run_yosys(rtl_files: Mapping[str, str], script: Sequence[str], progress: Progress) -> Path:
    yosys, sources = yowasp.find("yosys", progress), verilog_of(rtl_files)
    lines = [*(f'read_verilog -defer "{name}"' for name in sources), *script]

    def build(folder: Path) -> None:
        progress("Synthesising with Yosys", 0, 0)
        yosys.run("-q", "-s", "script.ys", cwd=folder)

    return cached_build({**sources, "script.ys": "\n".join(lines) + "\n"}, [yosys.version], build)


def _run_nextpnr(netlist: bytes, family: Target, seed: int, *steps: str) -> Path:
    name, *options = family.placer
    placer = yowasp.find(name)
    options += ["--freq", str(AIMED_MHZ), "--timing-allow-fail", "--seed", str(seed)]
    options += ["--json", "netlist.json", "--log", "nextpnr.log", *steps]

    def build(folder: Path) -> None:
        placer.run(*options, cwd=folder)
        (folder / "netlist.json").unlink()  # Large, and cached with the synthesis already.

    return cached_build({"netlist.json": netlist}, [name, placer.version, *options], build)


def _pinned(netlist: bytes, family: Target, seed: int) -> bytes:
    from rotarray_hdl.synthesis.floorplan import pin_dsps  # It loads SciPy.

    trial = _run_nextpnr(netlist, family, seed, "--no-route", "--write", "placed.json")
    return pin_dsps(netlist, (trial / "placed.json").read_bytes(), family)


def _cells(statistics: Path) -> dict[str, int]:
    return dict(json.loads(statistics.read_bytes())["design"]["num_cells_by_type"])


def _latches(folder: Path) -> int:
    return count(_cells(folder / "inferred.json"), {"$*latch*": 1})


def _usage(folder: Path) -> dict[str, tuple[int, int]]:
    rows = _USAGE.findall((folder / "nextpnr.log").read_text("utf-8", "replace"))
    return {site: (int(used), int(available)) for site, used, available in rows if int(used)}


def _shortages(usage: Mapping[str, tuple[int, int]]) -> dict[str, tuple[int, int]]:
    return {site: pair for site, pair in usage.items() if pair[0] > pair[1]}


def _slowest(report: Mapping[str, Any]) -> tuple[str, ...]:
    paths = (path for path in report["critical_paths"] if "<async>" not in path.values())
    steps: list[Any] = next((path["path"] for path in paths), [])
    names = [step["net"] for step in steps if "net" in step]
    names += [step["to"]["cell"].removesuffix("$register") for step in steps[-1:]]
    return tuple(dict.fromkeys(name for name in names if "$" not in name))
