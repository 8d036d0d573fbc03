"""The top module's streams."""

from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl.beats import lane_bits

RESULT_WORDS = (8, 8)
"""The rank, and a byte whose lowest bit is the overflow flag."""


def sample_words(plan: Plan) -> list[int]:
    return [plan.input.bits] * plan.parts


def output_words(plan: Plan) -> list[int]:
    return [plan.factor.bits] * plan.parts


def state_words(plan: Plan) -> list[int]:
    return [plan.basis.bits] * plan.parts + [plan.factor.bits] * plan.parts


def input_ports(plan: Plan) -> dict[str, int]:
    """The width of each port that goes with an input beat."""
    sample = sum(map(lane_bits, sample_words(plan)))
    return {"s_axis_tdata": sample, "s_axis_tuser": 1, "threshold": plan.factor.bits}


def output_streams(plan: Plan) -> dict[str, dict[str, int]]:
    """The width of each output stream's ports, but for tvalid and tready."""
    streams = {"m_axis": {"tdata": sum(RESULT_WORDS)}}
    if plan.has_output:
        streams["m_axis_output"] = {"tdata": sum(map(lane_bits, output_words(plan))), "tlast": 1}
    streams["m_axis_state"] = {"tdata": sum(map(lane_bits, state_words(plan))), "tlast": 1}
    return streams
