"""The C against the model, bit for bit, on every processor and with every kernel."""

import itertools

import pytest

from rotarray_firmware.targets import TARGETS
from rotarray_firmware.targets.catalogue import with_compiler
from support.c_designs import assert_equals_model, random_design, slow_unless
from support.tracker_designs import TRACKERS, make_design

EMULATED = [name for name, target in TARGETS.items() if target.emulator and not target.is_small]


@pytest.mark.parametrize("seed", [slow_unless(seed < 6, seed) for seed in range(12)])
def test_random_designs(seed):
    assert_equals_model(random_design(seed))


@pytest.mark.parametrize("seed", [slow_unless(seed < 33, seed) for seed in range(30, 36)])
def test_random_designs_in_portable_c(seed):
    assert_equals_model(random_design(seed), "portable")


@pytest.mark.parametrize(
    ("target", "tracker", "is_complex", "bits"),
    [
        slow_unless(index == list(TRACKERS).index(tracker) + 1, target, tracker, *words)
        for target in EMULATED
        for tracker in TRACKERS
        for index, words in enumerate(itertools.product((False, True), (16, 32)))
    ],
)
def test_targets(target, tracker, is_complex, bits):
    channels = {"sliding-surv": 8, "exponential-surv": 5, "ulv": 11}[tracker]
    keys = TRACKERS[tracker] | {"fixed.word_bits": bits}
    assert_equals_model(make_design(channels=channels, complex=is_complex, **keys), target, 200)


@pytest.mark.slow
def test_gcc_reads_the_saturation_flag_through_acle():
    design = make_design(channels=5, **{"fixed.word_bits": 16, "fixed.factor_integer_bits": 2})
    trace = assert_equals_model(design, with_compiler(TARGETS["cortex-m4"], "gcc"), 200)
    assert 0 < trace.overflow.mean() < 1


@pytest.mark.parametrize(
    ("target", "is_complex", "bits"),
    [
        slow_unless(bits == 16 and is_complex, target, is_complex, bits)
        for target in ("host", "cortex-m4", "cortex-m55", "cortex-a")
        for is_complex in (False, True)
        for bits in (13, 16, 24)
    ],
)
def test_tuned_kernels_saturate_as_the_model_does(target, is_complex, bits):
    keys = {"fixed.word_bits": bits, "fixed.factor_integer_bits": 2}
    keys["fixed.rounding"] = "truncate" if bits == 13 else "half_up"
    trace = assert_equals_model(make_design(channels=9, complex=is_complex, **keys), target, 200)
    assert 0 < trace.overflow.mean() < 1


@pytest.mark.parametrize(
    ("factor", "basis", "coefficient"),
    [
        slow_unless(widths[0] == 31, *widths)
        for widths in ((15, 15, 16), (15, 16, 14), (31, 31, 32), (18, 32, 18))
    ],
)
def test_helium_with_one_spare_bit_and_with_none(factor, basis, coefficient):
    keys = TRACKERS["ulv"] | {"fixed.word_bits": factor, "fixed.factor_integer_bits": 2}
    keys |= {"fixed.basis_bits": basis, "fixed.coefficient_bits": coefficient}
    design = make_design(channels=6, complex=False, **keys)
    assert assert_equals_model(design, "cortex-m55", 200).overflow.any()


@pytest.mark.parametrize("channels", [slow_unless(count == 64, count) for count in range(2, 65)])
def test_every_channel_count(channels):
    keys = list(TRACKERS.values())[channels % 3] | {
        "complex": channels // 3 % 2 == 1,
        "fixed.word_bits": (12, 16, 18, 24, 32)[channels % 5],
    }
    assert_equals_model(make_design(channels=channels, **keys), snapshots=140)
