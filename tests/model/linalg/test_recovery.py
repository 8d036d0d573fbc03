"""Every updating class is right again soon after a burst has left its window."""

import numpy as np
import pytest

import rotarray
from model.linalg.matrices import double_types, gaussian
from rotarray.linalg.updating.refresh import Refresh

WINDOW, CHANNELS, BURST_END = 12, 5, 23


def scene(dtype, burst):
    rng = np.random.default_rng(0)
    rows = gaussian(rng, (80, 2), dtype) @ gaussian(rng, (2, CHANNELS), dtype)
    rows += 1e-3 * gaussian(rng, rows.shape, dtype)
    rows[20:BURST_END] = burst * gaussian(rng, (BURST_END - 20, CHANNELS), dtype)
    return rows


def assert_recovers(tracker, rows, remove):
    for t, row in enumerate(rows):
        tracker.update(row)
        if t >= WINDOW:
            remove(rows[t - WINDOW])
        if t >= BURST_END + 2 * WINDOW:
            assert tracker.rank == 2, t


@double_types
@pytest.mark.parametrize("burst", [1e8, 1e13])
@pytest.mark.parametrize("name", ["SURVTracker", "HURVTracker", "VSVTracker"])
def test_trackers_that_store_nothing(name, burst, dtype):
    if name == "VSVTracker":
        tracker = rotarray.VSVTracker(np.zeros((CHANNELS, CHANNELS), dtype), 0.01)
    else:
        tracker = getattr(rotarray, name)(CHANNELS, 0.1, dtype=dtype)
    assert_recovers(tracker, scene(dtype, burst), tracker.downdate)


@pytest.mark.parametrize("burst", [1e8, 1e13])
@pytest.mark.parametrize("downdating", [None, "linpack", "csne", "gram-schmidt"])
@pytest.mark.parametrize("name", ["ULVTracker", "URVTracker", "ULLVTracker", "ULLIVTracker"])
def test_trackers_of_rows(name, downdating, burst):
    rows = scene(float, burst)
    B = {"ULLVTracker": [np.eye(CHANNELS)], "ULLIVTracker": [np.eye(CHANNELS)]}.get(name, [])
    options = {"window": WINDOW, "downdating": downdating} if downdating else {}
    tracker = getattr(rotarray, name)(rows[:0], *B, 0.1, **options)
    assert_recovers(tracker, rows, (lambda row: None) if downdating else tracker.downdate)


def test_no_fresh_start_unless_exactly_the_older_rows_have_left():
    rows = gaussian(np.random.default_rng(1), (6, 2), float) * np.c_[[1e9, 1, 1, 1, 1, 1]]

    def fresh_starts(leaving):
        refresh = Refresh(rows[:3])
        assert refresh.remove(rows[0]) is None and refresh.remove(rows[1]) is None
        for row in rows[3:]:
            refresh.add(row)
        return refresh.remove(leaving)

    rest = fresh_starts(rows[2])
    np.testing.assert_allclose(rest.T @ rest, rows[3:].T @ rows[3:])
    assert fresh_starts(rows[4]) is None
