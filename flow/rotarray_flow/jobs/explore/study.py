"""The outcome of a word-length study."""

from dataclasses import asdict, dataclass
from typing import Any

from rotarray.blocks.tracker.plan import Plan
from rotarray.design import Design
from rotarray.support.percent import percent
from rotarray_flow.jobs.explore.costs import logic_of
from rotarray_flow.jobs.explore.runner import Point
from rotarray_flow.jobs.explore.search import Finding
from rotarray_flow.jobs.explore.space import describe, widths_of
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.tracker.cases import Case
from rotarray_flow.jobs.explore.tracker.diagnosis import Diagnosis
from rotarray_flow.jobs.explore.tracker.inspection import Inspection

STUDY_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Study:
    """What `explore` measured and chose."""

    targets: Targets
    given: Point
    """The design as it came."""
    findings: tuple[Finding, ...]
    """One for each combination of the options varied."""
    finding: Finding
    """The cheapest that meets the targets; if none does, the given design's."""
    diagnosis: Diagnosis | None
    """None when the targets are met."""
    points: tuple[Point, ...]
    cases: tuple[Case, ...]
    inspection: Inspection
    """Of the chosen design; if there is none, of the widest."""
    notes: tuple[str, ...]
    """Limits of the evidence that the user should know."""
    reused: int
    """Results taken from an earlier, perhaps interrupted, run."""

    @property
    def design(self) -> Design | None:
        """The cheapest design that meets the targets, if there is one."""
        return self.finding.chosen.design if self.finding.chosen else None

    @property
    def verdict(self) -> str:
        if self.diagnosis is not None:
            return self._failure(self.diagnosis)
        point = self.finding.chosen or self.finding.widest
        widths, quality = widths_of(point.design), point.quality
        opening = f"With {describe(point.design)}, a" if len(self.findings) > 1 else "A"
        error, least = quality.subspace_error, self.finding.widest.quality.subspace_error
        subspace = (
            f" The subspace error is {error:.2g}; the widest words give {least:.2g}."
            if error and least
            else ""
        )
        residual = (
            ""
            if quality.output_error is None
            else f" The residual is within {quality.output_error:.2f} dB of floating point's."
        )
        return (
            f"{opening} factor of {widths.factor} bits, a basis of {widths.basis} and "
            f"coefficients of {widths.coefficient} meet the targets: the rank is the SVD's on "
            f"{percent(quality.agreement)} of the clear snapshots and "
            f"{percent(quality.agreement_all)} of all.{subspace}{residual}"
        )

    def _failure(self, diagnosis: Diagnosis) -> str:
        widest = self.finding.widest
        shortfalls = self.targets.shortfalls(widest.quality)
        cures = "; or ".join(
            f"{remedy} (agreement {percent(remedy.point.quality.agreement)})"
            for remedy in diagnosis.remedies
        )
        cure = (
            f"Make one of these changes, which met the targets with the widest words, and "
            f"explore again: {cures}."
            if cures
            else "No change of options helped: relax the targets to those figures, or move the "
            "threshold into a wider gap."
        )
        return (
            f"No width up to {max(widths_of(widest.design))} bits meets the targets: the widest "
            f"gives {' and '.join(shortfalls)}. {diagnosis.cause} {cure}"
        )

    def table(self) -> list[dict[str, Any]]:
        """One row for each design measured, as in points.csv."""
        return [self.row(point) for point in self.points]

    def row(self, point: Point) -> dict[str, Any]:
        design, quality = point.design, point.quality
        return {
            "algorithm": design.algorithm,
            "window": design.window.kind,
            "refresh": Plan(design).period,
            "rotator": design.fixed.rotator,
            "rounding": design.fixed.rounding,
            "input_bits": design.fixed.input_bits,
            **{f"{word}_bits": bits for word, bits in widths_of(design)._asdict().items()},
            **logic_of(design)._asdict(),
            **asdict(quality),
            "meets_targets": self.targets.met_by(quality),
            "is_chosen": design == self.design,
        }

    def summary(self) -> dict[str, Any]:
        """The findings as plain data, as in study.json but without the table."""
        finding, diagnosis = self.finding, self.diagnosis
        return {
            "format": STUDY_FORMAT,
            "met": diagnosis is None,
            "verdict": self.verdict,
            "targets": asdict(self.targets),
            "chosen": finding.chosen and self.row(finding.chosen),
            "given": self.row(self.given),
            "predicted_bits": finding.predicted._asdict(),
            "dynamic_range_db": round(max(case.dynamic_range_db for case in self.cases), 2),
            "remedies": [remedy.changes for remedy in diagnosis.remedies] if diagnosis else [],
            "ranges": {
                entry.word: {
                    "format": str(entry.format),
                    "peak": entry.peak,
                    "smallest_useful": entry.smallest_useful,
                    "spare_high_bits": entry.spare_high_bits,
                    "spare_low_bits": entry.spare_low_bits,
                }
                for entry in self.inspection.ranges
            },
            "notes": list(self.notes),
        }
