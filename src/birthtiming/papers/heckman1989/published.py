"""The paper's printed tables, and their estimates as models that can be simulated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.estimates.combine import from_std_errors
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.scenario import AS_OBSERVED
from birthtiming.models.birth_process.forecast.parities import LATE_INTERVIEW, Forecast
from birthtiming.models.birth_process.predict import predict_parities
from birthtiming.models.birth_process.specification import STAYER, Model
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.models.episodes.episode_splitting import IN_UNION, Covariates
from birthtiming.papers.heckman1989.fit_names import COMBINED, DEMOGRAPHIC, ECONOMIC
from birthtiming.papers.published import read_printed


class TableNumbers(NamedTuple):
    """The numbers of the paper's tables for one specification."""

    estimates: int
    parities: int
    stability: int | None = None


PAPER = "heckman1989"
TABLES = {
    DEMOGRAPHIC: TableNumbers(estimates=4, parities=5, stability=6),
    ECONOMIC: TableNumbers(estimates=7, parities=8, stability=11),
    COMBINED: TableNumbers(estimates=9, parities=10),
}
WHOLE_FIT = 0  # The transition of a row that belongs to none, such as the log likelihood.
JOINT = "joint"  # In place of a number of conceptions: the test of them all.
_PRINTED_TERMS = {"Intercept": "intercept", STAYER: "mu", f"male_income:{IN_UNION}": "male_income"}
_OUR_TERMS = {theirs: ours for ours, theirs in _PRINTED_TERMS.items()}


def to_printed_term(term: str) -> str:
    """Convert our name for a term to its name in the printed tables."""
    return _PRINTED_TERMS.get(term, term)


def read_estimates(specification: str) -> pd.DataFrame:
    """Read a specification's printed coefficients and standard errors, from Table 4, 7 or 9.

    Stayers at parity j - 1 are listed with transition j. Table 9's zeros for spells not yet ended are left out.
    """
    table = read_printed(PAPER, f"table{TABLES[specification].estimates}")
    table["transition"] = table["transition"].fillna(table["parity"] + 1).fillna(WHOLE_FIT).astype(int)
    return table[table["std_error"] != 0]


def read_parities(specification: str) -> pd.DataFrame:
    """Read a specification's predicted and actual shares by parity, and their statistics, from Table 5, 8 or 10."""
    return read_printed(PAPER, f"table{TABLES[specification].parities}")


def read_stability_tests(specification: str) -> pd.DataFrame:
    """Read a specification's tests of stability across cohorts, from Table 6 or 11."""
    return read_printed(PAPER, f"table{TABLES[specification].stability}").rename(columns={"term": "restriction"})


def build_printed_model(specification: str, cohort: str, series: Sequence[Series] = ()) -> tuple[Model, np.ndarray]:
    """Build one cohort's printed model, and return it with its coefficients in the order of `model.keys`."""
    values = _read_cohort_estimates(specification, cohort)["estimate"]
    covariates = {}
    for transition in (1, 2, 3):
        names = [term for term in values[transition].index if term not in ("Intercept", "ln_duration", STAYER)]
        # The formula library lists products after single variables.
        covariates[transition] = sorted(names, key=lambda term: ":" in term)
    model = Model(
        {transition: " + ".join(names) for transition, names in covariates.items()},
        series=series,
        terms={transition: ["Intercept", *names] for transition, names in covariates.items()},
    )
    return model, np.array([values[key] for key in model.keys])


def _read_cohort_estimates(specification: str, cohort: str) -> pd.DataFrame:
    """Read one cohort's coefficients and standard errors, indexed by transition and by our name for the term."""
    rows = read_estimates(specification).query("cohort == @cohort").dropna(subset="std_error")
    return rows.assign(term=rows["term"].replace(_OUR_TERMS)).set_index(["transition", "term"])


def read_cohorts() -> pd.DataFrame:
    """Read each cohort's years of birth (`born`) and number of women (`count`) from Table 1."""
    table = read_printed(PAPER, "table1")
    return table[table["measure"] == "cases"].set_index("cohort")[["born", "count"]]


def predict_from_table_4(
    cohort: str, ages: Sequence[int], shares: Mapping[str, float], pause: int = 0, with_errors: bool = False
) -> Estimates:
    """Predict a cohort's shares by `age` and `conceptions` from the printed demographic model.

    `shares` gives the share of women with each binary covariate, and these are taken as independent. The paper prints
    no covariances, so `with_errors` takes its coefficients as uncorrelated, which is rough.
    """
    model, values = build_printed_model(DEMOGRAPHIC, cohort)
    women = pd.MultiIndex.from_product([[0, 1]] * len(shares), names=list(shares)).to_frame(index=False)
    weight = np.prod([np.where(women[name], share, 1 - share) for name, share in shares.items()], axis=0)
    covariates = Covariates(Sample(to_histories(women.assign(born=1, interviewed=LATE_INTERVIEW, parity=0))), model)
    until = np.full(len(women), LATE_INTERVIEW)
    forecast = Forecast(covariates, replace(model, pause=pause), np.arange(len(women)), weight, until, ages)
    std_errors = _read_cohort_estimates(DEMOGRAPHIC, cohort)["std_error"]
    errors = np.array([std_errors[key] for key in model.keys]) if with_errors else 0
    coefficients = from_std_errors(pd.DataFrame(model.keys, columns=["transition", "term"]), values, errors)
    return predict_parities(forecast, coefficients, AS_OBSERVED, threads=1)
