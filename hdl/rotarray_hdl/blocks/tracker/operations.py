"""The operations that travel along the array, and what each reads and changes.

Cell d holds row d of Q, the entries R[k + d, k] of R's d-th subdiagonal, and one entry each of the
sample x and the working vector v. Stored so, a rotation of two rows or two columns is one
operation, in which every cell turns one pair: its own entry and its neighbour's.
"""

from dataclasses import dataclass
from enum import Enum, Flag, auto


class Opcode(Enum):
    """The values explain them in the generated Verilog."""

    IDLE = "nothing"
    BEGIN = "clear the overflow flag"
    LOAD = "x[row] <- a sample"
    ERASE = "x <- 0"
    NOISE = "x <- the threshold times a column of the injection table"
    PROJECT = "shift v towards the head, and append a column of Q dotted with x"
    WHITEN = "the same, with a column of the whitening table"
    OVERLAP = "the same as PROJECT, in the basis's format"
    SHIFT = "shift v towards the head"
    MOVE = "x <- v"
    FETCH = "x <- a column of Q"
    PUT = "a column of Q <- x, or the word in every row if it is given and v[0] is 0"
    ADD = "x <- x + v[0] times a column of Q; shift v"
    SUBTRACT = "x <- x - v[0] times a column of Q; shift v"
    CORRECT = "x <- x - v[0] times a column of Q, in the basis's format"
    NORMALISE = "the same, with (v[0] - 1) / 2"
    ROWS = "turn rows index and index - 1 of R"
    COLUMNS = "turn columns index and index + 1 of R"
    BASIS = "turn columns index and index - 1 of Q"
    CHASE = "the same; shift v, and v[0] <- the pivots' norm"
    ABSORB = "turn a column of R against v; shift v"
    EXCHANGE = "swap a column of R with v"
    CANCEL = "v[0] <- the pivots' hyperbolic norm"
    MEASURE = "the pivots' hyperbolic norm is a singular value"
    FORGET = "scale a column of R by beta"
    IDENTITY = "a column of Q <- that of I"
    DIAGONAL = "a column of R <- a word on the diagonal, and 0 below"
    COLOUR = "a column of R <- the threshold times that of the noise factor"
    EMIT = "send the rank and the overflow flag"
    READ_SAMPLE = "send x[row]"
    READ_BASIS = "fetch an entry of Q for the state stream"
    READ_FACTOR = "send that, with an entry of R"


class Pivots(Enum):
    """The pair that the head makes an operation's rotation from: kept, then zeroed."""

    NONE = "no rotation"
    VECTOR = "v[1] and v[0]"
    FILL = "R[k, k] and the entry beside it, above the diagonal"
    ABSORB = "R[k, k] and v[0]"
    LIFT = "R[k + 1, k] and R[k, k]"
    CANCEL = "R[k, k] and v[0], hyperbolic"
    COMPARE = "R[k, k] and the operation's word, hyperbolic"
    BLOCK = "none yet: find those that swap the rows of the block at R[k, k]"
    SORTING_BLOCK = "the same, to sort its rows"
    JACOBI_ROWS = "those that were found for the block"
    JACOBI_COLUMNS = "the block's larger row"


HYPERBOLIC_PIVOTS = frozenset({Pivots.CANCEL, Pivots.COMPARE})
JACOBI_BLOCKS = frozenset({Pivots.BLOCK, Pivots.SORTING_BLOCK})


class Use(Flag):
    """A stored value together with the point in the pipeline at which it is read."""

    NOTHING = 0
    BASIS = auto()
    FACTOR = auto()
    SAMPLE = auto()
    VECTOR = auto()
    FILL = auto()
    SHIFTED_VECTOR = auto()
    DIAGONAL_PIVOT = auto()
    LIFT_PIVOTS = auto()
    FIRST_VECTOR_PIVOT = auto()
    SECOND_VECTOR_PIVOT = auto()
    FILL_PIVOT = auto()
    WEAK = auto()
    ANGLE = auto()
    SOURCES = auto()


FACTOR_PIVOTS = Use.DIAGONAL_PIVOT | Use.LIFT_PIVOTS
OF_ONE_BLOCK = FACTOR_PIVOTS | Use.FILL | Use.FILL_PIVOT | Use.ANGLE
"""What a Jacobi step reads only within its own 2 × 2 block."""
ALL_OF_FACTOR = Use.FACTOR | FACTOR_PIVOTS
_ALL_OF_VECTOR = Use.VECTOR | Use.SHIFTED_VECTOR | Use.FIRST_VECTOR_PIVOT | Use.SECOND_VECTOR_PIVOT
_DOT = (Use.BASIS | Use.SAMPLE | Use.SHIFTED_VECTOR, _ALL_OF_VECTOR)
_SCALED = Use.BASIS | Use.SAMPLE | Use.VECTOR

