"""The jobs of a study: one pools its surveys, and one writes each part of its report.

What a CSV cannot keep between jobs, such as the order of labels, lies in notes beside it.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from birthtiming.histories.storage import export_labels, load_with_labels, to_csv
from birthtiming.models.base.fit import collect_notes, save_fits
from birthtiming.report.exhibit import save_exhibits
from birthtiming.report.tables.exhibit_files import write_exhibit
from birthtiming.report.tables.json_frames import write_json
from birthtiming.resources import write_text
from birthtiming.study.chapter import Chapter
from birthtiming.study.pooled_surveys import ReadingLog, Study, pool_study


def gather_study(task: Mapping[str, Any], tables: Sequence[str], notes: Sequence[str], women: str, about: str) -> None:
    """Pool a study's surveys into one history table, and write it with its notes."""
    found = {name: json.loads(Path(path).read_bytes()) for name, path in zip(task["surveys"], notes, strict=True)}
    surveys = {name: load_with_labels(path, name, found[name]) for name, path in zip(found, tables, strict=True)}
    gathered = pool_study(surveys, task["by"], "the setting study.by", task["keep_weights"])
    readings = {name: {key.name: each[key.name] for key in fields(ReadingLog)} for name, each in found.items()}
    write_text(women, to_csv(gathered.frame))
    write_text(about, json.dumps(export_labels(gathered) | {"readings": readings, "pooling": gathered.warnings}))


def load_study(task: Mapping[str, Any], women: str, about: str, threads: int) -> Study:
    """Load the pooled histories and their notes, with the task's settings."""
    notes = json.loads(Path(about).read_bytes())
    histories = replace(load_with_labels(women, task["title"], notes), warnings=tuple(notes["pooling"]))
    # Floats, as a command reads them. Their type orders the cohorts, and so the draws of a simulated test.
    histories = histories.add_columns({"born": histories.numbers("born")})
    readings = {name: ReadingLog(**each) for name, each in notes["readings"].items()}
    return Study(histories, task["by"], readings, task["bootstrap"], task["seed"], threads, task["max_age"])


def write_part(task: Mapping[str, Any], women: str, about: str, outputs: Mapping[str, str], threads: int) -> None:
    """Make one part of the report, and save its fits, tables and sentences."""
    study = load_study(task, women, about, threads)
    chapter: Chapter = import_module(f"birthtiming.study.parts.{task['part']}").write(study)
    Path(outputs["folder"]).mkdir(parents=True, exist_ok=True)
    for exhibit in chapter.exhibits:
        assert exhibit.table
        write_exhibit(exhibit, exhibit.table, Path(outputs["folder"]))
    save_exhibits(chapter.exhibits, outputs["exhibits"])
    save_fits(chapter.fits, outputs["fits"])
    write_json(asdict(chapter.section), outputs["section"])
    write_json({name: collect_notes(fit) for name, fit in chapter.fits.items()}, outputs["notes"])
