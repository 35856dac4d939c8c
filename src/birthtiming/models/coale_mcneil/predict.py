"""The table and predictions of a Coale-McNeil fit."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.mle.formulas import read_new_data
from birthtiming.models.base.coefficient_tables import add_interval, drop_status, keep_scales, tabulate_coefficients
from birthtiming.models.base.fit_data import Record
from birthtiming.models.coale_mcneil.likelihood import NEAR_ZERO
from birthtiming.models.coale_mcneil.saved_state import CoaleMcNeilDetails
from birthtiming.models.coale_mcneil.schedule import build_design_matrix, compute_parameters, schedule_cdf

label_coefficients, tabulate, abridge = keep_scales, tabulate_coefficients, drop_status


def is_held(fit: Record) -> np.ndarray:
    """Tell for each row of the fit's table whether the user fixed that coefficient."""
    return np.isin(np.arange(len(fit.keys)), fit.held)


def build_matrix(fit: Record, frame: pd.DataFrame) -> np.ndarray:
    """Build the design matrix of new covariates, and check that they give a positive standard deviation."""
    details = CoaleMcNeilDetails.from_fit(fit)
    matrix, _ = build_design_matrix(details.formulas, details.levels, frame)
    sd = compute_parameters(matrix, fit.keys, fit.values)[1]
    if (sd <= 0).any():
        raise InputError(
            f"The covariates {frame.iloc[int(sd.argmin())].to_dict()} give a standard deviation of {sd.min():.2g}. "
            "Predict at values like those of the women who were fitted."
        )
    return matrix


def predict_mothers(ages: np.ndarray, matrix: np.ndarray, fit: Record, point: np.ndarray) -> np.ndarray:
    """Compute the share who are mothers, as (rows, ages). One that the covariates take to 0 or past 1 stops there."""
    mean, sd, proportion = (values[:, None] for values in compute_parameters(matrix, fit.keys, point))
    return np.where(proportion < NEAR_ZERO, 0, np.minimum(proportion * schedule_cdf(ages, mean, sd), 1))


def predict(
    fit: Record, coefficients: Estimates, data: Any = None, ages: float | Iterable[float] = range(15, 46)
) -> Estimates:
    """Predict the share who are mothers by each exact age, for each row of covariates, or else at their means."""
    details, exact = CoaleMcNeilDetails.from_fit(fit), np.array(arguments.check_numbers("ages", ages, 0, 1000))
    frame = pd.DataFrame(index=[0]) if data is None else read_new_data(data, details.covariates)
    matrix = np.array([details.mean_row]) if data is None else build_matrix(fit, frame)
    rows = frame.iloc[np.repeat(np.arange(len(frame)), len(exact))].reset_index(drop=True)
    rows = rows.rename(columns={name: f"given_{name}" for name in ("age", "cumulative", "std_error", "low", "high")})
    labels = rows.assign(age=np.tile(exact, len(frame)))
    shares = coefficients.delta_method(lambda point: predict_mothers(exact, matrix, fit, point), labels, Scale.LOGIT)
    stopped = (shares.point == 1) | np.repeat(
        compute_parameters(matrix, fit.keys, fit.values)[2] < NEAR_ZERO, len(exact)
    )
    return replace(shares, metadata=replace(shares.metadata, has_error=shares.metadata.has_error & ~stopped))


def tabulate_predictions(fit: Record, predicted: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the predicted shares, with their intervals."""
    return add_interval(predicted, "cumulative", level)
