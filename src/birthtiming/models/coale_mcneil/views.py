"""A Coale-McNeil fit's table and predictions."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from birthtiming.inference.delta import delta
from birthtiming.inference.formulas import Formula, new_values
from birthtiming.models.coale_mcneil.schedule import cumulative, design_matrix, parameters
from birthtiming.models.result import Fit, coefficient_table

table = brief = coefficient_table


def predict(fit: Fit, data: pd.DataFrame | None = None, ages: Iterable[float] = range(15, 46)) -> pd.DataFrame:
    """The share who are mothers by each exact age, for each row of covariates, or else at their means."""
    if data is None:
        frame, matrix = pd.DataFrame(index=[0]), np.array([fit.details["mean_row"]])
    else:
        frame = new_values(
            data, [name for text in fit.details["formulas"].values() for name in Formula(text).variables]
        )
        matrix, _ = design_matrix(fit.details, frame)
    exact = np.array(list(ages))

    def shares(point: np.ndarray) -> np.ndarray:
        mean, sd, proportion = (values[:, None] for values in parameters(matrix, fit.keys, point))
        return proportion * cumulative(exact, mean, sd)

    values, errors = delta(shares, fit.values, fit.variance)
    rows = frame.iloc[np.repeat(np.arange(len(frame)), len(exact))].reset_index(drop=True)
    return rows.assign(age=np.tile(exact, len(frame)), cumulative=values.ravel(), std_error=errors.ravel())
