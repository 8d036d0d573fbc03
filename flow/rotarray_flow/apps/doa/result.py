"""Directions over time, and their table and plot."""

import csv
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rotarray.design import Design
from rotarray.doa import Geometry
from rotarray.support.arguments import Array
from rotarray.support.files import FileName, atomic_path
from rotarray.support.guard import guarded
from rotarray_flow.apps.doa.survey import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Directions:
    """What `find_directions` found in all, and at K moments. The last ends the recording."""

    at: Array
    """(K,) The newest sample in each moment's window, counted from the first that was read."""
    rank: Array
    """(K,) The tracked rank; for sound, the largest of the bands'."""
    history: Array
    """(K, most sources) Sorted degrees, filled up with NaN."""
    reason: str | None
    """Why `angles` is empty, if it is."""
    method: str
    design: Design
    geometry: Geometry
    sample_rate: float | None
    angles: Array
    """The sorted directions that the tracker's window holds at the last snapshot."""
    last_rank: int
    sources: tuple[Source, ...]
    """Of the whole recording, the strongest first."""
    notes: tuple[str, ...]
    """What was done about flaws that need no action."""

    @property
    def convention(self) -> str:
        if self.geometry.spacing is None:
            return "degrees from the +y axis towards the +x axis"
        return "degrees from broadside, positive towards the last channel"

    @guarded
    def write(
        self,
        table: FileName | None = None,
        plot: FileName | None = None,
    ) -> None:
        """Write a CSV table, a plot or both. If one cannot be written, neither is."""
        with ExitStack() as staged:
            if table is not None:
                self._write_table(staged.enter_context(atomic_path(table)))
            if plot is not None:
                scratch = staged.enter_context(atomic_path(plot))
                self.figure().savefig(scratch, format=Path(plot).suffix[1:])

    def figure(self) -> "Figure":
        """The directions above the rank, against time."""
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator

        figure = Figure(figsize=(8, 5), layout="constrained")
        above, below = figure.subplots(2, sharex=True, height_ratios=(4, 1))
        times = self.at / (self.sample_rate or 1)
        if self.history.size:
            above.plot(times, self.history, ".", color="C0", markersize=3)
        for source in self.sources:
            span = np.array([source.first, source.last]) / (self.sample_rate or 1)
            above.plot(span, [source.angle] * 2, "|-", color="C1", linewidth=0.8, zorder=1)
        above.set(title=f"{self.method.upper()}: {self.convention}", ylabel="Direction, degrees")
        above.set_ylim(*self.geometry.sector)
        above.grid(alpha=0.3)
        below.step(times, self.rank, where="post")
        below.set(xlabel="Seconds" if self.sample_rate else "Snapshot", ylabel="Rank")
        below.set_ylim(-0.5, self.rank.max() + 0.5)
        below.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        return figure

    def _write_table(self, path: Path) -> None:
        names = [f"angle_{number + 1}_deg" for number in range(self.history.shape[1])]
        with path.open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file, lineterminator="\n")
            rows.writerow(["sample", "seconds", "rank", *names])
            for at, rank, angles in zip(self.at, self.rank, self.history, strict=True):
                seconds = f"{at / self.sample_rate:.9g}" if self.sample_rate else ""
                cells = ["" if np.isnan(angle) else f"{angle:z.3f}" for angle in angles]
                rows.writerow([at, seconds, rank, *cells])
