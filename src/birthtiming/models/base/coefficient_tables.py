"""Tables of coefficients and of predictions, which several models share."""

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit_data import Record


def keep_scales(fit: Record, plain: Estimates) -> Estimates:
    """Return the coefficients unchanged, for a model whose coefficients are all on the linear scale."""
    return plain


def tabulate_coefficients(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the coefficients, with no standard error or interval for one that was held fixed."""
    table = coefficients.table(level)
    if fit.held:
        table.loc[list(fit.held), ["std_error", "low", "high"]] = np.nan
    return table


def exponentiate(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Turn a table of logarithms into one of ratios, called `name`. Each standard error becomes the ratio's own."""
    with np.errstate(over="ignore"):
        ratios = {column: np.exp(table[column]) for column in ("estimate", "low", "high")}
    return table.assign(**ratios, std_error=ratios["estimate"] * table["std_error"]).rename(columns={"estimate": name})


def drop_status(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the status for a summary, which has the fit's above it. A missing p-value still shows the flagged rows."""
    return table.drop(columns="status")


def add_interval(predicted: Estimates, name: str, level: float, **others: np.ndarray) -> pd.DataFrame:
    """Tabulate predictions: their labels, the value as `name`, its standard error, `others`, and its interval."""
    low, high = predicted.confidence_interval(level)
    return predicted.labels.assign(
        **{name: predicted.point}, std_error=predicted.std_errors, **others, low=low, high=high
    )
