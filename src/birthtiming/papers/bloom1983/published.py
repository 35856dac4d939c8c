"""The printed estimates of Bloom and Trussell's Tables I to IV in one layout, and standard errors for Table I."""

from functools import cache

import numpy as np
import pandas as pd

from birthtiming.models.coale_mcneil.schedule import expected_information
from birthtiming.papers.bloom1983.samples import NO_COVARIATES, PAPER
from birthtiming.papers.published import read_printed

FIT = ["survey", "cohort", "specification"]
CELL = [*FIT, "parameter", "term"]
PUBLISHED_BARS = "95% interval at the paper's sample size"  # The paper prints no standard errors.


def read_estimates() -> pd.DataFrame:
    """Read a row for each printed coefficient, with its sample size `n` and its `rounding`. An illegible one is NaN."""
    first = read_printed(PAPER, "table1")
    plain = first.melt(
        ["survey", "cohort", "neg_log_likelihood"], ["mu", "sigma", "e"], "parameter", "estimate"
    ).dropna(subset="estimate")
    plain = plain.assign(
        specification=NO_COVARIATES,
        term="constant",
        fixed_flag=0,
        rounding=plain["parameter"].map({"mu": 0.1, "sigma": 0.1, "e": 0.01}),
    )
    units = {2: 0.001, 3: 0.001, 4: 0.01}
    others = [read_printed(PAPER, f"table{number}").assign(rounding=unit) for number, unit in units.items()]
    columns = [*CELL, "estimate", "fixed_flag", "neg_log_likelihood", "rounding"]
    return pd.concat([plain, *others], ignore_index=True)[columns].merge(first[["survey", "cohort", "n"]])


@cache
def compute_cps_errors() -> pd.DataFrame:
    """Compute standard errors for Table I's CPS estimates, by cohort (rows) and parameter (columns).

    They are from the expected information of a simple random sample of the printed size, at the printed estimates.
    """
    errors = {}
    for row in read_printed(PAPER, "table1").query("survey == 'CPS'").to_dict("records"):
        information = row["n"] * expected_information(row["mu"], row["sigma"], row["e"], int(row["cohort"]))
        errors[row["cohort"]] = np.sqrt(np.diag(np.linalg.inv(information)))
    return pd.DataFrame(errors, ["mu", "sigma", "e"]).T
