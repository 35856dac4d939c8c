"""The job that pools a dataset's surveys, and writes a history table for each subgroup."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, NotEstimable, suggest
from birthtiming.histories.backdate import backdate
from birthtiming.histories.dates.month_codes import parse_month_option
from birthtiming.histories.pool import pool_surveys
from birthtiming.histories.storage import load_histories, to_csv
from birthtiming.histories.subgroups import match_filter, select_subgroup
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.histories.validation.sample_coverage import check_no_duplicate_women
from birthtiming.resources import write_text


def split_subgroups(task: Mapping[str, Any], tables: Sequence[str], folder: str, notes: str) -> None:
    """Write each subgroup's histories, cut back to its `as_of` month, and notes of who was left out."""
    surveys = [load_histories(path, name) for name, path in zip(task["surveys"], tables, strict=True)]
    if len(surveys) > 1:
        check_no_duplicate_women(surveys)
        surveys = [survey.add_columns({SURVEY: survey.source}) for survey in surveys]
    pooled = pool_surveys(surveys)
    known = [*pooled.frame, *task["recipe_columns"], "born_year", "interview_age"]
    for where in (task["where"], *(each["where"] for each in task["subgroups"].values())):
        for column in (column for column in where if column.lower() not in known):
            raise InputError(
                f"{task['place']}: a subgroup is chosen by '{column}', which its surveys lack. {suggest(column, known)}"
            )
    pooled = select_subgroup(pooled, task["where"], "outside the dataset")

    @cache
    def as_of(month: str | None) -> Histories:
        try:
            return pooled if month is None else backdate(pooled, parse_month_option(month, "as_of"))
        except NotEstimable:
            return pooled.subset(match_filter(pooled, {"born": {"present": False}}), f"nobody is left as of {month}")

    about = {}
    for name, each in task["subgroups"].items():
        women = select_subgroup(as_of(each["as_of"]), each["where"])
        write_text(Path(folder, f"{name}.csv"), to_csv(women.frame))
        about[name] = {"women": len(women), "left_out": dict(women.left_out), "warnings": list(women.warnings)}
    for name in task["uncut"]:
        write_text(
            Path(folder, "uncut", f"{name}.csv"),
            to_csv(select_subgroup(pooled, task["subgroups"][name]["where"]).frame),
        )
    write_text(notes, json.dumps(about, indent=1))
