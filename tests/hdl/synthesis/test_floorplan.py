import json

import pytest

from rotarray_hdl.pin_dsps import main

ROW = [f"X{x}/Y10/MULT18_{z}" for x, z in ((4, 0), (5, 1), (8, 4), (9, 5))]


def design(cells):
    return json.dumps({"modules": {"unit": {"attributes": {"top": "1"}, "cells": cells}}})


def placed(dsp_sites):
    """Each DSP feeds four registers beside it, and they a chain of logic at the chip's left."""
    cells = {}

    def add(name, kind, site, *nets):
        ports = {f"P{number}": [net] for number, net in enumerate((0, *nets))}  # 0 is the clock.
        cells[name] = {"type": kind, "attributes": {"NEXTPNR_BEL": site}, "connections": ports}

    for n, site in enumerate(dsp_sites):
        first = 100 * (n + 1)
        add(f"dsp{n}", "MULT18X18D", site, *range(first, first + 4))
        for k in range(4):
            add(f"ff{n}_{k}", "TRELLIS_FF", site, first + k, first + 10 + k)
        for k in range(40):
            nets = (first + 10 + k, first + 11 + k, first + 14 + k)
            add(f"lut{n}_{k}", "TRELLIS_COMB", f"X{4 + 2 * n}/Y11/SLICEA", *nets)
    return cells


def pinned(folder, netlist, trial):
    (folder / "netlist.json").write_text(netlist)
    (folder / "placed.json").write_text(trial)
    main([str(folder / "netlist.json"), str(folder / "placed.json")])


def test_a_stranded_dsp_returns_to_its_logic(tmp_path, capsys):
    cells = placed([*ROW[:3], "X119/Y58/MULT18_5"])
    netlist = {name: cell | {"attributes": {}} for name, cell in cells.items()}
    pinned(tmp_path, design(netlist), design(cells))
    found = json.loads(capsys.readouterr().out)["modules"]["unit"]["cells"]
    sites = [found[f"dsp{n}"]["attributes"].pop("BEL") for n in range(4)]
    assert found == netlist
    assert len(set(sites)) == 4 and set(sites[:3]) <= set(ROW)
    column, row, _ = sites[3].split("/")
    assert int(column[1:]) < 45 and row != "Y58"


@pytest.mark.parametrize(
    ("netlist", "trial", "said"),
    [
        ("module unit;", design(placed(ROW)), "the netlist is not JSON"),
        (design(placed(ROW)), "[]", "the placement is not JSON"),
        (design(placed(ROW)), design(placed(ROW[:2])), "lacks some of the netlist's DSPs"),
        (design(placed(ROW)), design(placed(["X4/Y13/MULT18_0"] * 4)), "another part"),
    ],
    ids=["verilog", "list", "other design", "other part"],
)
def test_the_wrong_files_are_named(tmp_path, netlist, trial, said):
    with pytest.raises(SystemExit, match=said):
        pinned(tmp_path, netlist, trial)
