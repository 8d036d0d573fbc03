"""What a block declares. Every engine, bench, check and cost is made from this alone."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from rotarray.block.derived import Derived
from rotarray.block.engine import Engine
from rotarray.block.runner import Runner
from rotarray.block.streams import Array, Control, Field, Stream
from rotarray.block.trials import Check, Filter, Finding, Trial
from rotarray.errors import InputError
from rotarray.recordings import ReadOptions, Recording
from rotarray.support.finite import all_finite
from rotarray.support.inputs import Source, open_source

_WORDS_AT_ONCE = 1 << 18


class Score(NamedTuple):
    """How good a design's words are, by the output that it has."""

    name: str
    value: float
    unit: str
    limit: float
    """The usual target."""
    higher_is_better: bool

    @property
    def is_met(self) -> bool:
        return self.value >= self.limit if self.higher_is_better else self.value <= self.limit


class Plot(NamedTuple):
    """Curves for the report of `explore`."""

    title: str
    x_label: str
    y_label: str
    x: Array
    y: Array
    """One value for each x, or a row of them."""
    is_line: bool = True


class Summary(Protocol):
    """A dataclass of counts over one run of `track`; `str` gives them to a person."""

    def add(self, rows: Array, result: Any, /) -> None: ...

    def warn(self) -> None:
        """Name each fault that was seen, with its cure."""


class Block(ABC):
    """One stage of a design, with the same bits in the model, the C and the Verilog.

    A subclass sets the attributes below and writes the abstract methods. The other methods matter
    only for a block that can be a whole design.
    """

    kind: ClassVar[str]
    """Its folder under `blocks/`, in the model and in both back ends."""
    item: tuple[str, str] = ("snapshot", "snapshots")
    """What one input is called, and several."""

    design: Any
    plan: Any
    name: str
    """The prefix of its C symbols and Verilog modules."""
    description: str
    input: Field
    """One row of a recording; its shape is (channels,)."""
    outputs: tuple[Stream, ...]
    """The first gives the results. A stream on request has its rate."""
    controls: tuple[Control, ...] = ()

    children: tuple["Block", ...] = ()
    """The blocks that it is made of."""

    settling = 1
    """Inputs within which every part of it has acted, and a new control has taken effect."""
    filling = 0
    """The first inputs, which cost less than later ones."""
    weight = 1.0
    """The work of one input, over that of a snapshot in an 8-channel tracker."""
    bounds_floats = False
    """Whether `accuracy` can judge a floating-point engine too."""
    widths: tuple[str, ...] = ()
    """The design's dotted keys that `explore` may lower while the `score` is met."""

    @abstractmethod
    def model(self) -> Runner:
        """The runner that defines the bits."""

    @abstractmethod
    def reference(self) -> Runner:
        """The same in float64, on samples that are neither rounded nor clipped."""

    @abstractmethod
    def corners(self, count: int, seed: int = 0) -> Array:
        """`count` rows that reach every path, in the recording's units and on the input's grid."""

    @abstractmethod
    def accuracy(self, trial: Trial) -> Finding:
        """Hold an engine to this block's own error bound; beyond it, raise `CheckError`."""

    @abstractmethod
    def explain(self) -> list[Derived]:
        """Each width and constant that follows from the design, and why."""

    def judge(self, trial: Trial) -> Iterable[Check]:
        """Checks of whether the model's answers on the trial's recording are the right ones."""
        if trial.agreement is not None:
            raise InputError("--agreement is about a tracker's rank. Leave it out.")
        return ()

    def score(self, recording: Recording | None) -> list[Score]:
        """The model's figures on a recording, or else on a built-in signal."""
        raise InputError(f"`rotarray explore` has no score for a {self.kind} block.")

    def plots(self, recording: Recording | None) -> list[Plot]:
        """What a report should show besides the rank, the values and the angles over time."""
        return []

    def workload(self) -> Array:
        """Rows on which to count instructions when the user gives none."""
        return self.corners(self.filling + 2 * self.settling)

    def summary(self) -> Summary:
        raise InputError(f"`rotarray track` cannot run a {self.kind} block by itself.")

    def engine(self, runner: Runner) -> Engine:
        return Engine(runner)

    def result(self, arrays: dict[str, Array]) -> Any:
        """What `Engine.push` gives: a dataclass whose `arrays()` are those that `track` stores."""
        return arrays

    def read(self, source: Source, reading: ReadOptions | None) -> Recording:
        is_complex = self.input.parts == 2
        return open_source(source, reading, channels=self.input.shape[0], is_complex=is_complex)

    def checked(self, rows: ArrayLike, first: int) -> Array:
        """Rows for `input`, the first of which is the run's input number `first`."""
        (one, several), channels = self.item, self.input.shape[0]
        cure = f"Give numbers, one row of {channels} channels for each {one}."
        try:
            array = np.asarray(getattr(rows, "get_val", lambda: rows)())
        except ValueError:
            raise InputError(f"the {several} differ in length. {cure}") from None
        if array.ndim != 2 or array.shape[1] != channels or array.dtype.kind not in "biufc":
            raise InputError(f"the {several} are {array.dtype} of shape {array.shape}. {cure}")
        if np.iscomplexobj(array) and self.input.parts != 2:
            raise InputError(f"the {several} are complex. Set complex = true in the design.")
        if not all_finite(array):
            row = first + int(np.argmin(np.isfinite(array).all(axis=1)))
            raise InputError(f"{one} {row} holds NaN or infinity. Remove or replace it.")
        return array

    def front(self, float_type: type[np.floating[Any]] | None) -> Filter:
        """A fresh filter from pushed rows to those that its last stage sees."""
        return lambda rows: rows

    def inputs_at_once(self, every: int | None) -> int:
        """As many as keep memory flat, with the state saved each `every` results."""
        words = [float(self.input.size)]
        for stream in self.outputs:
            share = stream.burst / stream.every / ((every or math.inf) if stream.on_request else 1)
            words.append(share * sum(field.size for field in stream.fields))
        return max(1, int(_WORDS_AT_ONCE / max(words)))

    def family(self) -> list["Block"]:
        """Itself and all the blocks inside it."""
        return [self, *(member for child in self.children for member in child.family())]

    def control(self, name: str) -> Control:
        return next(control for control in self.controls if control.name == name)

    def requests(self, taken: int, inputs: int, every: int | None) -> tuple[Array, Array, Array]:
        """To save each `every`-th result: the inputs that must ask, those results' numbers, and
        which of the items given are theirs, since an input asks for its whole burst."""
        results = self.outputs[0]
        numbers = np.arange(results.count(taken), results.count(taken + inputs), dtype=np.int64)
        is_wanted = (numbers + 1) % every == 0 if every else np.zeros(len(numbers), np.bool_)
        bursts = is_wanted.reshape(-1, results.burst)
        save = np.zeros(inputs, np.bool_)
        save[results.ends(taken, inputs)] = bursts.any(axis=1)
        return save, numbers[is_wanted], bursts[bursts.any(axis=1)].ravel()
