"""The one rule that gives verdicts, and the scorecard."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from birthtiming.histories.cells import show
from birthtiming.report.exhibit import EVIDENCE, Exhibit

COLUMNS = ["paper", "exhibit", "cell", "dataset", "evidence", "published", "ours", "std_error", "verdict"]
_CRITICAL = 1.96


def judged(cells: pd.DataFrame, evidence: str) -> pd.DataFrame:
    """The cells with the standard error of ours minus published, and a verdict where they are `scored`.

    That error counts our own, the paper's, and the rounding of the printed value. A simulated survey is drawn
    from the printed value, which is then the truth and has no sampling error.
    """
    if "published" not in cells:
        return cells
    values = cells.reindex(columns=["ours", "published", "std_error", "published_error", "rounding"]).astype(float)
    theirs = 0 if evidence == "simulated" or "published_error" not in cells else values["published_error"]
    error = np.sqrt(values["std_error"] ** 2 + theirs**2 + values["rounding"].fillna(0) ** 2 / 12)
    difference = (values["ours"] - values["published"]).abs()
    scored = cells["scored"].isin([True]) if "scored" in cells and evidence != "extension" else False
    verdict = np.where(
        scored & (difference + error).notna(), np.where(difference <= _CRITICAL * error, "agrees", "differs"), ""
    )
    return cells.drop(columns="scored", errors="ignore").assign(
        difference_error=error.where(difference.notna()), verdict=verdict
    )


def scorecard(exhibits: Iterable[Exhibit]) -> pd.DataFrame:
    """A row for each legible printed value on each dataset that makes its exhibit."""
    frames = [pd.DataFrame(columns=COLUMNS)]
    for exhibit in exhibits:
        if exhibit.table and "verdict" in exhibit.table.cells:
            cells = exhibit.table.cells[exhibit.table.cells["published"].notna()]
            keys = exhibit.table.keys
            names = [
                "; ".join(f"{key}={show(value)}" for key, value in zip(keys, row, strict=True))
                for row in cells[keys].itertuples(index=False)
            ]
            about = {
                "paper": exhibit.paper,
                "exhibit": exhibit.name,
                "dataset": exhibit.dataset,
                "evidence": exhibit.evidence,
            }
            frames.append(cells.assign(**about, cell=names, std_error=cells["difference_error"])[COLUMNS])
    return pd.concat(frames, ignore_index=True).astype({"published": float, "ours": float, "std_error": float})


def totals(card: pd.DataFrame) -> pd.DataFrame:
    """Verdicts by paper, evidence, dataset and exhibit. Kinds of evidence are never added together."""
    scored = card[card["verdict"] != ""]
    scored = scored.assign(agree=scored["verdict"] == "agrees", distance=(scored["ours"] - scored["published"]).abs())
    rows = scored.groupby(["paper", "evidence", "dataset", "exhibit"], sort=False).agg(
        verdicts=("agree", "size"), agree=("agree", "sum"), mean_absolute_difference=("distance", "mean")
    )
    rows = rows.reset_index()
    order = {name: at for at, name in enumerate([*rows["paper"].unique(), *EVIDENCE])}
    rows = rows.sort_values(["paper", "evidence"], key=lambda column: column.map(order), kind="stable")
    return rows.assign(share_agreeing=rows["agree"] / rows["verdicts"])
