"""The job that pools a dataset's surveys, and writes a history table for each subgroup."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, NotEstimable, suggest
from birthtiming.histories.backdate import backdate
from birthtiming.histories.dates.month_codes import parse_option
from birthtiming.histories.pool import pool
from birthtiming.histories.storage import load, to_csv
from birthtiming.histories.subgroups import members, select
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.histories.validation.sample_coverage import refuse_same_women
from birthtiming.resources import write_text


def split(task: Mapping[str, Any], tables: Sequence[str], folder: str, notes: str) -> None:
    """Write each subgroup's histories, cut back to its `as_of` month, and notes of who was left out."""
    surveys = [load(path, name) for name, path in zip(task["surveys"], tables, strict=True)]
    if len(surveys) > 1:
        refuse_same_women(surveys)
        surveys = [survey.assigned({SURVEY: survey.source}) for survey in surveys]
    pooled = pool(surveys)
    known = [*pooled.frame, *task["recipe_columns"], "born_year", "interview_age"]
    for where in (task["where"], *(each["where"] for each in task["subgroups"].values())):
        for column in (column for column in where if column.lower() not in known):
            raise InputError(
                f"{task['place']}: a subgroup is chosen by '{column}', which its surveys lack. {suggest(column, known)}"
            )
    pooled = select(pooled, task["where"], "outside the dataset")

    @cache
    def as_of(month: str | None) -> Histories:
        try:
            return pooled if month is None else backdate(pooled, parse_option(month, "as_of"))
        except NotEstimable:
            return pooled.subset(members(pooled, {"born": {"present": False}}), f"nobody is left as of {month}")

    about = {}
    for name, each in task["subgroups"].items():
        women = select(as_of(each["as_of"]), each["where"])
        write_text(Path(folder, f"{name}.csv"), to_csv(women.frame))
        about[name] = {"women": len(women), "left_out": dict(women.left_out), "warnings": list(women.warnings)}
    for name in task["uncut"]:
        write_text(Path(folder, "uncut", f"{name}.csv"), to_csv(select(pooled, task["subgroups"][name]["where"]).frame))
    write_text(notes, json.dumps(about, indent=1))
