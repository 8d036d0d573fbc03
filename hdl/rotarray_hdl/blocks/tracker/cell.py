"""What each opcode does in a cell, as the sets that the cell's Verilog looks it up in."""

from rotarray_hdl.blocks.tracker.operations import Opcode
from rotarray_hdl.constants import Constant
from rotarray_hdl.verilog import Codes


def _set(names: str) -> frozenset[Opcode]:
    return frozenset(Opcode[name] for name in names.split())


_TURNS = _set("ROWS COLUMNS BASIS CHASE")
_DOTS = _set("PROJECT WHITEN OVERLAP")
_UPDATES_SAMPLE = _set("ADD SUBTRACT CORRECT NORMALISE")
_SCALES_WORD = _UPDATES_SAMPLE | _set("NOISE COLOUR")
SCALES = _SCALES_WORD | _set("FORGET")

_SETS = {
    "ON_FACTOR": (
        _set("ROWS COLUMNS ABSORB EXCHANGE FORGET DIAGONAL COLOUR READ_FACTOR"),
        "The cell's own entry is R's, not Q's",
    ),
    "PAIRS_BELOW": (_set("ROWS BASIS CHASE"), "The adjacent entry is at index - 1"),
    "TURNS_FACTOR": (_set("ROWS COLUMNS"), "The adjacent entry goes on to the next cell"),
    "TURNS_BASIS": (_set("BASIS CHASE"), "The partner is the adjacent entry"),
    "MEETS_VECTOR": (_set("ABSORB EXCHANGE MOVE"), "The partner is v"),
    "MEETS_SAMPLE": (_DOTS | _UPDATES_SAMPLE | _set("PUT"), "The partner is x"),
    "MEETS_ZERO": (_set("ERASE NOISE COLOUR"), "The partner is 0"),
    "MEETS_ONE_ROW": (_set("IDENTITY DIAGONAL"), "The partner is 0 but in the selected row"),
    "REFILLS": (_set("PUT"), "A word that is not 0 replaces the partner"),
    "READS_OWN": (_set("READ_BASIS READ_FACTOR"), "The selected row sends its own entry"),
    "READS_SAMPLE": (_set("READ_SAMPLE"), "The selected row sends x"),
    "DOTS": (_DOTS, "The product goes into the travelling sum"),
    "SCALES": (SCALES, "The product goes into the entry that is written"),
    "SCALES_WORD": (_SCALES_WORD, "The multiplicand meets the word that came with the operation"),
    "SCALES_OWN": (_set("FORGET"), "The multiplicand meets the cell's own entry"),
    "FROM_TABLE": (_set("COLOUR NOISE WHITEN"), "The multiplicand comes from a table"),
    "SUBTRACTS": (_set("SUBTRACT CORRECT NORMALISE FORGET"), "The product is taken away"),
    "GIVES_BASIS": (_set("OVERLAP CORRECT NORMALISE"), "The sum has the basis's format"),
    "FLAGS_SUM": (_UPDATES_SAMPLE, "A saturated sum raises the overflow flag"),
    "KEEPS_BOTH": (_set("EXCHANGE"), "On R, but the second entry stays in the cell too"),
    "WRITES_OWN": (
        _TURNS | _set("ABSORB EXCHANGE IDENTITY DIAGONAL COLOUR FORGET PUT"),
        "The cell's own entry is written",
    ),
    "WRITES_ADJACENT": (_TURNS, "The adjacent entry is written"),
    "WRITES_SAMPLE": (_UPDATES_SAMPLE | _set("ERASE NOISE MOVE FETCH"), "x is written"),
    "WRITES_VECTOR": (_DOTS | _set("CHASE ABSORB EXCHANGE SHIFT ADD SUBTRACT"), "v is written"),
}


def opcode_sets(opcodes: Codes) -> dict[str, Constant]:
    """Each set, cut down to the opcodes that a design uses."""
    return {name: opcodes.mask(members, meaning) for name, (members, meaning) in _SETS.items()}
