"""What the first release wrote, which every later one must read and reproduce.

Never regenerate these fixtures: users keep golden vectors of their own.
"""

import inspect
import json
import pkgutil
import re
import tarfile
from pathlib import Path

import numpy as np
import pytest

from rotarray.blocks.table import block_for
from rotarray_flow import ENGINES, generate, open_engine, save_track, verify
from rotarray_flow.cli import main
from rotarray_flow.jobs.generate import generated_files
from support.interfaces import folder_interface

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format1"
PINNED = json.loads((FORMAT_1 / "interfaces.json").read_text("utf-8"))


@pytest.mark.filterwarnings("ignore:a value inside the tracker saturated")
@pytest.mark.parametrize("name", ["sliding", "exponential", "ulv", "cordic"])
def test_a_stored_design_gives_its_stored_bits(tmp_path, name):
    save_track(FORMAT_1 / f"{name}.toml", FORMAT_1 / "recording.npy", tmp_path / "t.npz", every=16)
    with np.load(FORMAT_1 / f"{name}.npz") as stored, np.load(tmp_path / "t.npz") as fresh:
        assert {"format", "rank", "overflow", "at", "basis", "factor"} <= set(stored)
        for key in stored:
            np.testing.assert_array_equal(fresh[key], stored[key], err_msg=key, strict=True)


def stored(name):
    with np.load(FORMAT_1 / f"{name}.npz") as arrays:
        return dict(arrays)


@pytest.mark.parametrize("name", ["toeplitz", "denoiser", "ulv"])
@pytest.mark.parametrize(
    "engine",
    [
        name if name in ("model", "c") else pytest.param(name, marks=pytest.mark.slow)
        for name in ENGINES[1:]
    ],
)
def test_every_kind_gives_its_stored_bits_on_every_engine(name, engine):
    arrays = stored(name)
    rows = arrays.pop("input") if "input" in arrays else np.load(FORMAT_1 / "recording.npy")
    if engine == "icarus":
        rows = rows[:32]
    with open_engine(engine, FORMAT_1 / f"{name}.toml") as running:
        found = running.push(rows, 16).arrays()
    assert found.keys() == arrays.keys() - {"format"}
    for key, values in found.items():
        assert len(values)
        np.testing.assert_array_equal(values, arrays[key][: len(values)], key, strict=True)


@pytest.mark.parametrize("name", PINNED["folders"])
def test_a_stored_design_keeps_its_c_interface_its_ports_and_its_files(name):
    block = block_for(FORMAT_1 / f"{name}.toml")
    found = folder_interface(generated_files(block), block.name)
    for part, pinned in PINNED["folders"][name].items():
        assert set(pinned) <= set(found[part]), part
        assert [x for x in found[part] if x.startswith("input ") and x not in pinned] == []


@pytest.mark.parametrize("command", PINNED["flags"])
def test_a_command_keeps_its_flags(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    main([command, "--help"])
    flags = re.findall(r"--[a-z][\w-]*", capsys.readouterr().out)
    assert set(PINNED["flags"][command]) <= set(flags)


@pytest.mark.parametrize("name", PINNED["python"])
def test_a_public_name_keeps_its_arguments_in_their_order(name):
    found, pinned = pkgutil.resolve_name(name), PINNED["python"][name].split()
    if pinned:
        parameters = inspect.signature(found).parameters.values()
        positional = [x.name for x in parameters if x.kind is not x.KEYWORD_ONLY]
        assert set(pinned) <= {x.name for x in parameters}
        kept = [argument for argument in pinned if argument in positional]
        assert positional[: len(kept)] == kept


@pytest.mark.parametrize("kind", ["tracker", "toeplitz", "denoiser"])
@pytest.mark.parametrize("engine", ["c", pytest.param("icarus", marks=pytest.mark.slow)])
def test_a_stored_folder_verifies_and_can_be_remade(tmp_path, kind, engine):
    with tarfile.open(FORMAT_1 / "folders.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    folder = tmp_path / kind
    verdict = verify(folder / "design.toml", folder=folder, engines=[engine])
    assert verdict, str(verdict)
    assert folder / "tb" / "run.py" in generate(folder / "design.toml", folder)
