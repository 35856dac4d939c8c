"""The HTML report of a study, which says what the user's own surveys show."""

from collections.abc import Sequence
from dataclasses import dataclass

from birthtiming.report.exhibit import Exhibit
from birthtiming.report.html.render import render_template
from birthtiming.report.section import Section


@dataclass(frozen=True)
class _Part:
    """One section of the report, with its exhibits."""

    section: Section
    figures: Sequence[Exhibit]
    tables: Sequence[Exhibit]


def render_study_page(title: str, by: Sequence[str], sections: Sequence[Section], exhibits: Sequence[Exhibit]) -> str:
    """Render the report as HTML. `by` names the grouping columns, and an exhibit's `dataset` names its section."""
    parts = []
    for section in sections:
        own = [each for each in exhibits if each.dataset == section.name]
        parts.append(_Part(section, [each for each in own if each.figure], [each for each in own if not each.figure]))
    simulated = any(each.evidence == "simulated" for each in exhibits)
    return render_template("study.html", title=title, by=by, parts=parts, simulated=simulated)
