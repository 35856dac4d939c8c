"""Part 1 of the report: who is in the sample, who was left out, and the quality of the dates."""

import numpy as np
import pandas as pd

from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.histories.table import SURVEY
from birthtiming.models.base.prepare import split_groups
from birthtiming.report.exhibit import Table
from birthtiming.report.section import Section
from birthtiming.study import date_quality
from birthtiming.study.chapter import Chapter
from birthtiming.study.pooled_surveys import Study, to_title
from birthtiming.study.survey_description import SurveyFacts, count_groups, describe_groups, describe_survey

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
    surveys = dict(split_groups(study.women, SURVEY)) if study.is_pooled else {"": study.women}
    choice = _describe_choice(study)
    chapter.section.findings += choice + [
        describe_survey(f"The survey '{name}'" if name else "The survey", women, bool(choice))
        for name, women in surveys.items()
    ]
    if study.is_pooled:
        are_scaled = np.allclose([women.mean_weight for women in surveys.values()], 1)
        chapter.section.findings += [_POOLED, _SCALED if are_scaled else "Their weights are kept as given."]
    chapter.section.warnings += _list_warnings(study)
    chapter.section.groups += [describe_groups(study.women, grouping) for grouping in study.groupings]
    date_quality.add_heaping(chapter, surveys)
    date_quality.add_displacement(chapter)
    sizes = [{"by": to_title(by)} | size._asdict() for by in study.groupings for size in count_groups(study.women, by)]
    facts = [{"survey": name} | SurveyFacts.from_histories(women)._asdict() for name, women in surveys.items()]
    chapter.add_exhibit("surveys", "The sample", Table(pd.DataFrame(facts).iloc[:, int(not study.is_pooled) :]))
    if sizes:
        chapter.add_exhibit("groups", "The groups", Table(pd.DataFrame(sizes), digits=1))
    return chapter.finish()


def _describe_choice(study: Study) -> list[str]:
    """Say which women the report is about, if a condition chose them."""
    conditions = {name: reading.where for name, reading in study.readings.items()}
    if not any(conditions.values()):
        return []
    whom = {name: f"the women for whom {where}" if where else "all the women" for name, where in conditions.items()}
    if len(set(whom.values())) > 1:
        whom = {name: f"{words} in '{name}'" for name, words in whom.items()}
    return [
        f"This report is about {'; and '.join(dict.fromkeys(whom.values()))}.",
        'Below, "all women" means all of those.',
    ]


def _list_warnings(study: Study) -> list[str]:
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
