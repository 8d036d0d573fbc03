import numpy as np
import pytest

from rotarray.blocks.toeplitz.plan import ToeplitzPlan
from rotarray.errors import CheckError
from rotarray_codegen.folder import write_folder
from rotarray_hdl.blocks.toeplitz.timing import cycles_per_matrix
from rotarray_hdl.simulators import lint
from support.engines import rtl_engine, rtl_files, run_benches
from support.toeplitz_designs import assert_equals_model, toeplitz_design

slow = pytest.mark.slow


def check(keys, simulator, matrices):
    design = toeplitz_design(**keys)
    with rtl_engine(design, simulator) as engine:
        assert_equals_model(engine, matrices)
        assert set(np.diff(engine.runner.result_cycles)) == {cycles_per_matrix(engine.plan)}
    return design


def edited(design, module, old, new):
    files = rtl_files(design)
    name = f"rtl/schur{module}.v"
    assert old in files[name]
    return files | {name: files[name].replace(old, new)}


@pytest.mark.parametrize(
    "keys",
    [
        {"order": 2},
        {"order": 2, "cells": 1, "word_bits": 8},
        {"order": 3, "cells": 2, "word_bits": 32},
        {"order": 4, "word_bits": 32, "integer_bits": 20, "reflection_integer_bits": 2},
        {"order": 6, "cells": 1, "word_bits": 18, "integer_bits": 3, "reflection_integer_bits": 18},
        {"order": 4, "word_bits": 8, "integer_bits": 7, "pivot_bits": 1},
        {"order": 4, "word_bits": 19, "pivot_bits": 17},
        {"order": 8, "cells": 3, "word_bits": 9},
    ],
    ids=lambda keys: "-".join(map(str, keys.values())),
)
def test_it_is_lint_clean_and_has_the_models_bits_and_its_stated_cycles(keys):
    lint(rtl_files(check(keys, "icarus", 30)), "schur")


@slow
@pytest.mark.parametrize(
    "keys",
    [{"order": 40, "word_bits": 18}, {"order": 256, "cells": 5, "integer_bits": 5}],
    ids=lambda keys: "-".join(map(str, keys.values())),
)
def test_long_arrays_under_verilator(keys):
    check(keys, "verilator", None)


@pytest.mark.parametrize("cells", [None, 3])
def test_stalls_change_nothing(cells):
    with rtl_engine(toeplitz_design(7, cells, word_bits=12), "icarus", stalls=True) as engine:
        assert_equals_model(engine, 25)
        assert_equals_model(engine, 6)
        assert engine.factor(np.zeros((0, 7))).R.shape == (0, 7, 7)


@pytest.mark.parametrize("bits", [18, 24])
def test_cycles_are_linear_with_a_cell_an_element_and_quadratic_with_one_cell(bits):
    def cycles(cells):
        designs = (toeplitz_design(order, cells, word_bits=bits) for order in range(32, 257, 32))
        return [cycles_per_matrix(ToeplitzPlan(design)) for design in designs]

    assert not np.diff(cycles(None), 2).any()
    assert set(np.diff(cycles(1), 2)) == {32**2}


@pytest.mark.parametrize(
    ("order", "cells", "simulator"),
    [
        (5, 2, "icarus"),
        pytest.param(2, 1, "icarus", marks=slow),
        pytest.param(6, None, "verilator", marks=slow),
    ],
)
def test_the_bench_passes(order, cells, simulator):
    assert len(run_benches(toeplitz_design(order, cells, word_bits=14), simulator)) == 4


@slow
@pytest.mark.parametrize(
    ("module", "old", "new", "test"),
    [
        ("", "if (rst) flags_reg", "if (flags_reg === 2'bxx) flags_reg", "after_a_reset"),
        ("_sequencer", "state_reg == SWEEP && has_room", "state_reg == SWEEP", "back_pressure"),
    ],
)
def test_the_bench_finds_a_fault_that_steady_streams_hide(module, old, new, test):
    design = toeplitz_design(3, word_bits=10)
    with pytest.raises(CheckError, match=test):
        run_benches(design, "icarus", edited(design, module, old, new))


def test_the_engine_runs_the_files_as_they_stand(tmp_path):
    design = toeplitz_design(3, word_bits=10)
    write_folder(tmp_path, edited(design, "", "m_axis_tlast = note[4]", "m_axis_tlast = note[3]"))
    engine = rtl_engine(design, "icarus", tmp_path)
    with engine, pytest.raises(CheckError, match="m_axis_tlast"):
        engine.factor([1, 0.5, 0])
