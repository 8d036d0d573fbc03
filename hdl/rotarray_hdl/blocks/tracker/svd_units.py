"""The modules that an SVD design adds to the array's control, and their constants."""

from rotarray.blocks.tracker.plan import Plan
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.constants import Constant
from rotarray_hdl.verilog import sized


def modules(plan: Plan) -> list[str]:
    always = ["jacobi", "jacobi_gram", "spectrum"]
    return [*always, "source_count"] if plan.jacobi.counts_sources else always


def constants(layout: Layout) -> dict[str, Constant]:
    plan, pipeline, jacobi = layout.plan, layout.pipeline, layout.plan.jacobi
    bits, sources = plan.factor.bits, plan.design.sources
    found = {
        "BLOCK_BITS": Constant(bits - jacobi.block_shift, "of a word, that enter the Gram terms"),
        "PIVOT_FRACTION": Constant(jacobi.pivot_fraction),
        "GRAM_CLOCKS": Constant(pipeline.gram),
        "GENERATOR_CLOCKS": Constant(pipeline.latency.maker),
        "LOADING": Constant(jacobi.loading_code, f"{jacobi.loading:.3g}", layout.lane_bits),
    }
    if isinstance(sources, int):
        found["FIXED_SOURCES"] = Constant(sources, "from the design", layout.count_bits)
    if jacobi.counts_sources:
        found |= {
            "SIZE_BITS": Constant(bits - jacobi.value_shift, "of a value, that enter its power"),
            "WEIGHT_BITS": Constant(jacobi.weight.bits, str(jacobi.weight)),
            "WEIGHT_FRACTION": Constant(jacobi.weight.fraction),
            "FLOOR": Constant(jacobi.floor_code, "what rounding can leave in a value", bits),
            "FLOOR_SHIFT": Constant(jacobi.floor_shift, "and the largest value's share in that"),
            "MARGIN_SHIFT": Constant(jacobi.margin_shift),
            "MOST_DEAD": Constant((plan.channels - 1) // 2, "channels", layout.count_bits),
            "VALUE_CLOCKS": Constant(pipeline.value_clocks),
        }
    return found


def weight_rows(layout: Layout) -> list[tuple[str, str, str]]:
    """For each number of noise values: that number, its weight, and the weight's value."""
    jacobi = layout.plan.jacobi
    if not jacobi.counts_sources:
        return []
    word = jacobi.weight
    return [
        (sized(below, layout.count_bits), sized(code, word.bits), f"{code * word.lsb:.4f}")
        for below, code in enumerate(jacobi.weights, 1)
    ]
