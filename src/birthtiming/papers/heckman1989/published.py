"""The printed tables, and their estimates as models that can be run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.models.birth_process.episodes.calendar_series import Series
from birthtiming.models.birth_process.episodes.episode_splitting import IN_UNION
from birthtiming.models.birth_process.specification import STAYER, Model
from birthtiming.papers.heckman1989.fit_names import COMBINED, DEMOGRAPHIC, ECONOMIC
from birthtiming.papers.published import printed


class TableNumbers(NamedTuple):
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


def printed_term(term: str) -> str:
    return _PRINTED_TERMS.get(term, term)


def estimates(specification: str) -> pd.DataFrame:
    """Stayers at parity j - 1 are listed with transition j. Table 9's zeros for spells not yet ended are left out."""
    table = printed(PAPER, f"table{TABLES[specification].estimates}")
    table["transition"] = table["transition"].fillna(table["parity"] + 1).fillna(WHOLE_FIT).astype(int)
    return table[table["std_error"] != 0]


def parity_shares(specification: str) -> pd.DataFrame:
    return printed(PAPER, f"table{TABLES[specification].parities}")


def stability_tests(specification: str) -> pd.DataFrame:
    return printed(PAPER, f"table{TABLES[specification].stability}").rename(columns={"term": "restriction"})


def printed_model(specification: str, cohort: str, series: Sequence[Series] = ()) -> tuple[Model, np.ndarray]:
    table = estimates(specification)
    rows = table[table["cohort"] == cohort].dropna(subset="std_error")
    values = _by_key(rows)["estimate"]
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


def printed_errors(specification: str, cohort: str, model: Model) -> np.ndarray:
    table = estimates(specification)
    errors = _by_key(table[table["cohort"] == cohort])["std_error"]
    return np.array([errors[key] for key in model.keys])


def _by_key(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(term=rows["term"].replace(_OUR_TERMS)).set_index(["transition", "term"])


def cohort_sizes() -> pd.DataFrame:
    table = printed(PAPER, "table1")
    return table[table["measure"] == "cases"].set_index("cohort")[["born", "count"]]
