"""A study's parts, written in this process."""

from dataclasses import replace
from importlib import import_module

from birthtiming.histories.validation.validate import to_histories
from birthtiming.study.outline import PARTS
from birthtiming.study.pooled_surveys import ReadingLog, Study, pool_study


def study_of(women, *by, keep_weights=False, **options):
    """Make a study of one survey, or of a dictionary of them."""
    surveys = {
        name: to_histories(each) for name, each in (women if isinstance(women, dict) else {"one": women}).items()
    }
    gathered = replace(pool_study(surveys, by, "--by", keep_weights), source="the survey", path="")
    return Study(gathered, by, dict.fromkeys(surveys, ReadingLog()), **options)


def chapter(part, study):
    return import_module(f"birthtiming.study.parts.{part}").write(study)


def chapters(study):
    return {part: chapter(part, study) for part in PARTS}


def sentences(written):
    section = written.section
    return [*section.findings, *section.groups, *section.fit, *section.lacking]
