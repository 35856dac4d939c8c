"""The printed estimates, as models that can be run."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.models.birth_process.model import STAYER, Model
from birthtiming.models.birth_process.pieces import IN_UNION
from birthtiming.models.birth_process.series import Series
from birthtiming.papers.published import printed

PAPER = "heckman1989"
# Specification -> the tables of its estimates and of its fit.
TABLES = {"demographic": (4, 5), "economic": (7, 8), "combined": (9, 10)}
_PRINTED_TERMS = {"Intercept": "intercept", STAYER: "mu", f"male_income:{IN_UNION}": "male_income"}
_OUR_TERMS = {theirs: ours for ours, theirs in _PRINTED_TERMS.items()}


def printed_term(term: str) -> str:
    return _PRINTED_TERMS.get(term, term)


def estimates(specification: str) -> pd.DataFrame:
    """Stayers at parity j - 1 are listed with transition j. Table 9's zeros for spells not yet ended are left out."""
    table = printed(PAPER, f"table{TABLES[specification][0]}")
    table["transition"] = table["transition"].fillna(table["parity"] + 1).fillna(0).astype(int)
    return table[table["std_error"] != 0]


def printed_model(specification: str, cohort: str, series: Sequence[Series] = ()) -> tuple[Model, np.ndarray]:
    rows = estimates(specification).query("cohort == @cohort").dropna(subset="std_error")
    values = {(row.transition, _OUR_TERMS.get(row.term, row.term)): row.estimate for row in rows.itertuples()}
    named = {
        j: [term for at, term in values if at == j and term not in ("Intercept", "ln_duration", STAYER)]
        for j in (1, 2, 3)
    }
    # The formula library lists products after single variables.
    terms = {j: ["Intercept", *sorted(names, key=lambda term: ":" in term)] for j, names in named.items()}
    model = Model({j: " + ".join(names[1:]) for j, names in terms.items()}, series=series, terms=terms)
    return model, np.array([values[key] for key in model.keys])


def cohort_sizes() -> pd.DataFrame:
    return printed(PAPER, "table1").query("measure == 'cases'").set_index("cohort")[["born", "count"]]
