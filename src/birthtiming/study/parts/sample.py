"""Part 1 of the report: who is in the sample, who was left out, and the quality of the dates."""

import numpy as np
import pandas as pd

from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.histories.table import SURVEY
from birthtiming.models.base.prepare import groups_of
from birthtiming.report.exhibit import Table
from birthtiming.report.section import Section
from birthtiming.study import date_quality
from birthtiming.study.chapter import Chapter
from birthtiming.study.pooled_surveys import Study, title_of
from birthtiming.study.survey_description import Facts, described, group_sizes, groups_described

_POOLED = (
    "Level and trend are given for each survey. What else this report says of all the women is of these surveys "
    "pooled, which makes sense only if they are of one population."
)
_SCALED = (
    "Each survey's weights then have a mean of one, so a larger sample counts for more. The setting "
    "study.keep_weights keeps any others that the files have."
)


def write(study: Study) -> Chapter:
    """Write the part on the sample."""
    chapter = Chapter(study, Section("sample", "The sample", fit_question="Do the dates look sound?"))
    surveys = dict(groups_of(study.women, SURVEY)) if study.pooled else {"": study.women}
    chapter.section.findings += [
        described(f"The survey '{name}'" if name else "The survey", women) for name, women in surveys.items()
    ]
    if study.pooled:
        are_scaled = np.allclose([women.weights.mean() for women in surveys.values()], 1)
        chapter.section.findings += [_POOLED, _SCALED if are_scaled else "Their weights are kept as given."]
    chapter.section.warnings += _warnings(study)
    chapter.section.groups += [groups_described(study.women, grouping) for grouping in study.groupings]
    date_quality.add_heaping(chapter, surveys)
    date_quality.add_single_years(chapter)
    sizes = [{"by": title_of(by)} | size._asdict() for by in study.groupings for size in group_sizes(study.women, by)]
    facts = [{"survey": name} | Facts.of(women)._asdict() for name, women in surveys.items()]
    chapter.add("surveys", "The sample", Table(pd.DataFrame(facts).iloc[:, int(not study.pooled) :]))
    if sizes:
        chapter.add("groups", "The groups", Table(pd.DataFrame(sizes), digits=1))
    return chapter.finished()


def _warnings(study: Study) -> list[str]:
    lines = []
    for name, reading in study.readings.items():
        left_out = [f"Left out: {count:,} ({describe_exclusion(key)})." for key, count in reading.left_out.items()]
        own = [
            *(left_out or ["No record was left out."]),
            *(f"Warning: {warning}." for warning in reading.warnings),
            *(f"{note[0].upper()}{note[1:]}." for note in reading.notes),
        ]
        lines += [f"{name}: {line}" if len(study.readings) > 1 else line for line in own]
    return lines
