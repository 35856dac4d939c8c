"""A survey simulated from the printed estimates: each printed column gets its own sample, of the paper's size."""

import numpy as np
import pandas as pd

from birthtiming.histories.dates.month_codes import parse_month_option
from birthtiming.models.coale_mcneil.schedule import draw_ages
from birthtiming.papers.bloom1983.fit_names import CohortFit
from birthtiming.papers.bloom1983.published import FIT, read_estimates
from birthtiming.papers.bloom1983.samples import ON_MEAN_AND_SD, SPECIFICATIONS, parse_cohort
from birthtiming.papers.jobs import DRAWN_FOR, Settings

_EDUCATION = np.array(["less_than_high_school", "high_school", "more_than_high_school"])
_OVERSAMPLING = 3  # Times the sample size drawn where only mothers are kept.


def draw(settings: Settings, rng: np.random.Generator) -> pd.DataFrame:
    """Draw the raw simulated survey. An illegible coefficient takes its value from the setting `illegible`."""
    columns = read_estimates()
    # The scan left too little of Table II's columns with covariates on sigma to draw from.
    columns = columns[columns["specification"] != ON_MEAN_AND_SD]
    lost = (columns["parameter"] + "." + columns["term"]).map(settings["illegible"])
    columns = columns.assign(estimate=columns["estimate"].fillna(lost))
    rank = list(SPECIFICATIONS).index
    columns = columns.sort_values("specification", kind="stable", key=lambda names: names.map(rank))
    samples = [_draw_sample(column, settings, rng) for _, column in columns.groupby(FIT, sort=False)]
    return pd.concat(samples, ignore_index=True)


def _draw_sample(column: pd.DataFrame, settings: Settings, rng: np.random.Generator) -> pd.DataFrame:
    """Draw covariates, and then ages at first birth, from the coefficients of one printed column."""
    survey, cohort, specification, wanted = column[[*FIT, "n"]].iloc[0]
    mothers_only = "e" not in set(column["parameter"])
    size, shares = wanted * (_OVERSAMPLING if mothers_only else 1), settings["shares"]
    terms = {
        name: (rng.random(size) < shares[name]).astype(int)
        for name in ("black", "non_catholic", "rural", "worked_before_first_birth")
    }
    education = (rng.random(size)[:, None] < [shares["ed_hs"] + shares["ed_gt_hs"], shares["ed_gt_hs"]]).sum(axis=1)
    terms |= {"constant": np.ones(size), "ed_hs": education == 1, "ed_gt_hs": education == 2}
    value = {
        name: rows["estimate"].to_numpy() @ np.array([terms[term] for term in rows["term"]], dtype=float)
        for name, rows in column.groupby("parameter")
    }
    youngest, oldest = parse_cohort(cohort)
    interviewed = parse_month_option(settings["interviewed"][survey], "interviewed")
    born = interviewed - rng.integers(12 * youngest, 12 * (oldest + 1), size)
    birth = born + np.floor(12 * draw_ages(value["mu"], value["sigma"], value.get("e", 1), rng))
    women = pd.DataFrame(
        {
            "born": born,
            "interviewed": interviewed,
            "birth_1": np.where(birth <= interviewed, birth, np.nan),
            "sample": survey,
            DRAWN_FOR: CohortFit(cohort, specification).name,
            "education": _EDUCATION[education],
            "religion": np.where(terms["non_catholic"], "other", "catholic"),
        }
        | {name: terms[name] for name in ("black", "rural", "worked_before_first_birth")}
    )
    return women.dropna(subset="birth_1").head(wanted) if mothers_only else women
