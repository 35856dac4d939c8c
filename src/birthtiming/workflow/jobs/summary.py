"""The last job, which writes the claims, the scorecard, the lists of exhibits and exclusions, and the reports."""

import json
import platform
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.report.exhibit import Exhibit, load_exhibits
from birthtiming.report.html.papers_page import Sources, render_papers_page
from birthtiming.report.html.study_page import render_study_page
from birthtiming.report.replication.conclusions import (
    select_best_evidence,
    select_variants,
    tabulate_claims,
    tabulate_variants,
)
from birthtiming.report.replication.scorecard import tabulate_joint_tests, tabulate_placebo_tests, tabulate_scorecard
from birthtiming.report.section import Section
from birthtiming.report.tables.exhibit_files import to_csv_text
from birthtiming.resources import write_text
from birthtiming.study.outline import STUDY
from birthtiming.workflow.plan.digests import LIBRARIES, get_library_version


def _read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_bytes())


def summarise(task: Mapping[str, Any], inputs: Mapping[str, Sequence[str]], outputs: Mapping[str, str]) -> None:
    """Write every summary of the run, and its manifest of inputs, versions, seeds and settings."""
    drawn = {Path(path).stem: _read_json(path) for path in inputs["drawn"]}
    exhibits = [each.add_figures(drawn[each.paper]) for each in load_exhibits(inputs["exhibits"])]
    for absent in task["absent_datasets"]:
        entries = {each.name: each for each in exhibits if each.paper == absent["paper"]}
        exhibits += [Exhibit(name=each.name, label=each.label, title=each.title, **absent) for each in entries.values()]
    surveys, tables = (
        {Path(path).stem: _read_json(path) for path in inputs[kind]} for kind in ("surveys", "population")
    )
    write_text(outputs["exhibits"], to_csv_text(pd.DataFrame(map(_describe_exhibit, exhibits))))
    counts = pd.DataFrame(
        _count_exclusions(surveys, inputs), columns=["step", "name", "women_kept", "left_out", "reason"]
    )
    write_text(outputs["left_out"], to_csv_text(counts))
    manifest = {
        "inputs": {name: notes["checksums"] for name, notes in [*surveys.items(), *tables.items()]},
        "versions": {"python": platform.python_version()}
        | {name: get_library_version(name) for name in ("birthtiming", "snakemake", "matplotlib", *LIBRARIES)},
        "seeds": task["seeds"],
        "settings": task["config"],
    }
    write_text(outputs["manifest"], json.dumps(manifest, indent=1) + "\n")
    own, papers = ([each for each in exhibits if (each.paper == STUDY) == is_own] for is_own in (True, False))
    if task["study"]:
        sections = [Section(**_read_json(path)) for path in inputs["sections"]]
        write_text(
            outputs.get("study", outputs["report"]), render_study_page(**task["study"], sections=sections, exhibits=own)
        )
    if papers:
        sources = Sources(
            surveys=[{"title": task["surveys"][name]} | notes for name, notes in surveys.items()],
            tables=[{"title": task["population"][name]} | notes for name, notes in tables.items()],
            absent_surveys=task["left_out"],
            absent_tables=task["absent_tables"],
        )
        _judge_papers(papers, task["config"], sources, outputs)
    _remove_stale_tables(task["datasets"])


def _judge_papers(
    exhibits: Sequence[Exhibit], config: Mapping[str, Any], sources: Sources, outputs: Mapping[str, str]
) -> None:
    judged = select_best_evidence(exhibits)
    write_text(outputs["claims"], to_csv_text(tabulate_claims(judged)))
    write_text(outputs["claim_variants"], to_csv_text(tabulate_variants(select_variants(judged, exhibits))))
    write_text(outputs["scorecard"], to_csv_text(tabulate_scorecard(exhibits)))
    write_text(outputs["power"], to_csv_text(tabulate_placebo_tests(exhibits)))
    write_text(outputs["joint_tests"], to_csv_text(tabulate_joint_tests(exhibits)))
    titles = {paper: config[paper]["title"] for paper in config["papers"] if paper in config}
    standings = {paper: config[paper].get("standing", "") for paper in titles}
    write_text(outputs["report"], render_papers_page(exhibits, judged, titles, sources, standings))


def _describe_exhibit(exhibit: Exhibit) -> dict[str, str]:
    path, note = "", exhibit.reason
    if exhibit.table:
        path, note = (
            exhibit.figure or f"results/tables/{exhibit.paper}/{exhibit.dataset}/{exhibit.name}.csv",
            exhibit.table.note,
        )
        if exhibit.table.chart and not exhibit.figure:
            note = f"The figure's data. The target 'everything' draws it. {note}".strip()
    return {
        "paper": exhibit.paper,
        "exhibit": exhibit.name,
        "dataset": exhibit.dataset,
        "evidence": exhibit.evidence,
        "path": path,
        "note": note,
    }


def _count_exclusions(surveys: Mapping[str, Any], inputs: Mapping[str, Sequence[str]]) -> Iterator[tuple[Any, ...]]:
    """Yield a row of left_out.csv for each exclusion and warning, of each survey, subgroup and fit."""
    entries = [("survey", name, notes) for name, notes in surveys.items()]
    for step in ("subgroup", "fit"):
        for path in map(Path, inputs[f"{step}_notes"]):
            entries += [
                (step, f"{path.parent.name}/{path.stem}/{name}", notes) for name, notes in _read_json(path).items()
            ]
    for step, name, notes in entries:
        reasons = [
            *((count, reason) for reason, count in notes["left_out"].items()),
            *((0, f"warning: {text}") for text in notes["warnings"]),
        ]
        yield from ((step, name, notes["women"], *reason) for reason in reasons or [(0, "")])


def _remove_stale_tables(datasets: Sequence[Sequence[str]]) -> None:
    """Remove the tables of datasets that a paper no longer has. Snakemake never removes an output by itself."""
    for paper in {paper for paper, _ in datasets}:
        for folder in Path("results/tables", paper).iterdir():
            if [paper, folder.name] not in datasets and (folder / ".snakemake_timestamp").exists():
                shutil.rmtree(folder)
