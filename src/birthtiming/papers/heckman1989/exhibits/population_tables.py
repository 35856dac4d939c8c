"""Exhibits from population data: the paper's sample, and its model's forecasts, against all Swedish women."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.papers.heckman1989.fit_names import DEMOGRAPHIC
from birthtiming.papers.heckman1989.published import JOINT, PAPER, predict_from_table_4, read_cohorts, read_parities
from birthtiming.papers.heckman1989.samples import label_parity_by_age
from birthtiming.papers.heckman1989.swedish_cohorts import (
    PARITIES,
    get_age_at_survey,
    get_conceptions,
    get_parities,
    get_survey_parities,
)
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.plotting.chart import Chart
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Correlations, Scoring, to_correlation

_FORECAST_AGES, _LAST_AGE = (25, 30, 35, 40), 40
_SAMPLE_NOTE = (
    "Ours are the shares of all women who lived in Sweden, immigrants too; the paper's sample is of the native-born. "
    "Its errors are binomial. The population's tables begin in 1970."
)
_FORECAST_NOTE = (
    "This extrapolation is ours, and has no verdict: the authors say that their models cannot forecast. Each cohort's "
    "own estimates in Table 4 are run forward, beside what all its women did. Conceptions are births nine months "
    "later. The shares of urban and white-collar women are assumed, and the errors take the printed ones as "
    "uncorrelated. The survey saw the cohorts' oldest women to about ages 45, 40, 35 and 30."
)


def _correlate_multinomial(cells: pd.DataFrame) -> Correlations:
    """Compute the correlations of the sample's multinomial shares. Ours are of a population, and have no error."""
    shares = cells["ours"].to_numpy(float)
    return Correlations(np.eye(len(cells)), to_correlation(np.diag(shares) - np.outer(shares, shares)))


def _compare_with_sample(
    cells: pd.DataFrame, rows: Sequence[str], note: str, curve: Sequence[str], rounding: float
) -> Table:
    """Tabulate the population's shares beside the sample's, which has the binomial error of a sample of its size."""
    women = cells["cohort"].map(read_cohorts()["count"])
    cells = cells.assign(
        cohort=cells["cohort"].map(read_cohorts()["born"]),
        std_error=0.0,
        published_error=np.sqrt(cells["ours"] * (1 - cells["ours"]) / women),
        rounding=rounding,
        scored=True,
    )
    scoring = Scoring(among="cohort", curve=curve, correlations=_correlate_multinomial if curve else None)
    return Table(cells, rows, ["cohort"], note=f"{note} {_SAMPLE_NOTE}", scoring=scoring)


def make_table_1(results: Results) -> Table:
    """Make Table 1: the shares by parity at the survey."""
    theirs = read_printed(PAPER, "table1").dropna(subset="parity")
    counts = theirs.groupby(["cohort", theirs["parity"].clip(upper=len(PARITIES) - 1)])["count"].sum()
    cells = pd.concat(
        pd.DataFrame({"cohort": cohort, "parity": PARITIES}).assign(
            ours=get_survey_parities(results.population, str(cohort)), published=counts[str(cohort)].to_numpy() / women
        )
        for cohort, women in read_cohorts()["count"].items()
    )
    note = "Parities at the survey, which is taken to be in spring 1981."
    return _compare_with_sample(cells.reset_index(drop=True), ["parity"], note, ["cohort"], rounding=0)


def make_table_2(results: Results) -> Table:
    """Make Table 2: the shares who reach parities 2 and 3 by each age."""
    rows = [
        {
            "cohort": row["cohort"],
            "row": label_parity_by_age(row["parity_at_least"], row["age"]),
            "ours": get_parities(results.population, row["cohort"], row["age"])[row["parity_at_least"] :].sum(),
            "published": row["proportion"],
        }
        for row in read_printed(PAPER, "table2").to_dict("records")
    ]
    return _compare_with_sample(pd.DataFrame(rows), ["row"], "Births before those birthdays.", (), rounding=0.001)


def make_table_5(results: Results) -> Table:
    """Make the actual shares of Table 5, by age and number of conceptions."""
    theirs = read_parities(DEMOGRAPHIC)
    theirs = theirs[theirs["conceptions"] != JOINT]
    ours = [
        get_conceptions(results.population, row["cohort"], row["age"])[PARITIES.index(row["conceptions"])]
        for row in theirs.to_dict("records")
    ]
    cells = theirs[["cohort", "age", "conceptions"]].assign(ours=ours, published=theirs["actual"])
    note = "The actual shares of the paper's sample. Conceptions are births nine months later."
    return _compare_with_sample(cells, ["age", "conceptions"], note, ["cohort", "age"], rounding=0.001)


def _forecast_cohorts(results: Results, ages: Sequence[int]) -> pd.DataFrame:
    frames = []
    for cohort, born in read_cohorts()["born"].items():
        forecast = predict_from_table_4(str(cohort), ages, results.settings["assumed_shares"], with_errors=True)
        actual = np.concatenate([get_conceptions(results.population, str(cohort), age) for age in ages])
        low, high = forecast.confidence_interval()
        cells = forecast.labels.assign(ours=forecast.point, std_error=forecast.std_errors, low=low, high=high)
        frames.append(cells.assign(cohort=f"Born {born}", observed=actual))
    return pd.concat(frames, ignore_index=True)


def tabulate_forecast(results: Results) -> Table:
    """Tabulate the shares that Table 4 forecasts, the actual shares, and their differences."""
    cells = _forecast_cohorts(results, _FORECAST_AGES)
    keys = cells[["cohort", "age", "conceptions"]]
    shares = [
        cells.drop(columns="observed").assign(share="forecast"),
        keys.assign(share="actual", ours=cells["observed"]),
        keys.assign(share="miss", ours=cells["ours"] - cells["observed"]),
    ]
    childless = cells[(cells["age"] == _LAST_AGE) & (cells["conceptions"] == PARITIES[0])].dropna(subset="observed")
    cases = "; ".join(
        f"{str(row.cohort).lower()}, {row.ours:.1%} where {row.observed:.1%} were" for row in childless.itertuples()
    )
    finding = (
        f"The authors say that their models cannot forecast. Run forward by us to age {_LAST_AGE}, Table 4 leaves "
        f"these childless: {cases}."
    )
    findings = [finding] if cases else []
    return Table(pd.concat(shares), ["age", "conceptions"], ["cohort", "share"], note=_FORECAST_NOTE, findings=findings)


def chart_forecast(results: Results) -> Table:
    """Chart the forecast and actual shares with no conception, and with three or more, by age."""
    cells = _forecast_cohorts(results, range(18, _LAST_AGE + 1))
    curves = {PARITIES[0]: "No conception", PARITIES[-1]: "Three or more"}
    cells = cells[cells["conceptions"].isin(list(curves))].replace({"conceptions": curves})
    chart = Chart(
        "age",
        "Exact age (years)",
        "Share of the cohort",
        "conceptions",
        "cohort",
        observed_label="all Swedish women",
        from_zero=True,
        limits_of_data=[
            (f"Born {born}", get_age_at_survey(str(cohort))) for cohort, born in read_cohorts()["born"].items()
        ],
        limit_label="The Swedish survey ends",
    )
    return Table(cells, note=_FORECAST_NOTE, chart=chart, extras=["observed"])
