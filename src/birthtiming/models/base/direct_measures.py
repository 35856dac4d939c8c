"""Variance estimation and tables for the direct measures, the rates and indicators that rest on no model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction, standard_errors
from birthtiming.inference.variance.replicates import Refit
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import make_mismatch_error

_MIN_STD_ERROR = 1e-12


def linearised_solution(values: np.ndarray, influence: InfluenceFunction, srs_covariance: np.ndarray) -> Solution:
    """Build a solution whose covariance is Taylor-linearised. Without a design, each woman is her own PSU."""
    return Solution(values, influence.covariance(), srs_covariance, influence.design.variance_method)


def finalise_variance(solution: Solution, design: Design, bootstrap: Bootstrap | None, recompute: Refit) -> Solution:
    """Bootstrap if asked or use any replicate weights, report an error of zero as missing, and check the design.

    A sample that shows no variation, as before the first birth, does not make an estimate certain.
    """
    if design.replicates and solution.variance_method == "jackknife":
        raise design.replicates.make_conflict_error("jackknife")
    if bootstrap:
        solution = solution.run_bootstrap(bootstrap, design, recompute)
    solution = solution.run_replicates(design, recompute)
    no_error = np.flatnonzero((standard_errors(solution.covariance) < _MIN_STD_ERROR) | np.isnan(solution.values))
    return replace(solution, no_error=tuple(no_error.tolist())).check_design(design)


def require_same_estimates(fit: Record, values: np.ndarray, histories: Histories) -> None:
    """Raise unless the `values` that were recomputed from `histories` are the fit's own."""
    if values.shape != fit.values.shape or not np.allclose(values, fit.values, atol=1e-9, equal_nan=True):
        raise make_mismatch_error(histories, "its dates give other estimates")


def tabulate_with_counts(estimates: Estimates, level: float, **counts: Sequence[float]) -> pd.DataFrame:
    """Tabulate the estimates without p-values, with the `counts` behind each in front of its status."""
    table = estimates.table(level)
    return table.drop(columns=["p_value", "status"]).assign(**counts, status=table["status"])


def reject_prediction(*_: object) -> NoReturn:
    """Raise the error that a direct measure has no predictions."""
    raise InputError("Direct measures rest on no model, so they predict nothing. Use table, or coefficients().")
