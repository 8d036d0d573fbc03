"""The limits of a study's evidence, which the user should hear of."""

from collections.abc import Iterator, Sequence

from rotarray.blocks.tracker.level_warnings import stuck_rank_text
from rotarray.blocks.tracker.plan import Plan
from rotarray.blocks.tracker.svd_reference import CLEAR_DB
from rotarray.design import Design
from rotarray_flow.jobs.explore.targets import Targets
from rotarray_flow.jobs.explore.tracker.cases import Case
from rotarray_flow.jobs.explore.tracker.inspection import Inspection
from rotarray_hdl.blocks.tracker.fitting import dsp_count, dsp_remarks

ORACLE_RANGE_DB = 130
FEWEST_ALLOWED_MISSES = 40
FEWEST_WINDOWS = 50
LARGE_DRIFT = 0.1


def notes_on(
    design: Design, cases: Sequence[Case], targets: Targets, inspection: Inspection
) -> tuple[str, ...]:
    notes = [note for case in cases for note in _on_case(design, case, targets)]
    lowest = min(case.stimulus.threshold for case in cases)
    if design.threshold * 10 ** (CLEAR_DB / 20) < lowest:
        notes.append(
            f"The scenes set their own thresholds, down to {lowest:.3g}. The design's is lower, "
            f"{design.threshold:.3g}, and may need wider words: add a higher --snr."
        )
    if (drift := inspection.drift.max()) > LARGE_DRIFT:
        notes.append(
            f"The basis is up to {drift:.2g} from orthonormal, which the targets allow. If you "
            "project on it, widen the basis and the coefficients: each bit about halves that."
        )
    if remarks := dsp_remarks(Plan(design)):
        notes.append(f"The array takes {dsp_count(Plan(design))}; {'; '.join(remarks)}.")
    return tuple(dict.fromkeys(notes))


def _on_case(design: Design, case: Case, targets: Targets) -> Iterator[str]:
    stimulus = case.stimulus
    if stimulus.peak > design.full_scale:
        yield (
            f"The input clips: it peaks at {stimulus.peak:.3g}, and full scale is "
            f"{design.full_scale:g}. Raise full_scale."
        )
    if stimulus.left_out:
        yield (
            f"The study ran on {len(stimulus.samples):,} of the recording's snapshots, in evenly "
            f"spaced pieces with the loudest among them, and left out {stimulus.left_out:,}. "
            "--snapshots takes more."
        )
    if len(stimulus.samples) < FEWEST_WINDOWS * design.window.length * design.bands:
        yield (
            f"There are only {len(stimulus.samples):,} different snapshots. Repeating them shows "
            "drift but adds no variety: confirm the design on a longer recording."
        )
    if stuck := stuck_rank_text(design, case.rank):
        yield stuck[0].upper() + stuck[1:]
    if case.rank.min() == case.rank.max() and not (targets.judge_the_basis or targets.output_error):
        yield (
            f"The SVD's rank is {case.rank[0]} throughout, which even very narrow words can match. "
            "Add --subspace-error, or use data in which sources come and go."
        )
    if 0 < (1 - targets.agreement) * case.is_clear.sum() < FEWEST_ALLOWED_MISSES:
        yield (
            f"The target allows fewer than {FEWEST_ALLOWED_MISSES} wrong ranks in the run, so "
            "chance has a say. Raise --snapshots."
        )
    if case.dynamic_range_db > ORACLE_RANGE_DB:
        yield f"The reference itself is doubtful beyond {ORACLE_RANGE_DB} dB of dynamic range."