_READS_AND_CHANGES = {
    Opcode.LOAD: (Use.NOTHING, Use.SAMPLE),
    Opcode.ERASE: (Use.NOTHING, Use.SAMPLE),
    Opcode.NOISE: (Use.NOTHING, Use.SAMPLE),
    Opcode.PROJECT: _DOT,
    Opcode.WHITEN: _DOT,
    Opcode.OVERLAP: _DOT,
    Opcode.SHIFT: (Use.SHIFTED_VECTOR, _ALL_OF_VECTOR),
    Opcode.MOVE: (Use.VECTOR, Use.SAMPLE),
    Opcode.FETCH: (Use.BASIS, Use.SAMPLE),
    Opcode.PUT: (Use.SAMPLE | Use.VECTOR, Use.BASIS),
    Opcode.ADD: (_SCALED, Use.SAMPLE | _ALL_OF_VECTOR),
    Opcode.SUBTRACT: (_SCALED, Use.SAMPLE | _ALL_OF_VECTOR),
    Opcode.CORRECT: (_SCALED, Use.SAMPLE),
    Opcode.ROWS: (Use.FACTOR, ALL_OF_FACTOR | Use.FILL | Use.FILL_PIVOT),
    Opcode.COLUMNS: (Use.FACTOR | Use.FILL, ALL_OF_FACTOR),
    Opcode.BASIS: (Use.BASIS, Use.BASIS),
    Opcode.CHASE: (Use.BASIS | Use.SHIFTED_VECTOR, Use.BASIS | _ALL_OF_VECTOR),
    Opcode.ABSORB: (Use.FACTOR | Use.VECTOR, ALL_OF_FACTOR | _ALL_OF_VECTOR),
    Opcode.EXCHANGE: (Use.FACTOR | Use.VECTOR, ALL_OF_FACTOR | _ALL_OF_VECTOR),
    Opcode.CANCEL: (Use.NOTHING, _ALL_OF_VECTOR),
    Opcode.MEASURE: (Use.NOTHING, Use.SOURCES),
    Opcode.FORGET: (Use.FACTOR, ALL_OF_FACTOR),
    Opcode.IDENTITY: (Use.NOTHING, Use.BASIS),
    Opcode.DIAGONAL: (Use.NOTHING, ALL_OF_FACTOR),
    Opcode.COLOUR: (Use.NOTHING, ALL_OF_FACTOR),
    Opcode.READ_SAMPLE: (Use.SAMPLE, Use.NOTHING),
    Opcode.READ_BASIS: (Use.BASIS, Use.NOTHING),
    Opcode.READ_FACTOR: (Use.FACTOR, Use.NOTHING),
}
_PIVOT_READS = {
    Pivots.NONE: Use.NOTHING,
    Pivots.VECTOR: Use.FIRST_VECTOR_PIVOT | Use.SECOND_VECTOR_PIVOT,
    Pivots.FILL: Use.DIAGONAL_PIVOT | Use.FILL_PIVOT,
    Pivots.ABSORB: Use.DIAGONAL_PIVOT | Use.FIRST_VECTOR_PIVOT,
    Pivots.LIFT: Use.LIFT_PIVOTS,
    Pivots.CANCEL: Use.DIAGONAL_PIVOT | Use.FIRST_VECTOR_PIVOT,
    Pivots.COMPARE: Use.DIAGONAL_PIVOT,
    **dict.fromkeys(JACOBI_BLOCKS, FACTOR_PIVOTS),
    Pivots.JACOBI_ROWS: Use.ANGLE,
    Pivots.JACOBI_COLUMNS: FACTOR_PIVOTS | Use.FILL_PIVOT | Use.ANGLE,
}


@dataclass(frozen=True)
class Operation:
    """`index`, `row` and `word` are Verilog expressions in the sequencer; empty for 0."""

    opcode: Opcode
    pivots: Pivots = Pivots.NONE
    index: str = ""
    row: str = ""
    word: str = ""
    swaps: bool = False
    """Whether the pair changes places in place of turning."""
    misses: Use = Use.NOTHING
    """What it changes only in places that its loop's next pass does not read."""
    spares: Use = Use.NOTHING
    """What its opcode could change, but not at this index."""
    outruns: bool = False
    """Whether it reads the pivots of the operation before it, sooner than that can change them."""
    awaits: Use = Use.NOTHING
    """What the sequencer itself reads as it issues the operation."""

    @property
    def reads(self) -> Use:
        pivots = _PIVOT_READS[Pivots.NONE if self.outruns else self.pivots]
        return self._uses[0] | pivots | self.awaits

    @property
    def changes(self) -> Use:
        in_cells = self._uses[1] & ~self.spares
        if self.pivots in HYPERBOLIC_PIVOTS:
            return in_cells | Use.WEAK
        return in_cells | Use.ANGLE if self.pivots in JACOBI_BLOCKS else in_cells

    @property
    def _uses(self) -> tuple[Use, Use]:
        return _READS_AND_CHANGES.get(self.opcode, (Use.NOTHING, Use.NOTHING))
