"""The views that the models with a table of coefficients share."""

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.base.fit_data import Record


def as_they_are(fit: Record, plain: Estimates) -> Estimates:
    return plain


def coefficient_table(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    table = coefficients.table(level)
    if fit.held:
        table.loc[list(fit.held), ["std_error", "low", "high"]] = np.nan
    return table


def whole(table: pd.DataFrame) -> pd.DataFrame:
    """A summary has the fit's status above it, and a missing p-value shows which rows a doubt touches."""
    return table.drop(columns="status")


def with_interval(predicted: Estimates, name: str, level: float, **others: np.ndarray) -> pd.DataFrame:
    """A prediction's labels, its value under the model's own `name`, and its error and interval."""
    low, high = predicted.interval(level)
    return predicted.labels.assign(**{name: predicted.point}, std_error=predicted.errors, **others, low=low, high=high)
