"""The C and the Verilog refill an emptied column of the basis as the model does.

No input empties one, so each engine is edited to start without its second column.
"""

import numpy as np
import pytest

from rotarray import Model
from rotarray.blocks.tracker.interpreter.execute import BASIS, FACTOR
from rotarray.blocks.tracker.svd_reference import orthogonality_errors
from rotarray_flow import generate, open_engine
from support.tracker_designs import TRACKERS, assert_same_trace, make_design

EDITS = {
    "c/tracker_steps.h": ("real_number(ONE)", "real_number(k == 1 ? 0 : ONE)"),
    "rtl/tracker_program.v": ("word = BASIS_ONE", "word = k == ONE ? 0 : BASIS_ONE"),
}
REAL = {"complex": False, "fixed.word_bits": 12, "fixed.rounding": "truncate"}
FOLDED = {"hdl.cells": 2, "bands": 2, "fixed.basis_bits": 14}


def damaged_model(design):
    model = Model(design)
    machine = model.runner._machine = model.runner._machine._replace(
        start=model.runner._machine.snapshot
    )
    state = machine.matrices[:, 0, ..., 0]
    state[:, BASIS] = np.diag([1, 0, 1]) << model.plan.basis.fraction
    state[:, FACTOR] = np.eye(3) * model.plan.threshold_code() * (design.algorithm == "surv")
    return model


@pytest.mark.parametrize(
    "changes", [TRACKERS["exponential-surv"] | REAL, TRACKERS["ulv"] | FOLDED], ids=["surv", "ulv"]
)
def test_every_engine_gives_the_models_bits(tmp_path, changes):
    design = make_design(channels=3, **changes)
    generate(design, tmp_path)
    for name, (old, new) in EDITS.items():
        path = tmp_path / name
        path.write_text(path.read_text().replace(old, new))
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, (150 * design.bands, 3))

    expected = damaged_model(design).push(samples, 1)
    errors = orthogonality_errors(expected.basis)
    assert errors[0] > 0.99
    assert errors[-1] < 0.02
    for name in ("c", "verilator"):
        with open_engine(name, design, tmp_path) as engine:
            assert_same_trace(engine.push(samples, 1), expected)
