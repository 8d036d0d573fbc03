"""The language that algorithms are written in, once, for the model, the C and the Verilog.

The state is a unitary basis Q, a lower triangular factor R, a rank and a working vector v. The
first `SPLIT` = channels − rank columns are noise and the others signal. A sliding window has a
spare Q, R and rank for refresh.
"""

from dataclasses import dataclass, replace
from enum import IntEnum, auto


class Step(IntEnum):
    """What a back end implements by hand; `interpreter.steps` defines each one's bits."""

    LOAD_NEWEST = auto()
    """v ← the snapshot that has just arrived."""
    LOAD_OLDEST = auto()
    """v ← the snapshot that leaves the window."""
    LOAD_NOISE = auto()
    """v ← the threshold times the next column of the injection table."""
    WHITEN = auto()
    """v ← W·v."""
    PROJECT = auto()
    """v ← Qᴴ·v."""
    ABSORB = auto()
    """Zero v[k] by rotating v against column k (the SURV paper's GCR)."""
    CHASE = auto()
    """Zero v[k] by rotating rows k and k + 1, then restore the triangle by columns (GRCR)."""
    SINK = auto()
    """Swap rows k and k + 1, then restore the triangle by columns."""
    LIFT = auto()
    """Zero R[k, k] by rotating rows k and k + 1, then swap their columns (GRR). k descends."""
    EXCHANGE = auto()
    """Swap v with column k."""
    CANCEL = auto()
    """The hyperbolic step on the last entries of R and v; sets WEAK if v's is no smaller."""
    COMPARE = auto()
    """Set WEAK if R's last entry is no larger than the threshold."""
    RAISE_RANK = auto()
    LOWER_RANK = auto()
    FORGET = auto()
    """R ← β·R."""
    ORTHOGONALISE = auto()
    """Correct the next pair of Q's columns."""
    RESTART = auto()
    """Q ← I, R ← the threshold times the noise factor, rank ← 0."""
    CLEAR = auto()
    """Q ← I, R ← 0, rank ← 0."""
    SWITCH = auto()
    """The spare state and the active one change places."""
    KEEP_SIGNAL = auto()
    """Output v's projection on the signal subspace."""
    REMOVE_SIGNAL = auto()
    """Output v less that projection."""
    PLACE = auto()
    """Column k of R ← v."""
    JACOBI_ANGLE = auto()
    """Find the rotation that swaps rows k and k + 1 of their 2 × 2 block, made orthogonal."""
    JACOBI_SORTING_ANGLE = auto()
    """The same, but the rows change places only if that brings the larger one down."""
    JACOBI_ROWS = auto()
    """Apply that rotation to those rows, and to Q."""
    JACOBI_COLUMNS = auto()
    """Rotate columns k and k + 1, so that the block is diagonal."""
    MEASURE = auto()
    """Sort the size of R[k, k], less the loading, into the singular values."""
    COUNT = auto()
    """rank ← the number of sources among the singular values."""


class Condition(IntEnum):
    HAS_SIGNAL = auto()
    """rank > 0."""
    HAS_NOISE = auto()
    """rank < channels."""
    WEAK = auto()
    """The outcome of the last CANCEL or COMPARE."""
    WINDOW_FULL = auto()
    """At least a window of snapshots came before this one."""
    REFRESH_STARTS = auto()
    """This is the first of the period's last `length` snapshots."""
    REFRESHING = auto()
    """This is one of the period's last `length` snapshots."""
    REFRESH_ENDS = auto()
    """This is the period's last snapshot."""
    LAST_COLUMN = auto()
    """This column completes a restarted array's window."""


@dataclass(frozen=True)
class Index:
    """per_channel·channels + per_rank·rank + per_column·column + offset.

    `column` counts the columns that a restarted array has taken of this window.
    """

    per_channel: int = 0
    per_rank: int = 0
    offset: int = 0
    per_column: int = 0

    def __add__(self, count: int) -> "Index":
        return replace(self, offset=self.offset + count)

    def __sub__(self, count: int) -> "Index":
        return self + -count

    def value(self, channels: int, rank: int, column: int = 0) -> int:
        moving = self.per_rank * rank + self.per_column * column
        return self.per_channel * channels + moving + self.offset


FIRST = Index()
SPLIT = Index(per_channel=1, per_rank=-1)
END = Index(per_channel=1)
TOP = Index(per_channel=1, per_column=-1, offset=-1)
"""The row at which a restarted array's column begins; the entries above it are zero."""


@dataclass(frozen=True)
class Sweep:
    """A step for every k in start ≤ k < stop; once, with no k, if it has no range."""

    step: Step
    span: tuple[Index, Index] | None = None
    stride: int = 1

    @property
    def descends(self) -> bool:
        return self.step is Step.LIFT


@dataclass(frozen=True)
class When:
    """A guard, tested once on entry."""

    condition: Condition
    then: tuple["Node", ...]
    otherwise: tuple["Node", ...] = ()


@dataclass(frozen=True)
class Repeat:
    """A fixed number of passes. Repeats do not nest."""

    count: int
    body: tuple["Node", ...]


@dataclass(frozen=True)
class OnSpare:
    """Work on the spare state in place of the active one."""

    body: tuple["Node", ...]


@dataclass(frozen=True)
class Routine:
    """A named part of an algorithm: a function in C, a group of states in Verilog."""

    name: str
    purpose: str
    body: tuple["Node", ...]


Node = Sweep | When | Repeat | OnSpare | Routine


@dataclass(frozen=True)
class Schedule:
    start: Routine
    """Runs before the first snapshot, or each window's first column, with its threshold."""
    snapshot: Routine

    @property
    def steps(self) -> frozenset[Step]:
        """The steps in use: a back end emits no others."""
        return frozenset(node.step for node in self.nodes if isinstance(node, Sweep))

    @property
    def conditions(self) -> frozenset[Condition]:
        return frozenset(node.condition for node in self.nodes if isinstance(node, When))

    @property
    def nodes(self) -> list[Node]:
        """Every node, children before their parents."""
        return _nodes((self.start, self.snapshot))


def _nodes(nodes: tuple[Node, ...]) -> list[Node]:
    found: list[Node] = []
    for node in nodes:
        if isinstance(node, When):
            found += _nodes(node.then + node.otherwise)
        elif not isinstance(node, Sweep):
            found += _nodes(node.body)
        found.append(node)
    return found
