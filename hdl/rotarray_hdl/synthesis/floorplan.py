"""Pins each DSP near its logic, going by a trial placement.

nextpnr gives out the few DSP sites greedily, so the last DSPs of a full row can land across the
chip from their registers, and that alone sets the clock. Here all are assigned at once.
"""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from rotarray.errors import InputError
from rotarray_hdl.synthesis.targets import Target

Cells = Mapping[str, Any]
"""A module's cells, as Yosys and nextpnr write them in JSON."""

_SITE = "NEXTPNR_BEL"
_LARGEST_LOCAL_NET = 16
"""Pins. Clocks, resets and constants say nothing of where a cell belongs."""
_SMOOTHING_STEPS = 8
_DRAGGED_WEIGHT = 0.001


def pin_dsps(netlist: bytes, trial: bytes, target: Target) -> bytes:
    """Yosys's netlist with a site on each DSP. `trial` is what nextpnr wrote on placing it."""
    design, cells = _read(netlist, "the netlist", "Yosys's write_json")
    placed = _read(trial, "the placement", "nextpnr's --no-route --write")[1]
    dsps = [name for name, cell in cells.items() if cell["type"] in target.dsps]
    if any(_SITE not in placed.get(name, {}).get("attributes", ()) for name in dsps):
        raise InputError(
            "the placement lacks some of the netlist's DSPs. Place this netlist with nextpnr's "
            "--no-route --write, and give the netlist first."
        )
    if any(placed[name]["attributes"][_SITE] not in target.dsp_places for name in dsps):
        raise InputError(f"the placement is for another part. Only the {target.part} is known.")
    if not dsps:
        return netlist
    for name, site in _assign_sites(placed, dsps, target.dsp_places).items():
        cells[name]["attributes"]["BEL"] = site
    return json.dumps(design).encode()


def _assign_sites(placed: Cells, names: Sequence[str], sites: Sequence[str]) -> dict[str, str]:
    """A site for each named cell. Squared distances move many a little, and none far."""
    offsets = _wanted_positions(placed, names)[:, None] - list(map(_position, sites))
    chosen = linear_sum_assignment((offsets**2).sum(axis=2))[1].tolist()
    return {name: sites[index] for name, index in zip(names, chosen, strict=True)}


def _read(text: bytes, what: str, maker: str) -> tuple[Any, Cells]:
    """The whole design, and its top module's cells."""
    try:
        design = json.loads(text)
        (top,) = (module for module in design["modules"].values() if "top" in module["attributes"])
        return design, top["cells"]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{what} is not JSON with one top module. Make it with {maker}.") from None


def _position(site: str) -> list[int]:
    return [int(number) for number in re.findall(r"[XY](\d+)/", site)]


def _wanted_positions(placed: Cells, names: Sequence[str]) -> NDArray[np.float64]:
    """The mean position of the logic near each named cell, near by nets and not on the chip."""
    nets, rows = _local_nets(placed), {name: row for row, name in enumerate(placed)}
    named = [rows[name] for name in names]
    sizes, degrees = nets.sum(axis=1)[:, None], nets.sum(axis=0)[:, None]

    # A stranded DSP drags its registers along, so neither says much of where it belongs.
    is_dragged = nets.T @ nets[:, named].sum(axis=1) > 0
    sites = (cell["attributes"][_SITE] for cell in placed.values())
    weighted = np.array([(*_position(site), 1) for site in sites], float)
    weighted[is_dragged] *= _DRAGGED_WEIGHT
    for _ in range(_SMOOTHING_STEPS):
        weighted = (weighted + nets.T @ (nets @ weighted / sizes)) / (1 + degrees)
    return np.asarray(weighted[named, :2] / weighted[named, 2:])


def _local_nets(placed: Cells) -> sparse.csr_array:
    """A row for each small net, and a column for each cell."""
    pins = [
        (net, column)
        for column, cell in enumerate(placed.values())
        for port in cell["connections"].values()
        for net in port
    ]
    shape = (max(pins)[0] + 1, len(placed))
    nets = sparse.csr_array((np.ones(len(pins)), tuple(np.transpose(pins))), shape)
    sizes = nets.sum(axis=1)
    return nets[np.flatnonzero((sizes > 1) & (sizes <= _LARGEST_LOCAL_NET))]
