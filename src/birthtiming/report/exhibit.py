"""What a paper hands to the report."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.plotting.chart import Chart
from birthtiming.report.columns import check_columns, check_distinct
from birthtiming.report.replication.placebo_tests import JointTest, Power, Scoring
from birthtiming.report.tables.json_frames import dump, frame_from_data, frame_to_data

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


LEAD = "lead"
OWN = "Own"  # The label of an exhibit in a study's report, which is of no paper.


class Fault(StrEnum):
    """Whose a slip is."""

    PAPER = "the paper's"
    SCAN = "perhaps the scan's"
    ASSUMED = "rests on our assumption"


class Unavailable(Exception):
    """This dataset cannot make this exhibit. The message says why."""


@dataclass(frozen=True)
class Table:
    """With `rows`, a table of estimates: one cell a line, laid out by its key columns. Without, a plain listing.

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
            check_distinct(self.cells, self.keys)
        elif self.chart:
            keys = [name for name in (self.chart.panel, self.chart.series, self.chart.x) if name]
            check_columns(self.cells, keys, self.extras)
            # Two points may fall on one x, as cohorts with one midpoint do, if an extra tells them apart.
            labels = [name for name in self.extras if name in self.cells and name not in keys]
            check_distinct(self.cells, [*keys, *labels])

    @property
    def keys(self) -> list[str]:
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
    power: Sequence[Power] = ()
    joint_tests: Sequence[JointTest] = ()
    release: str = ""  # Of the population data that it rests on.
    commands: Sequence[str] = ()  # Those that give its numbers.
    lead_panel: int | None = None  # The panel of its figure that may stand for the paper, at the top of the report.
    lead_figure: str = ""  # The path of that panel's PNG, once drawn.
    claim_figures: Mapping[str, str] = field(default_factory=dict)  # Of a table of claims: each one's PNG, by name.

    @property
    def key(self) -> str:
        """Among its paper's exhibits."""
        return f"{self.dataset}/{self.name}"

    def with_figures(self, drawn: Mapping[str, str]) -> "Exhibit":
        parts = {key.rpartition("/")[2]: path for key, path in drawn.items() if key.startswith(f"{self.key}/")}
        return replace(self, figure=drawn.get(self.key, ""), lead_figure=parts.pop(LEAD, ""), claim_figures=parts)

    @property
    def heading(self) -> str:
        title = self.table.title if self.table and self.table.title else self.title
        return title if self.label in ("Added", "Claims", "Slips", OWN) else f"{self.label}. {title}"


def save_exhibits(exhibits: Iterable[Exhibit], path: str | Path) -> None:
    def shallow(record: Any) -> dict[str, Any]:
        return {each.name: getattr(record, each.name) for each in fields(record) if each.name != "scoring"}

    def as_data(table: Table) -> dict[str, Any]:
        return shallow(table) | {"cells": frame_to_data(table.cells), "chart": table.chart and asdict(table.chart)}

    def as_record(exhibit: Exhibit) -> dict[str, Any]:
        worth = {"power": list(map(asdict, exhibit.power)), "joint_tests": list(map(asdict, exhibit.joint_tests))}
        return shallow(exhibit) | worth | {"table": exhibit.table and as_data(exhibit.table)}

    dump(list(map(as_record, exhibits)), path)


def load_exhibits(paths: Iterable[str | Path]) -> list[Exhibit]:
    def as_table(data: dict[str, Any]) -> Table:
        return Table(
            **data | {"cells": frame_from_data(data["cells"]), "chart": data["chart"] and Chart(**data["chart"])}
        )

    def as_exhibit(record: dict[str, Any]) -> Exhibit:
        parts = {
            "table": record["table"] and as_table(record["table"]),
            "power": [Power(**each) for each in record["power"]],
            "joint_tests": [JointTest(**each) for each in record["joint_tests"]],
        }
        return Exhibit(**record | parts)

    return [as_exhibit(record) for path in paths for record in json.loads(Path(path).read_bytes())]
