"""An interval regression's predicted curves, medians and quintums.

The month of a birth counts whole in the exposure. So a monthly rate is the probability of a birth in that month, and
the share with no birth yet is the product of one less each rate, as in a life table.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError, suggest
from birthtiming.flags import Flag, Reason
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.survival.product_limit import Quantile, woodruff_slope
from birthtiming.inference.variance.delta_method import jacobian
from birthtiming.inference.variance.linearisation import standard_errors
from birthtiming.models.base.coefficient_tables import keep_scales
from birthtiming.models.base.fit_data import Record
from birthtiming.models.interval_regression.counts import CONTROLS
from birthtiming.models.interval_regression.options import DURATION
from birthtiming.models.interval_regression.saved_state import IntervalDetails
from birthtiming.models.poisson_regression import tables
from birthtiming.models.poisson_regression.profiles import Schedules, choose_profiles

label_coefficients, tabulate, abridge = keep_scales, tables.tabulate, tables.abridge
tabulate_predictions = tables.tabulate_predictions
_USUAL_MONTHS, _USUAL_AGES = (12, 18, 24, 36, 48, 60), tuple(12 * age for age in (20, 25, 30, 35, 40))
_FIVE_YEARS = 60
_UNSEEN = Flag(Reason.NOT_FITTED, "not given: no woman was at risk at some duration that it needs")
_NO_MEDIAN = Flag(Reason.NOT_FITTED, "not given: under half have the birth, at the durations that were seen")
_NO_UPPER_LIMIT = Flag(Reason.FEW_WOMEN, "the curve ends too near a half for the median to have an upper limit")


class _Curves:
    """The cumulative probability of a birth by each month from 0, for some rows of covariates."""

    def __init__(self, details: IntervalDetails, schedules: Schedules) -> None:
        self.details, self.schedules = details, schedules
        options, (self.shortest, self.longest) = details.options, details.durations
        self.enters_late = self.shortest > options.entry + 1
        fitted = {label: at for at, label in enumerate(details.terms.levels[DURATION])}
        # A piece in which nobody was at risk takes a column of NaN, after the others.
        columns = np.array([fitted.get(label, len(fitted)) for label in options.piece_labels])
        self.column_of_month = columns[np.searchsorted(options.cuts, np.arange(self.longest + 1))]

    def compute(self, point: np.ndarray) -> np.ndarray:
        """Compute the curves at these coefficients, as (n_profiles, months to the longest duration seen)."""
        rates = np.pad(self.schedules.compute_rates(point), ((0, 0), (0, 1)), constant_values=np.nan)
        hazard = np.minimum(rates[:, self.column_of_month], 1)
        hazard[:, : self.shortest] = 0
        return 1 - np.cumprod(1 - hazard, axis=1)

    def predict_shares(self, months: list[int], **labels: list[Any]) -> Estimates:
        unseen = [month > self.longest or (self.enters_late and month < self.shortest - 1) for month in months]

        def compute_shares(point: np.ndarray) -> np.ndarray:
            return np.where(unseen, np.nan, self.compute(point).take(months, 1, mode="clip"))

        source, rows = self.schedules.coefficients, self.schedules.label_rows(**labels)
        derivatives = jacobian(compute_shares, source.point, source.covariance_matrix)
        return self._predict(rows, compute_shares(source.point).ravel(), derivatives, Scale.LOGIT, _UNSEEN)

    def predict_median(self) -> Estimates:
        """Predict the median in months or, for the first birth, in years of age. Month d holds births up to d + 1/2.

        Its error is Woodruff's, as a life table's is: that of the curve at the median, over the curve's slope nearby.
        """
        source, unit = self.schedules.coefficients, 12 if self.details.options.is_first_birth else 1
        curves = [curve[~np.isnan(curve)] for curve in self.compute(source.point)]
        medians = [Quantile.from_curve(curve, 0.5) for curve in curves]

        def compute_shares(point: np.ndarray) -> np.ndarray:
            pairs = zip(medians, self.compute(point), strict=True)
            return np.array([median.weights @ curve[: len(median.weights)] for median, curve in pairs])

        gradients = jacobian(compute_shares, source.point, source.covariance_matrix)
        errors = standard_errors(gradients @ source.covariance_matrix @ gradients.T)
        slopes = [
            woodruff_slope(curve, 0.5, error) if curve[-1] >= 0.5 else 0
            for curve, error in zip(curves, errors, strict=True)
        ]
        values = np.array([median.value + 0.5 for median in medians]) / unit
        derivatives, rows = -gradients * np.c_[slopes] / unit, self.schedules.label_rows(measure=["median"])
        found = self._predict(rows, values, derivatives, Scale.NON_NEGATIVE, _NO_MEDIAN)
        unbounded = [
            [_NO_UPPER_LIMIT] * bool(0.5 <= curve[-1] < 0.5 + 2 * error)
            for curve, error in zip(curves, errors, strict=True)
        ]
        return replace(found, metadata=found.metadata.add_row_flags(unbounded))

    def _predict(
        self, labels: pd.DataFrame, values: np.ndarray, derivatives: np.ndarray, scale: Scale, why_missing: Flag
    ) -> Estimates:
        found = self.schedules.predict(labels, values, derivatives, scale, why_missing)
        text = f"partial: it is for women with no birth by month {self.shortest - 1}, as none was seen before"
        return found.add_flags(Flag(Reason.PARTIAL, text)) if self.enters_late else found


def predict(
    fit: Record,
    coefficients: Estimates,
    data: Any = None,
    months: int | Iterable[int] | None = None,
    measure: str | Iterable[str] | None = None,
) -> Estimates:
    """Predict the probability of a birth within each of `months`, or else the median and the quintum."""
    details = IntervalDetails.from_fit(fit)
    profiles = choose_profiles(details.terms, data, {name: classes.classify for name, classes in CONTROLS.items()})
    curves = _Curves(details, Schedules.from_fit(fit, coefficients, profiles))
    if measure is None:
        usual = _USUAL_AGES if details.options.is_first_birth else _USUAL_MONTHS
        asked = arguments.check_integers("months", usual if months is None else months, 0, 1200)
        return curves.predict_shares(asked, month=asked)
    if months is not None:
        raise InputError("Give either months or a measure.")
    known, parts = list_measures(fit), []
    for name in arguments.check_names("measure", arguments.check_list("measure", measure)):
        if name not in known:
            raise InputError(f"measure: this fit has no '{name}'. {suggest(name, known)}")
        parts.append(
            curves.predict_median() if name == "median" else curves.predict_shares([_FIVE_YEARS], measure=[name])
        )
    by_profile = np.arange(len(parts) * len(profiles)).reshape(len(parts), -1).T.ravel()
    return Estimates.stack(parts, same_survey=True).take(by_profile)


def list_measures(fit: Record) -> list[str]:
    """List the summary measures of a fit. The quintum is the share with the next birth within five years."""
    return ["median"] if IntervalDetails.from_fit(fit).options.is_first_birth else ["median", "quintum"]
