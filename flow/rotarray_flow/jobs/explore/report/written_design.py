"""The chosen design as a file that says where its widths came from."""

from rotarray.blocks.tracker.plan import Plan
from rotarray_flow.jobs.explore.study import Study
from rotarray_flow.jobs.word_lengths.design_file import commented_design


def written_design(study: Study) -> str | None:
    design, finding = study.design, study.finding
    if design is None:
        return None
    plan = Plan(design)
    comments = {
        f"fixed.{word}_bits": f"{getattr(plan, word)}; predicted {predicted}, "
        f"{finding.sweeps[word].edge} with the other words at their widest"
        for word, predicted in finding.predicted._asdict().items()
    }
    comments["fixed.word_bits"] = "overridden by the three widths below"
    comments["fixed.input_bits"] = f"as given; {finding.sweeps['input'].edge} would do on its own"
    sources = ", ".join(case.stimulus.label for case in study.cases)
    header = [f"Chosen by `rotarray explore` on {sources}.", study.verdict]
    return commented_design(design, header, comments)
