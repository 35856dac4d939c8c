"""The printed estimates of Tables I to IV, in one layout."""

import pandas as pd

from birthtiming.papers.bloom1983.samples import PAPER, PLAIN
from birthtiming.papers.published import printed

FIT = ["survey", "cohort", "specification"]
CELL = [*FIT, "parameter", "term"]


def estimates() -> pd.DataFrame:
    """With the number of women `n`, and `rounding`. An illegible estimate is missing."""
    first = printed(PAPER, "table1")
    plain = first.melt(
        ["survey", "cohort", "neg_log_likelihood"], ["mu", "sigma", "e"], "parameter", "estimate"
    ).dropna(subset="estimate")
    plain = plain.assign(
        specification=PLAIN,
        term="constant",
        fixed_flag=0,
        rounding=plain["parameter"].map({"mu": 0.1, "sigma": 0.1, "e": 0.01}),
    )
    others = [
        printed(PAPER, f"table{number}").assign(rounding=unit) for number, unit in ((2, 0.001), (3, 0.001), (4, 0.01))
    ]
    columns = [*CELL, "estimate", "fixed_flag", "neg_log_likelihood", "rounding"]
    return pd.concat([plain, *others], ignore_index=True)[columns].merge(first[["survey", "cohort", "n"]])
