"""The tally's Verilog. It also needs the search's NAME_peaks."""

from rotarray.blocks.voting import plan as rules
from rotarray.blocks.voting.plan import VotingPlan
from rotarray_hdl.blocks.directions.layout import peak_clocks
from rotarray_hdl.blocks.directions.sources import grid_context, module

_SETTLING = 8


def closing_clocks(plan: VotingPlan) -> int:
    """From the last band's bearings to the talkers."""
    votes = plan.search.places * (1 + 2 * rules.REACH + _SETTLING) + 3
    return votes + plan.grid.points + _SETTLING + peak_clocks(plan.grid.points, plan.places)


def voting_files(plan: VotingPlan, name: str) -> dict[str, str]:
    context = grid_context(plan.grid) | {"name": name, "plan": plan, "rules": rules}
    return {f"rtl/{name}_voting.v": module(__package__, "voting", **context)}
