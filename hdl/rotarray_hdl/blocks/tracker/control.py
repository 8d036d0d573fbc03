"""The sequencer, its program and the head: their constants, and their Verilog."""

from collections.abc import Mapping

from rotarray.blocks.tracker.plan import DITHER_STEP
from rotarray_hdl.blocks.tracker import listing, svd_units
from rotarray_hdl.blocks.tracker.datapath import datapath_constants
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.operations import (
    HYPERBOLIC_PIVOTS,
    JACOBI_BLOCKS,
    Opcode,
    Pivots,
)
from rotarray_hdl.blocks.tracker.pipeline import PIVOT_CLOCKS, SAMPLE_CLOCKS
from rotarray_hdl.constants import Constant, render_module
from rotarray_hdl.verilog import Record, listed

_MODULES = ("sequencer", "program", "head", "pivots", "diagonal")
_HIDDEN_FROM_PROGRAM = ("idle", "active", "newest", "age")
_SENDS_VECTOR = ("ABSORB", "EXCHANGE", "MOVE", "ADD", "SUBTRACT", "CORRECT", "NORMALISE")


def control_files(layout: Layout, shared: Mapping[str, object]) -> dict[str, str]:
    """The modules that decide what the cells do."""
    plan = layout.plan
    modules = [*_MODULES, "bands"] if plan.design.bands > 1 else [*_MODULES]
    constants = {**datapath_constants(layout), **_sequencer(layout), **_head(layout)}
    context = {**shared, **_context(layout)}
    if plan.is_svd:
        modules += svd_units.modules(plan)
        constants |= svd_units.constants(layout)
        context["weights"] = svd_units.weight_rows(layout)
    # Only the program names its stages, and some of them are called like other modules' constants.
    own = {"program": constants | listing.labels(layout)}
    return {
        f"rtl/{plan.design.name}_{module}.v": render_module(
            __package__, f"{module}.v.j2", own.get(module, constants), **context
        )
        for module in modules
    }


def _context(layout: Layout) -> dict[str, object]:
    issued = layout.operation.without("bypass")
    ports = layout.context.without(*_HIDDEN_FROM_PROGRAM).fields
    ports |= {"order": layout.order_bits} if layout.plan.is_svd else {"is_weak": 1}

    def context_fields(pattern: str, indent: int = 8) -> str:
        return listed(map(pattern.format, reversed(layout.context.fields)), indent)

    return {
        "context": layout.context,
        "context_fields": context_fields,
        "written_fields": listed(reversed(layout.write.fields), 8),
        "issued": issued,
        "operands": issued.without("opcode"),
        "page": _page(layout),
        "fill_key": _fill_key(layout),
        "program_ports": ports,
        "program_inputs": listed((f".{port}({port})" for port in ports), 8),
        "effects": listing.effect_rows(layout),
        "stage_rows": listing.stage_rows(layout),
        "body_rows": listing.body_rows(layout),
    }


def _page(layout: Layout) -> Record:
    """Whose R the head's copy of a diagonal is."""
    return layout.operation.only("side", "band")


def _fill_key(layout: Layout) -> Record:
    pair_bits = layout.index_bits - 1 if layout.plan.is_svd else 0
    return Record({"pair": pair_bits, "band": layout.band_bits})


