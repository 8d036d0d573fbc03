import numpy as np
import pytest

from rotarray.blocks.tracker.plan import Plan
from rotarray.errors import CheckError
from rotarray.fixed.formats import Format
from rotarray.fixed.rotators import LONGEST_SEED, Multiplier
from rotarray_hdl.simulators import lint, run_bench_files
from rotarray_hdl.units import latencies, unit_bench_files, unit_files
from rotarray_hdl.units.constants import RESIDUAL_ZEROS
from rotarray_hdl.units.vectors import generator_vectors
from support.tracker_designs import make_design


def make_plan(rotator, is_complex, factor, basis, coefficient, rounding="half_up"):
    fixed = {"rotator": rotator, "rounding": rounding, "factor_bits": factor}
    fixed |= {"basis_bits": basis, "coefficient_bits": coefficient}
    return Plan(make_design(complex=is_complex, **{f"fixed.{key}": fixed[key] for key in fixed}))


def check(plan, units, count):
    files = unit_files(plan) | unit_bench_files(plan, count)
    for unit in units:
        lint(files, f"tracker_{unit}")
        assert run_bench_files(files, "icarus", only=unit)


@pytest.mark.parametrize(
    "arithmetic",
    [("multiplier", True, 18, 18, 18), ("cordic", False, 18, 16, 18, "truncate")],
    ids=str,
)
def test_units_match_the_model(arithmetic):
    check(make_plan(*arithmetic), ["rotation_generator", "rotator", "multiplier"], 150)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arithmetic",
    [
        ("multiplier", False, 32, 9, 32, "truncate"),
        ("multiplier", True, 7, 12, 19),
        ("multiplier", False, 12, 12, 4),
        ("cordic", True, 26, 32, 28),
        ("cordic", True, 9, 9, 4, "truncate"),
    ],
    ids=str,
)
def test_units_match_the_model_at_odd_widths(arithmetic):
    check(make_plan(*arithmetic), ["rotation_generator", "rotator"], 100)


def test_the_fifo_passes_its_bench():
    check(Plan(make_design()), ["fifo"], 1)


def test_a_bench_finds_one_wrong_rounding():
    plan = make_plan("multiplier", False, 18, 18, 18)
    files = unit_files(plan) | unit_bench_files(plan, 100)
    files["rtl/tracker_rotator.v"] = files["rtl/tracker_rotator.v"].replace(
        "- su + ROUNDING", "- su"
    )
    with pytest.raises(CheckError, match=r"second_out is .* of rotator_vectors\.txt"):
        run_bench_files(files, "icarus", only="rotator")


def test_the_latencies_that_set_a_snapshots_cycles():
    assert latencies(make_plan("multiplier", False, 18, 18, 18)) == (9, 2, 1)


def test_newtons_residual_fits_its_bits_for_every_seed():
    unit = Multiplier(Format(32, 30))
    offsets = np.arange(1 << unit.offset_bits)
    table = np.array(unit.table)[:, None]
    seeds = table[:-1] - np.floor((table[:-1] - table[1:]) * offsets / len(offsets) + 0.5)
    ends = np.linspace(0.25, 1, seeds.size + 1)
    squares = (seeds.ravel() / 2**unit.seed_fraction) ** 2
    worst = max(np.abs(1 - x * squares).max() for x in (ends[:-1], ends[1:]))
    truncations = 4 * 2.0 ** -(LONGEST_SEED + 2)
    assert worst + truncations < 2.0 ** -(RESIDUAL_ZEROS + 1)


@pytest.mark.parametrize("coefficient_bits", [4, 5, 7])
def test_a_coefficients_parts_can_be_added_within_its_word(coefficient_bits):
    """The complex rotator relies on it, and the coarsest words come nearest to breaking it."""
    plan = make_plan("multiplier", True, 12, 12, coefficient_bits)
    half, widest = 1 << (coefficient_bits - 1), 0
    for vector in generator_vectors(plan, 3000):
        if (rotation := vector["rotation"]) is not None:
            words = (rotation >> (coefficient_bits * place) for place in range(4))
            sizes = [abs((word + half) % (2 * half) - half) for word in words]
            widest = max(widest, sizes[0] + sizes[1], sizes[2] + sizes[3])
    assert 0.7 * half < widest < half
