"""The figures of docs/results.md.

Run: python benchmarks/toeplitz_array.py [speech] [paper] [orders] [cycles] [processors] [fpga]

`speech` needs ROTARRAY_RECORDINGS. `orders`, `cycles` and `fpga` take minutes.
"""

import os
import sys
from pathlib import Path

import numpy as np

from rotarray.blocks.toeplitz import ToeplitzModel
from rotarray.blocks.toeplitz.accuracy import error_bounds, residual, shifted_rows
from rotarray.linalg.toeplitz import paper as examples
from rotarray_flow import open_engine
from rotarray_flow.jobs.cost import cost
from rotarray_flow.jobs.explore.toeplitz.job import explore
from rotarray_hdl.blocks.toeplitz.timing import cycles_per_matrix

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.toeplitz_designs import assert_equals_model, toeplitz_design
from support.toeplitz_speech import levinson_reflection, speech_autocorrelations


def speech():
    if "ROTARRAY_RECORDINGS" not in os.environ:
        print("skipped: set ROTARRAY_RECORDINGS to the folder with the speech files")
        return
    rows = speech_autocorrelations(Path(os.environ["ROTARRAY_RECORDINGS"]))
    exact = np.array([levinson_reflection(row) for row in rows])
    for bits in (24, 32):
        model = ToeplitzModel(toeplitz_design(13, word_bits=bits))
        factors, word = model.factor(rows), model.plan.word
        errors = np.abs(factors.reflection - exact)
        bounds = np.array([error_bounds(model.plan, row, 0).reflection for row in rows])
        rounded = [levinson_reflection(row) for row in word.quantise(rows)[0] * word.lsb]
        print(f"{bits} bits, {len(rows)} frames, {factors.flagged.sum()} flagged")
        for name, table in (("error", errors), ("bound", bounds), ("input", abs(rounded - exact))):
            print(f"  {name}: median {np.median(table.max(axis=1)):.2g}, worst {table.max():.2g}")
        print(f"  error at most {(errors / bounds).max():.2f} of the bound")


def paper():
    row = np.array(examples.SHIFT_EXAMPLE)
    for integer_bits, shift in ((7, 0.0), (7, 0.1), (3, 0.1)):
        model = ToeplitzModel(toeplitz_design(3, word_bits=16, integer_bits=integer_bits))
        factors = model.factor(row, shift)
        print(
            f"3 x 3, {model.plan.word}, shift {shift}: last entry of R {factors.R[2, 2]:.3g}, "
            f"residual {residual(factors, shifted_rows(row, shift)).max():.2g}, "
            f"overflow {factors.overflow[-1]}, singular {factors.singular[-1]}"
        )
    for sizing in explore(toeplitz_design(150), examples.example_row(2)).by_shift:
        word = sizing.chosen.plan.word if sizing.chosen else "no word"
        print(f"Example 2, shift {sizing.shift:g}: R reaches {sizing.largest_word:.2g}; {word}")


def orders():
    """The widths and the number of cells change with the order."""
    simulated = [*range(2, 18), 31, 33, 100, 129]
    for order in range(2, 257):
        fixed = {"word_bits": 14 + order % 19, "integer_bits": 2 + order % 3}
        design = toeplitz_design(order, 1 + order % 7 if order > 7 else None, **fixed)
        with open_engine("c", design) as engine:
            assert_equals_model(engine)
        if order in simulated:
            with open_engine("icarus", design) as engine:
                assert_equals_model(engine, 20 if order < 18 else 3)
    print(f"bit-exact: the C at every order from 2 to 256, and the Verilog at {simulated}")


def cycles():
    shapes = [(order, None) for order in (2, 4, 8, 13, 32, 64, 256)] + [(256, 4), (256, 1)]
    for order, cells in shapes:
        simulator = "verilator" if order > 64 else "icarus"
        with open_engine(simulator, toeplitz_design(order, cells)) as engine:
            assert_equals_model(engine, 3)
            measured = set(np.diff(engine.runner.result_cycles).tolist())
        print(
            f"order {order}, {engine.plan.cells} cells, {simulator}: bit-exact, {measured} clocks"
        )
        if measured != {cycles_per_matrix(engine.plan)}:
            raise SystemExit("the formula for the cycles is wrong")


def processors():
    for target in ("cortex-m4", "cortex-m55", "rv32", "hexagon"):
        for order in (13, 256):
            print(f"order {order}:", cost(toeplitz_design(order), target=target))


def fpga():
    for cells, bits in ((13, 16), (1, 24)):
        design = toeplitz_design(13, cells, word_bits=bits)
        print(f"order 13, {cells} cells, {bits} bits:", cost(design, target="ecp5"))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speech, paper, orders, cycles, processors, fpga)}
    if not set(sys.argv[1:]) <= set(parts):
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
