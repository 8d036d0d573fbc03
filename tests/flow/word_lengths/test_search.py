"""The search on made-up landscapes, whose right answers are known."""

from itertools import product
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rotarray import Design
from rotarray.support.percent import percent
from rotarray_flow.jobs.explore.costs import cost_order
from rotarray_flow.jobs.explore.runner import Point
from rotarray_flow.jobs.explore.search import search
from rotarray_flow.jobs.explore.space import widths_of, with_widths
from rotarray_flow.jobs.explore.targets import Quality, Targets
from rotarray_flow.jobs.word_lengths.prediction import Widths

DESIGN = Design.from_dict(
    {
        "name": "made_up",
        "algorithm": "surv",
        "channels": 4,
        "threshold": 0.1,
        "window": {"kind": "sliding", "length": 16},
    }
)
CASE = SimpleNamespace(stimulus=SimpleNamespace(threshold=0.1), dynamic_range_db=20)


def found_where(passes):
    def point(trial):
        agreement = float(passes(widths_of(trial.design)))
        return Point(trial.design, (Quality(agreement, agreement, None, None, 0, 1000, True),))

    steps, points = search(DESIGN, Targets(), CASE), None
    try:
        while True:
            points = [point(trial) for trial in steps.send(points)]
    except StopIteration as stop:
        return stop.value.chosen and widths_of(stop.value.chosen.design)


def at_least(*edges):
    return lambda widths: all(bits >= edge for bits, edge in zip(widths, edges, strict=True))


@settings(max_examples=12)
@given(st.tuples(*[st.integers(4, 32)] * 3))
def test_each_edge_is_found_however_far_from_the_prediction(edges):
    assert found_where(at_least(*edges)) == edges


def test_errors_that_add_get_the_cheapest_widths_of_all():
    def passes(widths):
        return 4.0 ** (17 - widths[0]) + 4.0 ** (12 - widths[1]) + 4.0 ** (14 - widths[2]) <= 1

    def cost(widths):
        return cost_order(with_widths(DESIGN, Widths(*widths)))

    passing = filter(passes, product(range(16, 22), range(11, 19), range(13, 19)))
    assert cost(found_where(passes)) == min(map(cost, passing))


def test_a_lucky_narrow_width_is_not_chosen():
    assert found_where(lambda w: at_least(18, 9, 9)(w) or w == (16, 32, 32)) == (18, 9, 9)


def test_one_unlucky_width_does_not_hide_narrower_ones():
    assert found_where(lambda w: at_least(11, 9, 9)(w) and w.factor != 15) == (11, 9, 9)


def test_a_failure_of_the_widest_words_is_not_the_end():
    assert found_where(lambda w: at_least(20, 9, 9)(w) and max(w) < 30) == (20, 9, 9)


def test_nothing_is_chosen_when_nothing_passes():
    assert found_where(lambda widths: False) is None


@pytest.mark.parametrize(
    ("share", "text"),
    [(1, "100%"), (0.999, "99.9%"), (0.98999, "98.99%"), (0.999997, "99.9997%"), (0.29, "29%")],
)
def test_a_share_is_never_rounded_up(share, text):
    assert percent(share) == text
