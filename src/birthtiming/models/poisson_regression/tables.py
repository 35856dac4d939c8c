"""The tables of a Poisson regression: its ratios and rates, and its predictions."""

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.coefficient_tables import exponentiate
from birthtiming.models.base.fit_data import Record
from birthtiming.models.poisson_regression.saved_state import RegressionDetails


def is_rate(terms: pd.Series) -> pd.Series:
    """Tell which terms are baseline rates. No formula can make such a name, since it has spaces."""
    return terms.str.match(r"\w+ly rate ")


def tabulate(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the ratios and the baseline rates. A rate has no p-value, as there is no reason for it to be one."""
    details, table = RegressionDetails.from_fit(fit), exponentiate(coefficients.table(level), "ratio")
    table.loc[list(details.zero_terms), "ratio"] = 0.0
    table.loc[is_rate(table["term"]), "p_value"] = np.nan
    return table


def abridge(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the ratios, or the baseline rates if there is nothing else."""
    ratios = table[~is_rate(table["term"])]
    return (ratios if len(ratios) else table).drop(columns="status")


def tabulate_predictions(fit: Record, predicted: Estimates, level: float) -> pd.DataFrame:
    """Tabulate predictions with their confidence intervals."""
    return predicted.table(level).drop(columns="p_value")
