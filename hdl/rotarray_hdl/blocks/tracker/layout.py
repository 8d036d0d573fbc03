"""The array's shape in bits: the widths of its lanes and what its control words hold."""

from functools import cached_property

from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.schedule import Condition, Step
from rotarray_hdl.blocks.tracker.operations import Opcode, Pivots
from rotarray_hdl.blocks.tracker.pipeline import Pipeline
from rotarray_hdl.blocks.tracker.stages import stages_of
from rotarray_hdl.blocks.tracker.waits import gaps_of
from rotarray_hdl.units.timing import rotation_bits, word_bits
from rotarray_hdl.verilog import Codes, Record, bits_for

_BOOKING_LAG = 3
"""Slots that may pass before an outlet's count shows a booking."""

_FLAGS = (
    Condition.WINDOW_FULL,
    Condition.REFRESH_STARTS,
    Condition.REFRESHING,
    Condition.REFRESH_ENDS,
)
"""The conditions that a band's context keeps a bit for."""


class Layout:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.pipeline = Pipeline(plan)
        self.stages = stages_of(plan)
        self.gaps = gaps_of(self.stages, self.pipeline)

        loops = [stage.loop for stage in self.stages.values()]
        operations = [operation for loop in loops for operation in loop.body.operations]
        opcodes = {operation.opcode for operation in operations}
        if Opcode.CORRECT in opcodes:
            opcodes.add(Opcode.NORMALISE)
        self.opcodes = Codes("OP", opcodes)
        self.pivots = Codes("PIVOTS", {Pivots.NONE, *(each.pivots for each in operations)})
        self.effects = Codes("EFFECT", (loop.effect for loop in loops))
        self.longest_body = max(len(loop.body.operations) for loop in loops)

        self.word_bits = word_bits(plan)
        self.number_bits = plan.parts * self.word_bits
        self.rotation_bits = rotation_bits(plan)
        self.dither_bits = plan.decay_shift * plan.forgets
        self.lane_bits = max(self.number_bits, self.dither_bits)
        self.index_bits = max(2, bits_for(plan.channels))
        self.count_bits = self.index_bits + 1
        """For a rank, which reaches the channel count, and for a difference of two indices."""
        self.order_bits = plan.channels * self.count_bits
        """For an SVD's columns, listed from the weakest up."""
        self.band_bits = bits_for(plan.design.bands)
        self.place_bits = bits_for(self.pipeline.fold)
        self.has_spare = Step.SWITCH in plan.schedule.steps

    @cached_property
    def sum_bits(self) -> int:
        """A whole dot product; or a word of R with the fraction bits of forgetting."""
        plan = self.plan
        dot = self.word_bits + plan.basis.bits + bits_for(plan.parts * plan.channels)
        return max(dot, plan.factor.bits + self.dither_bits + 1)

    @cached_property
    def inbox_words(self) -> int:
        """The window, the snapshot that leaves it, and the one that is arriving."""
        plan = self.plan
        return (plan.design.window.length * plan.is_sliding + 2) * self.lap_words

    @property
    def lap_words(self) -> int:
        """Samples in one snapshot of every band."""
        return self.plan.design.bands * self.plan.channels

    @cached_property
    def operation(self) -> Record:
        """The word that travels along the array."""
        return Record(
            {
                "opcode": self.opcodes.bits,
                "index": self.index_bits,
                "row": self.count_bits,
                "swaps": 1,
                "bypass": 1,
                "side": self.has_spare,
                "band": self.band_bits,
            }
        )

    @cached_property
    def write(self) -> Record:
        """What a cell writes to R and v, for the head to copy."""
        return Record(
            {
                **self.operation.only("index", "side", "band").fields,
                "place": self.place_bits,
                **dict.fromkeys(("is_below", "to_own", "to_adjacent", "to_vector"), 1),
                **dict.fromkeys(("own", "adjacent", "vector"), self.number_bits),
            }
        )

    @cached_property
    def context(self) -> Record:
        """All that the sequencer remembers of a band."""
        plan, steps, conditions = self.plan, self.plan.schedule.steps, self.plan.schedule.conditions
        longest_gap = max(max(*gaps.within, gaps.leaving) for gaps in self.gaps.values())
        most_passes = max(stage.passes for stage in self.stages.values())
        return Record(
            {
                "stage": bits_for(len(self.stages)),
                "phase": bits_for(self.longest_body),
                "idle": max(1, bits_for(longest_gap)),
                "count": self.count_bits,
                "pass": max(self.count_bits, bits_for(most_passes)),
                "rank": self.count_bits,
                "column": self.count_bits * plan.is_restarted,
                "spare_rank": self.count_bits * self.has_spare,
                "active": self.has_spare,
                "newest": bits_for(self.inbox_words),
                "threshold": plan.factor.bits,
                "wants_state": 1,
                "age": max(1, bits_for(self.ages)) * plan.is_sliding,
                **{flag.name.lower(): flag in conditions for flag in _FLAGS},
                "dither": 32 * (Step.FORGET in steps),
                "pair_i": self.count_bits * (Step.ORTHOGONALISE in steps),
                "pair_j": self.count_bits * (Step.ORTHOGONALISE in steps),
                "noise_column": self.count_bits * (Step.LOAD_NOISE in steps),
            }
        )

    @property
    def ages(self) -> int:
        """A sliding window counts its snapshots modulo this."""
        return self.plan.period or self.plan.design.window.length

    def outlet_depth(self, beats: int, slots_per_beat: int = 1) -> int:
        """Room for all that can be in flight, if a snapshot sends `beats`."""
        in_flight = -(-self.pipeline.flight // (self.pipeline.fold * slots_per_beat)) + 1
        return min(in_flight, beats * (self.plan.design.bands + 1)) + _BOOKING_LAG
