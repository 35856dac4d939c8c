"""One part of a study's report: its fits, tables and sentences."""

from collections.abc import Mapping
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

from birthtiming.models.base.fit import notes_of, save_fits
from birthtiming.report.exhibit import save_exhibits
from birthtiming.report.tables.exhibit_files import write_table
from birthtiming.report.tables.json_frames import dump
from birthtiming.study.chapter import Chapter
from birthtiming.workflow.jobs.study import load_study


def write_part(task: Mapping[str, Any], women: str, about: str, outputs: Mapping[str, str], threads: int) -> None:
    study = load_study(task, women, about, threads)
    chapter: Chapter = import_module(f"birthtiming.study.parts.{task['part']}").write(study)
    Path(outputs["folder"]).mkdir(parents=True, exist_ok=True)
    for exhibit in chapter.exhibits:
        assert exhibit.table
        write_table(exhibit, exhibit.table, Path(outputs["folder"]))
    save_exhibits(chapter.exhibits, outputs["exhibits"])
    save_fits(chapter.fits, outputs["fits"])
    dump(asdict(chapter.section), outputs["section"])
    dump({name: notes_of(fit) for name, fit in chapter.fits.items()}, outputs["notes"])
