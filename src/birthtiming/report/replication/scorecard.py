"""The scorecard of printed values, with the tables of its placebo tests and joint tests."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import pandas as pd

from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import EVIDENCE, Exhibit

COLUMNS = ["paper", "exhibit", "cell", "dataset", "evidence", "published", "ours", "std_error", "verdict"]
_ID_COLUMNS = ["paper", "exhibit", "dataset", "evidence"]


def _identify_exhibit(exhibit: Exhibit) -> dict[str, str]:
    return dict(zip(_ID_COLUMNS, (exhibit.paper, exhibit.name, exhibit.dataset, exhibit.evidence), strict=True))


def tabulate_scorecard(exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """Make the scorecard: a row for each legible printed value, on each dataset that makes its exhibit."""
    frames = [pd.DataFrame(columns=COLUMNS)]
    for exhibit in exhibits:
        if exhibit.table and exhibit.table.rows and Column.VERDICT in exhibit.table.cells:
            cells = exhibit.table.cells[exhibit.table.cells[Column.PUBLISHED].notna()]
            keys = exhibit.table.keys
            names = [
                "; ".join(f"{key}={to_text(value)}" for key, value in zip(keys, row, strict=True))
                for row in cells[keys].itertuples(index=False)
            ]
            about = _identify_exhibit(exhibit)
            frames.append(cells.assign(**about, cell=names, std_error=cells[Column.DIFFERENCE_ERROR])[COLUMNS])
    numbers = dict.fromkeys([Column.PUBLISHED, Column.OURS, Column.STD_ERROR], float)
    return pd.concat(frames, ignore_index=True).astype(numbers)


def tabulate_placebo_tests(exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """Make the table of results/power.csv: a row for each measure of each exhibit that has verdicts.

    Where an exhibit has several measures, the column `placebo` names the measure too.
    """
    rows = [
        _identify_exhibit(exhibit) | asdict(each) | {"placebo": f"{each.measure}: {each.placebo}".removeprefix(": ")}
        for exhibit in exhibits
        for each in exhibit.power
    ]
    return pd.DataFrame(rows, columns=[*_ID_COLUMNS, "cells", "agree", "placebo", "placebo_agree", "median_tolerance"])


def tabulate_joint_tests(exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """Make the table of joint tests: a row for each curve or fit."""
    rows = [_identify_exhibit(exhibit) | asdict(each) for exhibit in exhibits for each in exhibit.joint_tests]
    return pd.DataFrame(rows, columns=[*_ID_COLUMNS, "curve", "cells", "agree", "statistic", "p_value"])


@dataclass(frozen=True)
class Score:
    """One paper's verdicts on one dataset. Kinds of evidence are never added together."""

    evidence: str
    dataset: str  # Its title.
    exhibits: Sequence[Exhibit]

    @property
    def cells(self) -> int:
        return sum(each.cells for exhibit in self.exhibits for each in exhibit.power)

    @property
    def agree(self) -> int:
        return sum(each.agree for exhibit in self.exhibits for each in exhibit.power)

    @property
    def placebo_agree(self) -> float:
        return sum(each.placebo_agree for exhibit in self.exhibits for each in exhibit.power)

    @property
    def curves(self) -> int:
        return sum(len(exhibit.joint_tests) for exhibit in self.exhibits)

    @property
    def curves_rejected(self) -> int:
        return sum(each.p_value < 0.05 for exhibit in self.exhibits for each in exhibit.joint_tests)


def collect_scores(exhibits: Iterable[Exhibit]) -> list[Score]:
    """Collect one paper's scores, one for each dataset that has verdicts, with the best evidence first."""
    by_dataset: dict[str, list[Exhibit]] = {}
    for exhibit in sorted(exhibits, key=lambda each: list(EVIDENCE).index(each.evidence)):
        if exhibit.power:
            by_dataset.setdefault(exhibit.dataset, []).append(exhibit)
    return [Score(own[0].evidence, own[0].dataset_title, own) for own in by_dataset.values()]
