"""The files that a study leaves: its design, its report and its tables."""

import csv
import io
import json

from rotarray_flow.jobs.explore.report.page import report_page
from rotarray_flow.jobs.explore.report.written_design import written_design
from rotarray_flow.jobs.explore.scored.report import scored_design, scored_page
from rotarray_flow.jobs.explore.scored.study import ScoredStudy
from rotarray_flow.jobs.explore.study import Study

FILES = ("design.toml", "report.html", "points.csv", "study.json")


def study_files(study: Study | ScoredStudy) -> dict[str, str]:
    """By name; there is no design if none meets the targets."""
    if isinstance(study, Study):
        design = written_design(study)
        page = report_page(study, design)
    else:
        design = scored_design(study)
        page = scored_page(study, design)
    rows, table = study.table(), io.StringIO()
    writer = csv.DictWriter(table, rows[0].keys(), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    data = json.dumps(study.summary() | {"points": rows}, indent=1, allow_nan=False) + "\n"
    texts = (design, page, table.getvalue(), data)
    return {name: text for name, text in zip(FILES, texts, strict=True) if text is not None}
