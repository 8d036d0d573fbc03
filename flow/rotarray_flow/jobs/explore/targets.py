"""What a design must achieve, and what it was measured to achieve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rotarray.errors import InputError
from rotarray.support.percent import percent

SPENT_SHARE = 0.2
"""Of the wrong ranks that a target allows. They come in bursts, so their count varies widely."""


@dataclass(frozen=True)
class Quality:
    """A tracker against the SVD, in steady state."""

    agreement: float
    """The share of the clear snapshots with the SVD's rank."""
    agreement_all: float
    subspace_error: float | None
    """The sine of the largest angle; None if no clear state has both signal and noise."""
    direction_error: float | None
    """In degrees; None without a direction target."""
    overflows: int
    snapshots: int
    """How many were scored."""
    is_complete: bool
    """False if the run was stopped once it could no longer meet its targets."""
    output_error: float | None = None
    """Decibels between the residual and floating point's; None if the design gives no output."""

    @staticmethod
    def worst(qualities: Sequence["Quality"]) -> "Quality":
        def largest(values: list[float | None]) -> float | None:
            return max((value for value in values if value is not None), default=None)

        return Quality(
            min(quality.agreement for quality in qualities),
            min(quality.agreement_all for quality in qualities),
            largest([quality.subspace_error for quality in qualities]),
            largest([quality.direction_error for quality in qualities]),
            sum(quality.overflows for quality in qualities),
            sum(quality.snapshots for quality in qualities),
            all(quality.is_complete for quality in qualities),
            largest([quality.output_error for quality in qualities]),
        )


@dataclass(frozen=True, kw_only=True)
class Targets:
    """A design meets these if it is within each of them and no stored value overflows."""

    agreement: float = 0.99
    """The least share of the clear snapshots with the SVD's rank."""
    subspace_error: float | None = None
    """The sine of the largest angle to the SVD's subspace, at the 95th percentile."""
    direction_error: float | None = None
    """Degrees between ESPRIT on the tracker and on the SVD, at the 95th percentile."""
    spacing: float = 0.5
    """The line array's element spacing in wavelengths, for `direction_error`."""
    output_error: float | None = None
    """Decibels by which the residual, the beam or the singular values may differ from floating
    point's. None leaves each its usual limit, which is 1 dB for the residual."""

    def __post_init__(self) -> None:
        if not 0 < self.agreement <= 1:
            raise InputError(
                f"the agreement is {self.agreement:g}. Give a share above 0 and up to 1, "
                "such as 0.99 for 99%."
            )
        for name, value, top, unit in (
            ("subspace error", self.subspace_error, 1, "the sine of an angle"),
            ("direction error", self.direction_error, 90, "degrees"),
            ("spacing", self.spacing, 1000, "wavelengths"),
            ("output error", self.output_error, 100, "decibels"),
        ):
            if value is not None and not 0 < value < top:
                raise InputError(f"the {name} is {value:g}. Give {unit}, between 0 and {top}.")

    @property
    def judge_the_basis(self) -> bool:
        return self.subspace_error is not None or self.direction_error is not None

    def met_by(self, quality: Quality) -> bool:
        return quality.is_complete and not self.shortfalls(quality)

    def shortfalls(self, quality: Quality) -> list[str]:
        """Each target that is missed, in words."""
        missed = []
        if quality.agreement < self.agreement:
            missed.append(
                f"an agreement of {percent(quality.agreement)}, not {percent(self.agreement)}"
            )
        for name, unit, value, limit in (
            ("subspace", "", quality.subspace_error, self.subspace_error),
            ("direction", "°", quality.direction_error, self.direction_error),
            ("residual", " dB", quality.output_error, self.output_error),
        ):
            if value is not None and limit is not None and value > limit:
                missed.append(f"a {name} error of {value:.3g}{unit}, not {limit:g}{unit}")
        if quality.overflows:
            missed.append(f"overflow in {quality.overflows:,} snapshots")
        return missed

    def agreement_with_margin(self, best: float = 1.0) -> float:
        return best - SPENT_SHARE * (best - self.agreement)

    def with_margin(self, best: Quality) -> "Targets":
        """Nearer to what the widest words achieve, so that other data meets the targets too."""

        def halfway(limit: float | None, value: float | None) -> float | None:
            return limit if limit is None or value is None else (limit + value) / 2

        return replace(
            self,
            agreement=self.agreement_with_margin(best.agreement),
            subspace_error=halfway(self.subspace_error, best.subspace_error),
            direction_error=halfway(self.direction_error, best.direction_error),
            output_error=halfway(self.output_error, best.output_error),
        )
