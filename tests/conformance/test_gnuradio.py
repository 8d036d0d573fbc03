"""Every design's block in real GNU Radio."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware import firmware_files
from rotarray_flow import track
from support.block_table import DESIGNS, make_block

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::rotarray.RotarrayWarning")]

FLOWGRAPH = Path(__file__).parents[1] / "support" / "flowgraph.py"


def grcc():
    return find_tool("grcc", install="sudo apt install gnuradio")


def python():
    """GNU Radio comes for the system's Python, which its programs name in their first line."""
    return Path(grcc()).read_text("utf-8").splitlines()[0].removeprefix("#!").split()


def headless(folder):
    kept = {name: os.environ[name] for name in ("PATH", "OMP_NUM_THREADS") if name in os.environ}
    paths = dict.fromkeys(("GRC_BLOCKS_PATH", "PYTHONPATH"), str(folder / "gnuradio"))
    return kept | paths | {"HOME": str(folder)}


@pytest.mark.parametrize("case", DESIGNS)
def test_a_flowgraph_gives_what_track_gives(case, tmp_path):
    block = make_block(case)
    write_folder(tmp_path, firmware_files(block))
    rows = block.corners(300 + 3 * block.settling)
    rows = rows.astype(np.complex64 if np.iscomplexobj(rows) else np.float32) * 0.9
    rows[100, 0] = 1e6
    if case == "toeplitz":
        rows[:, -1] = block.design.shift
    np.save(tmp_path / "rows.npy", rows)
    command = [*python(), FLOWGRAPH, "gnuradio", block.name, "rows.npy", "out.npz"]
    run_tool(command, what="GNU Radio", cwd=tmp_path, environment=headless(tmp_path), timeout=120)

    recording = rows[:, :-1] if case == "toeplitz" else rows
    expected, found = track(block.design, recording).arrays(), dict(np.load(tmp_path / "out.npz"))
    if case == "toeplitz":
        expected["R"] = expected["R"][:, *np.triu_indices(block.plan.order)]
        expected["negative"] = expected["signs"] < 0
    if "values" in found:
        found["spectra"] = found.pop("values")
    assert len(found) >= 2 and found["overflow"].any()
    for name, values in found.items():
        single = expected[name].astype(np.complex64 if np.iscomplexobj(values) else np.float32)
        np.testing.assert_array_equal(values, single.ravel(), name)


def grc_block(name, kind, **parameters):
    return {"name": name, "id": kind, "parameters": parameters, "states": {"state": "enabled"}}


def test_the_companion_compiles_a_flowgraph_that_runs(tmp_path):
    block = make_block("dc")
    write_folder(tmp_path, firmware_files(block))
    rows = block.corners(200).astype(np.complex64)
    blocks = [
        grc_block("counter", f"rotarray_{block.name}"),
        grc_block("sink", "blocks_file_sink", file="rank.f32", type="float"),
    ]
    connections = [["counter", "0", "sink", "0"]]
    for channel, samples in enumerate(rows.T):
        name = f"channel{channel}"
        samples.tofile(tmp_path / name)
        blocks.append(grc_block(name, "blocks_file_source", file=f"./{name}", repeat="False"))
        connections.append([name, "0", "counter", str(channel)])
    options = {"id": "graph", "generate_options": "no_gui", "run_options": "run"}
    graph = {"options": {"parameters": options, "states": {"state": "enabled"}}}
    graph |= {"blocks": blocks, "connections": connections, "metadata": {"file_format": 1}}
    (tmp_path / "graph.grc").write_text(json.dumps(graph), "utf-8")
    for command in ([grcc(), "graph.grc", "-o", "."], [*python(), "graph.py"]):
        run_tool(command, what="GRC", cwd=tmp_path, environment=headless(tmp_path), timeout=120)
    ranks = np.fromfile(tmp_path / "rank.f32", np.float32)
    np.testing.assert_array_equal(ranks, track(block.design, rows).rank)