def _sequencer(layout: Layout) -> dict[str, Constant]:
    plan, fields = layout.plan, layout.context.fields
    band_bits, lane_bits = max(1, layout.band_bits), layout.lane_bits
    constants = {
        "FOLD": Constant(layout.pipeline.fold, "clocks in a slot"),
        "CONTEXT_BITS": Constant(layout.context.bits, "all that is kept of a band"),
        "STAGE_BITS": Constant(fields["stage"]),
        "PHASE_BITS": Constant(fields["phase"]),
        "PASS_BITS": Constant(fields["pass"]),
        "IDLE_BITS": Constant(fields["idle"]),
        "EFFECT_BITS": Constant(layout.effects.bits),
        "ZERO": Constant(0, bits=layout.count_bits),
        "ONE": Constant(1, bits=layout.count_bits),
        "FIRST_BAND": Constant(0, bits=band_bits),
        "LAST_BAND": Constant(plan.design.bands - 1, bits=band_bits),
        "BASIS_ONE": Constant(1 << plan.basis.fraction, f"1.0 in {plan.basis}", lane_bits),
        "REFILL": Constant(plan.refill_code, f"{plan.refill_code * plan.basis.lsb:g}", lane_bits),
        "DITHER_STEP": Constant(f"32'h{DITHER_STEP:08X}", "2^32 over the golden ratio", 32),
        **layout.effects.constants(),
    }
    if plan.is_sliding:
        length, age_bits = plan.design.window.length, fields["age"]
        constants |= {
            "FIRST_AGE": Constant(0, bits=age_bits),
            "LAST_AGE": Constant(layout.ages - 1, "snapshots are counted up to this", age_bits),
            "FILLING_AGE": Constant(length - 1, "the snapshot that fills the window", age_bits),
            "REFRESH_AGE": Constant(layout.ages - length, "the first of a refresh", age_bits),
        }
    return constants


def _head(layout: Layout) -> dict[str, Constant]:
    plan, pipeline, opcodes, pivots = layout.plan, layout.pipeline, layout.opcodes, layout.pivots
    bands, page, fill_key = plan.design.bands, _page(layout), _fill_key(layout)
    circular = set(Pivots) - HYPERBOLIC_PIVOTS - JACOBI_BLOCKS - {Pivots.NONE}
    on_rows = (Pivots.LIFT, Pivots.JACOBI_ROWS)
    return {
        "PIVOT_CLOCK": Constant(PIVOT_CLOCKS, "the rotation generator gets its pair"),
        "SAMPLE_CLOCK": Constant(SAMPLE_CLOCKS, "the input buffer gives a sample"),
        "ENTRY_CLOCK": Constant(pipeline.entry, "the first cell gets the operation"),
        "NORM_CLOCK": Constant(pipeline.norm, "the generator gives the pair's norm"),
        "FILL_CLOCK": Constant(pipeline.fill, "the first cell returns its partner, turned"),
        "HEAD_FORWARDS": Constant(int(pipeline.forwards), "a read sees the next write too"),
        "SECOND_PLACE": Constant(int(pipeline.fold > 1), "of position 1, within its cell"),
        "COPY_PAGE_BITS": Constant(max(1, page.bits)),
        "COPY_PAGES": Constant(bands << layout.has_spare, "factors"),
        "FILL_KEY_BITS": Constant(max(1, fill_key.bits)),
        "FILLS": Constant(bands << fill_key.without("band").bits),
        "UNIT_POWER": Constant(1 << plan.basis.fraction, "1.0", layout.word_bits + 1),
        **pivots.constants(),
        "NAMES_LATER_ROW": pivots.mask(on_rows, "The operation's index is k + 1"),
        "MAKES_CIRCULAR": pivots.mask(circular, "The cells get a rotation"),
        "MAKES_HYPERBOLIC": pivots.mask(HYPERBOLIC_PIVOTS, "Only a norm is wanted"),
        "STARTS_JACOBI": pivots.mask(JACOBI_BLOCKS, "A Jacobi step begins"),
        "SORTS_JACOBI": pivots.mask([Pivots.SORTING_BLOCK], "That step sorts its rows"),
        "SENDS_VECTOR": opcodes.mask((Opcode[name] for name in _SENDS_VECTOR), "The word is v[0]"),
        "TURNS_TO_NORM": opcodes.mask([Opcode.CHASE], "If the pair turns, its norm replaces v[0]"),
        "CANCELS_TO_NORM": opcodes.mask([Opcode.CANCEL], "The hyperbolic norm replaces v[0]"),
    }
