"""The job that reads a survey's raw files into its history table."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from birthtiming.histories.storage import export_labels, to_csv
from birthtiming.resources import write_text
from birthtiming.surveys.io.open_files import compute_checksum, get_unpacked_name
from birthtiming.surveys.options import ReadOptions, join_conditions
from birthtiming.surveys.read import apply_recipe, prepare_records, read_histories
from birthtiming.surveys.recipes.load import Recipe


def read_raw_survey(task: Mapping[str, Any], raw: Sequence[str], table: str, notes: str) -> None:
    """Read the files `raw`, and write the histories to `table` as CSV and their counts and warnings to `notes`."""
    paths, options = dict(zip(task["roles"], map(Path, raw), strict=True)), task["options"]
    known: Mapping[Path, str] = {}
    asked, groups = options.get("covariates", ()), task["groups"]  # A pooled survey may lack a group's column.
    if task["recipe"] is None:
        histories = read_histories(paths["data"], **options | ({"covariates": [*asked, *groups]} if asked else {}))
        histories = histories.load_columns(
            [name for name in groups if histories.can_provide(name)], "the setting study.by"
        )
    else:
        named = [paths[role] for role in task["named"]]
        reading = ReadOptions.from_mapping(options | {"covariates": [*asked, *groups]})
        records = prepare_records(Recipe.load(task["recipe"]), paths, named, reading, task["checksums"])
        histories, known = apply_recipe(records, reading), records.found_checksums
    histories.require_columns(asked, "the setting covariates")
    write_text(table, to_csv(histories.frame))
    about = {
        "women": len(histories),
        "left_out": dict(histories.left_out),
        "warnings": list(histories.warnings),
        "notes": list(histories.notes),
        "where": join_conditions(options.get("where", ())),
        **export_labels(histories),
        "checksums": {get_unpacked_name(path): known.get(path) or compute_checksum(path) for path in paths.values()},
    }
    write_text(notes, json.dumps(about, indent=1))
