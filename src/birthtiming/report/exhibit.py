"""Exhibits, which are the tables and figures that a paper or a study hands to the report, and their JSON files."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.plotting.chart import Chart
from birthtiming.report.columns import check_columns, check_unique_keys
from birthtiming.report.replication.placebo_tests import JointTest, PlaceboAgreement, Scoring
from birthtiming.report.tables.json_frames import frame_from_data, frame_to_data, write_json

# The kinds of evidence, from the best to the weakest.
EVIDENCE = {
    "original": "the paper's own survey",
    "same-population": "a different real survey of the same cohorts or years",
    "population": "statistics of the whole population of those cohorts or years, such as its birth registers",
    "extension": "real data on other cohorts or places, which gets no verdict",
    "recomputed": "derived from the paper's own printed estimates",
    "simulated": (
        "women drawn by computer, usually from the printed estimates, which tests the estimator and not the paper"
    ),
}
LEAD = "lead"  # The name of the small figure that stands for a paper, at the top of the report.
STUDY_LABEL = "Own"  # The label of an exhibit in a study's report, which is of no paper.


class Fault(StrEnum):
    """The source of an inconsistency in a paper's printed numbers."""

    PAPER = "the paper's"
    SCAN = "perhaps the scan's"
    ASSUMED = "rests on our assumption"


class Unavailable(Exception):
    """Raised when a dataset cannot make an exhibit. The message says why."""


@dataclass(frozen=True)
class Table:
    """The data of an exhibit, with its layout.

    With `rows` it is a table of estimates: `cells` has one row for each cell, which its key columns place. With `chart`
    it is a figure's data. With neither it is a plain listing.

    A table of estimates, or a chart, has its keys and `ours`. Any other column is a `Column` or one of `extras`.
    """

    cells: pd.DataFrame
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    blocks: Sequence[str] = ()  # Each value of these gets its own block of the layout.
    digits: int = 3
    note: str = ""
    women: int | None = None
    chart: Chart | None = None
    title: str = ""  # In place of the exhibit's own, where it depends on the dataset.
    findings: Sequence[str] = ()  # Sentences for the top of the report, with computed numbers.
    extras: Sequence[str] = ()  # Columns that only the CSV shows.
    scoring: Scoring = field(default_factory=Scoring)  # It is used as the verdicts are given, and is not saved.

    def __post_init__(self) -> None:
        if self.rows:
            check_columns(self.cells, self.keys, self.extras)
            check_unique_keys(self.cells, self.keys)
        elif self.chart:
            keys = [name for name in (self.chart.panel, self.chart.series, self.chart.x) if name]
            check_columns(self.cells, keys, self.extras)
            # Two points may fall on one x, as cohorts with one midpoint do, if an extra tells them apart.
            labels = [name for name in self.extras if name in self.cells and name not in keys]
            check_unique_keys(self.cells, [*keys, *labels])

    @property
    def keys(self) -> list[str]:
        """The columns that together identify a cell."""
        return [*self.blocks, *self.columns, *self.rows]


@dataclass(frozen=True)
class Exhibit:
    """One table or figure on one dataset, or the reason why there is none."""

    paper: str
    name: str
    label: str
    title: str
    dataset: str
    dataset_title: str
    evidence: str
    table: Table | None = None
    reason: str = ""
    figure: str = ""  # The path of its PNG, once drawn.
    power: Sequence[PlaceboAgreement] = ()  # The placebo agreements, by measure. The name is that of results/power.csv.
    joint_tests: Sequence[JointTest] = ()
    release: str = ""  # The release of the population data that it rests on.
    commands: Sequence[str] = ()  # The command lines that give its numbers.
    lead_panel: int | None = None  # The panel of its figure that may stand for the paper, at the top of the report.
    lead_figure: str = ""  # The path of that panel's PNG, once drawn.
    claim_figures: Mapping[str, str] = field(default_factory=dict)  # The path of each claim's PNG, by its name.

    @property
    def key(self) -> str:
        """The path that identifies the exhibit among those of its paper."""
        return f"{self.dataset}/{self.name}"

    def add_figures(self, drawn: Mapping[str, str]) -> "Exhibit":
        """Return a copy with the paths of its figures, taken from what `draw_figures` returned."""
        parts = {key.rpartition("/")[2]: path for key, path in drawn.items() if key.startswith(f"{self.key}/")}
        return replace(self, figure=drawn.get(self.key, ""), lead_figure=parts.pop(LEAD, ""), claim_figures=parts)

    @property
    def heading(self) -> str:
        """The title, after the paper's own number for the exhibit if it has one."""
        title = self.table.title if self.table and self.table.title else self.title
        return title if self.label in ("Added", "Claims", "Slips", STUDY_LABEL) else f"{self.label}. {title}"


def save_exhibits(exhibits: Iterable[Exhibit], path: str | Path) -> None:
    """Write exhibits to a JSON file. A table's `scoring` is not saved."""

    def get_fields(record: Any) -> dict[str, Any]:
        return {each.name: getattr(record, each.name) for each in fields(record) if each.name != "scoring"}

    def table_to_data(table: Table) -> dict[str, Any]:
        return get_fields(table) | {"cells": frame_to_data(table.cells), "chart": table.chart and asdict(table.chart)}

    def exhibit_to_data(exhibit: Exhibit) -> dict[str, Any]:
        tests = {"power": list(map(asdict, exhibit.power)), "joint_tests": list(map(asdict, exhibit.joint_tests))}
        return get_fields(exhibit) | tests | {"table": exhibit.table and table_to_data(exhibit.table)}

    write_json(list(map(exhibit_to_data, exhibits)), path)


def load_exhibits(paths: Iterable[str | Path]) -> list[Exhibit]:
    """Read the exhibits of files that `save_exhibits` wrote, into one list."""

    def table_from_data(data: dict[str, Any]) -> Table:
        return Table(
            **data | {"cells": frame_from_data(data["cells"]), "chart": data["chart"] and Chart(**data["chart"])}
        )

    def exhibit_from_data(record: dict[str, Any]) -> Exhibit:
        parts = {
            "table": record["table"] and table_from_data(record["table"]),
            "power": [PlaceboAgreement(**each) for each in record["power"]],
            "joint_tests": [JointTest(**each) for each in record["joint_tests"]],
        }
        return Exhibit(**record | parts)

    return [exhibit_from_data(record) for path in paths for record in json.loads(Path(path).read_bytes())]
