"""The subspace trackers as a kind of design; see `rotarray_flow.kinds`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rotarray.design import Design, load_design
from rotarray.plan import Derived, Plan
from rotarray_flow.checks import Check, Request

if TYPE_CHECKING:
    from rotarray_firmware import ProcessorCost
    from rotarray_flow.costing import CostRequest, FpgaCost

__all__ = ["checks", "cost", "explain", "generated_files", "load_design"]


def explain(design: Design) -> list[Derived]:
    return Plan(design).explain()


def generated_files(design: Design) -> dict[str, str]:
    from rotarray_flow.tracker.sources import all_files

    return all_files(design)


def checks(design: Design, request: Request) -> Iterable[Check]:
    from rotarray_flow.tracker.verification import run_checks

    return run_checks(design, request)


def cost(design: Design, request: "CostRequest") -> "ProcessorCost | FpgaCost":
    from rotarray_flow.tracker.costs import tracker_cost

    return tracker_cost(design, request)
