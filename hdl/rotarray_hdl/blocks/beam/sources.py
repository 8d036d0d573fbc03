"""A beam's Verilog, which also uses the modules of the Cholesky factorisation, and its clocks."""

from rotarray.blocks.beam import plan as rules
from rotarray.blocks.beam.plan import BeamPlan
from rotarray_codegen.templates import render
from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.cholesky.timing import DIVIDE_CLOCKS, LONGEST_EXPONENT, pivot_clocks
from rotarray_hdl.text import hexadecimal
from rotarray_hdl.units import fifo_files

_DOT_CLOCKS = 8
_LONGEST_NORM_EXPONENT = 30
_HAND_OVER_CLOCKS = 6


def beam_files(name: str, plan: BeamPlan, lanes: int, hop: int) -> dict[str, str]:
    """NAME_beam, and the modules that it adds to those of NAME_cholesky."""
    words, shift = plan.first_weights
    context = {"name": name, "plan": plan, "rules": rules, "lanes": lanes, "hop": hop}
    context |= {"first_weights": words.tolist(), "first_shift": shift}
    context |= {"hexadecimal": hexadecimal, "lane_bits": lane_bits}
    files = {
        f"rtl/{name}_{module}.v": render(__package__, f"{module}.v.j2", **context)
        for module in ("beam", "beam_solver", "beam_dot", "beam_filter")
    }
    return files | fifo_files(f"{name}_beam")


def solving_clocks(plan: BeamPlan) -> int:
    """From the factor's last word to the filter having the weights, on the worst data."""
    rows, parts = plan.channels, plan.parts
    dividing = _DOT_CLOCKS + DIVIDE_CLOCKS + 1
    roots = rows * (1 + _DOT_CLOCKS + pivot_clocks(LONGEST_EXPONENT))
    solve = sum(parts * (1 + parts * row) + dividing for row in range(rows))
    norm = 2 * rows * parts + _DOT_CLOCKS + pivot_clocks(_LONGEST_NORM_EXPONENT) + dividing
    return roots + 2 * (solve + norm) + _HAND_OVER_CLOCKS
