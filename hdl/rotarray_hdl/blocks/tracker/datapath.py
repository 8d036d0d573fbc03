"""The cells and the buffers around them: their constants, and their Verilog."""

from collections.abc import Mapping

from rotarray_hdl.beats import lane_bits
from rotarray_hdl.blocks.tracker.cell import SCALES, opcode_sets
from rotarray_hdl.blocks.tracker.layout import Layout
from rotarray_hdl.blocks.tracker.ports import output_streams
from rotarray_hdl.blocks.tracker.tables import table_entries
from rotarray_hdl.constants import Constant, render_module
from rotarray_hdl.units.constants import format_constants, rounding
from rotarray_hdl.verilog import Record, bits_for

_MODULES = (
    *("input_buffer", "array", "cell", "mac", "tail", "output_buffer"),
    *("store", "ram", "resize", "opcode_pipe"),
)


def datapath_files(layout: Layout, shared: Mapping[str, object]) -> dict[str, str]:
    """The top module, and all under it but for the control and the arithmetic units."""
    name, constants = layout.plan.design.name, datapath_constants(layout)
    context = {
        **shared,
        **_records(layout),
        "forgets": "FORGET" in layout.opcodes,
        "scales": any(opcode.name in layout.opcodes for opcode in SCALES),
    }
    modules = [*_MODULES, "table"] if table_entries(layout) else _MODULES
    paths = {"top": f"rtl/{name}.v"} | {module: f"rtl/{name}_{module}.v" for module in modules}
    return {
        path: render_module(__package__, f"{module}.v.j2", constants, **context)
        for module, path in paths.items()
    }


def datapath_constants(layout: Layout) -> dict[str, Constant]:
    return {
        **format_constants(layout.plan),
        **_lanes(layout),
        **_cells(layout),
        **_input(layout),
        **_outputs(layout),
        **layout.opcodes.constants(),
        **opcode_sets(layout.opcodes),
    }


def _records(layout: Layout) -> dict[str, Record]:
    """`key` addresses x and v, `page` a row of Q or a diagonal of R, and `tags` go to the write."""
    key = Record({"place": layout.place_bits, "band": layout.band_bits})
    written = layout.operation.only("opcode", "index", "side", "band")
    return {
        "key": key,
        "page": Record({"is_basis": 1, "side": layout.has_spare, **key.fields}),
        "tags": Record({**written.fields, "place": max(1, layout.place_bits), "is_selected": 1}),
    }


def _lanes(layout: Layout) -> dict[str, Constant]:
    return {
        "OPCODE_BITS": Constant(layout.opcodes.bits),
        "INDEX_BITS": Constant(layout.index_bits, "a column"),
        "COUNT_BITS": Constant(layout.count_bits, "a row, a position or a rank"),
        "BAND_BITS": Constant(max(1, layout.band_bits)),
        "OPERATION_BITS": Constant(layout.operation.bits),
        "ISSUED_BITS": Constant(layout.operation.without("bypass").bits),
        "ORDER_BITS": Constant(layout.order_bits, "an SVD's columns, from the weakest up"),
        "PIVOTS_BITS": Constant(layout.pivots.bits),
        "NUMBER_BITS": Constant(layout.number_bits, "PARTS words"),
        "LANE_BITS": Constant(layout.lane_bits, "the word that travels with an operation"),
        "SUM_BITS": Constant(layout.sum_bits, "one part of a dot product"),
        "WRITTEN_BITS": Constant(layout.write.bits),
    }


def _cells(layout: Layout) -> dict[str, Constant]:
    plan, pipeline, records = layout.plan, layout.pipeline, _records(layout)
    keys = plan.design.bands << layout.place_bits
    constants = {
        "CHANNELS": Constant(plan.channels),
        "BANDS": Constant(plan.design.bands),
        "CELLS": Constant(pipeline.cells),
        "LAST": Constant(plan.channels - 1, "the last position", layout.count_bits),
        "PLACE_BITS": Constant(max(1, layout.place_bits)),
        "KEY_BITS": Constant(max(1, records["key"].bits)),
        "KEYS": Constant(keys, "entries of x and of v in a cell"),
        "PAGE_BITS": Constant(records["page"].bits),
        "PAGES": Constant(keys << (1 + layout.has_spare), "rows of Q and diagonals of R in a cell"),
        "WRITE_CLOCK": Constant(pipeline.cell_write, "from an operation's arrival at a cell"),
        "CELLS_FORWARD": Constant(int(pipeline.cells_forward), "a read sees the next write too"),
        "BASIS_FRACTION": Constant(plan.basis.fraction),
        "ROUNDING": rounding(plan, layout.sum_bits, plan.basis.fraction),
        "REFILL_BIT": Constant(plan.refill_code.bit_length() - 1, "the only one that is set"),
    }
    if plan.forgets:
        decay = Constant(
            plan.decay_code, f"1 - beta = {plan.decay:.6g}", plan.parts * plan.basis.bits
        )
        constants |= {"DECAY_FRACTION": Constant(plan.decay_shift), "DECAY": decay}
    return constants


def _input(layout: Layout) -> dict[str, Constant]:
    plan = layout.plan
    address_bits = bits_for(layout.inbox_words)
    dropped = max(0, plan.input.fraction - plan.factor.fraction)
    appended = max(0, plan.factor.fraction - plan.input.fraction)
    wide_bits = max(plan.input.bits + appended, layout.word_bits + dropped) + 1
    exact = Constant(0, "no bit is dropped", wide_bits)
    return {
        "INPUT_BITS": Constant(plan.input.bits, str(plan.input)),
        "INPUT_STRIDE": Constant(lane_bits(plan.input.bits), "a word's room in a beat"),
        "ADDRESS_BITS": Constant(address_bits, "a sample in the input buffer"),
        "RING_WORDS": Constant(layout.inbox_words),
        "LAST_WORD": Constant(layout.inbox_words - 1, bits=address_bits),
        "SNAPSHOT_WORDS": Constant(plan.channels, bits=address_bits),
        "AHEAD": Constant(2 * layout.lap_words, "two snapshots of every band", address_bits),
        "BACK": Constant(layout.inbox_words - 2 * layout.lap_words, "a window", address_bits),
        "WAITING_BITS": Constant(bits_for(plan.design.bands + 1)),
        "LARGEST_THRESHOLD": Constant(
            plan.max_threshold_code, "the formats are sized for this", plan.factor.bits
        ),
        "APPENDED_BITS": Constant(appended, "fraction bits that a sample gains"),
        "DROPPED_BITS": Constant(dropped, "fraction bits that it loses"),
        "WIDE_BITS": Constant(wide_bits),
        "INPUT_ROUNDING": rounding(plan, wide_bits, dropped) if dropped else exact,
    }


def _outputs(layout: Layout) -> dict[str, Constant]:
    plan = layout.plan
    return {
        "FACTOR_STRIDE": Constant(lane_bits(plan.factor.bits), "a factor word's room in a beat"),
        "BASIS_STRIDE": Constant(lane_bits(plan.basis.bits), "a basis word's room in a beat"),
        "RESULT_BITS": Constant(output_streams(plan)["m_axis"]["tdata"]),
        "RESULT_DEPTH": Constant(layout.outlet_depth(1)),
        "OUTPUT_DEPTH": Constant(layout.outlet_depth(plan.channels)),
        "LAST_ENTRY": Constant(plan.channels**2 - 1, "of a state", 2 * layout.index_bits),
        "STATE_DEPTH": Constant(layout.outlet_depth(plan.channels**2, 2)),
    }
