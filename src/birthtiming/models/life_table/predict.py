"""A life table's confidence intervals, table and predictions."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import format_status
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale, effective_size
from birthtiming.inference.small_samples import MIN_EVENTS_FOR_NORMAL, MIN_WOMEN
from birthtiming.inference.survival.left_truncation import AGE_SCALE
from birthtiming.models.base.coefficient_tables import add_interval
from birthtiming.models.base.direct_measures import tabulate_with_counts
from birthtiming.models.base.fit_data import Record
from birthtiming.models.life_table.cohort_curve import LONGEST_INTERVAL, USUAL_AGES, USUAL_MONTHS
from birthtiming.models.life_table.saved_state import LifeTableDetails
from birthtiming.models.life_table.summary_measures import summarise_curve


def label_coefficients(fit: Record, plain: Estimates) -> Estimates:
    """Give the cumulative probabilities the confidence intervals of proportions."""
    details = LifeTableDetails.from_fit(fit)
    women, at_risk = details.most_at_risk or fit.n, np.array(details.women)
    if details.first_birth:  # A small risk set in childhood misses no birth, so it must not widen the interval.
        at_risk = np.where(plain.labels["month"] < AGE_SCALE.earliest, women, at_risk)
    return to_proportions(plain, women, at_risk, np.diag(fit.variance))


def to_proportions(curve: Estimates, women: int, at_risk: np.ndarray, variances: np.ndarray) -> Estimates:
    """Give a curve Korn and Graubard's intervals. `at_risk` is the unweighted risk set in each month."""
    shares, everyone = curve.point, np.full(len(curve), float(women))
    size = effective_size(shares, variances, everyone)
    # Peto's effective sample size, where few are at risk: the number at risk over the share with no birth yet.
    peto_size = np.divide(at_risk, 1 - shares, out=everyone.copy(), where=(shares < 1) & (at_risk < MIN_WOMEN))
    traits = replace(
        curve.metadata,
        scale=np.full(len(curve), Scale.BINOMIAL),
        sample_size=everyone,
        peto_size=np.where(np.isnan(variances), np.nan, peto_size),
        sparse=np.minimum(size, peto_size) * np.minimum(shares, 1 - shares) < MIN_EVENTS_FOR_NORMAL,
    )
    return replace(curve, metadata=traits)


def summarise_fit(fit: Record, coefficients: Estimates) -> Estimates:
    """Estimate the fit's median, quintum and trimean, which need its whole curve."""
    details = LifeTableDetails.from_fit(fit)
    if np.isnan(fit.values).any() or coefficients.labels["month"].tolist() != list(range(len(fit.values))):
        raise InputError("A median, quintum or trimean needs the whole curve. Fit the life table without months.")
    return summarise_curve(coefficients, np.array(details.women), np.array(details.births), details.first_birth)


def tabulate(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the curve by month, or its summary measures if the fit was asked for those."""
    if LifeTableDetails.from_fit(fit).summary:
        measures = summarise_fit(fit, coefficients)
        return tabulate_with_counts(measures, level, women=[fit.n] * len(measures))
    rows = tabulate_months(fit, coefficients, level)
    unseen = format_status([*fit.flags, "no woman was followed for so long"])
    return rows.assign(status=np.where(rows["cumulative"].isna(), unseen, fit.status))


def tabulate_months(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the risk set, births, censored and cumulative probability of each month."""
    details, (low, high) = LifeTableDetails.from_fit(fit), coefficients.confidence_interval(level)
    counts = {"at_risk": details.at_risk, "births": details.births, "censored": details.censored}
    estimates = {"cumulative": coefficients.point, "std_error": coefficients.std_errors, "women": details.women}
    rows = pd.DataFrame(dict(coefficients.labels) | counts | estimates | {"low": low, "high": high})
    return rows.assign(age=rows["month"] / 12) if details.first_birth else rows


def abridge(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the estimates, and only the usual months of a long table."""
    rows = table.drop(columns=["at_risk", "births", "censored", "status"] if "month" in table else [])
    return rows if len(rows) <= 12 else rows[rows["month"].isin(USUAL_AGES if "age" in rows else USUAL_MONTHS)]


def predict(
    fit: Record,
    coefficients: Estimates,
    data: None = None,
    months: int | Iterable[int] | None = None,
    measure: str | Iterable[str] | None = None,
) -> Estimates:
    """Predict the probability of a birth within each of `months`, or else give these summary measures.

    The probability is missing at a month that the fit does not have.
    """
    if data is not None:
        raise InputError("A life table has no covariates. Call predict(months=[...]), or fit it with by=.")
    if measure is not None:
        if months is not None:
            raise InputError("Give either months or a measure.")
        return summarise_fit(fit, coefficients).select(measure=measure)
    if months is None:
        months = USUAL_AGES if LifeTableDetails.from_fit(fit).first_birth else USUAL_MONTHS
    asked = arguments.check_integers("months", months, 0, LONGEST_INTERVAL)
    rows = pd.Index(coefficients.labels["month"]).get_indexer(pd.Index(asked))
    found = coefficients.take(rows)
    return replace(found, labels=found.labels.assign(month=asked), point=np.where(rows < 0, np.nan, found.point))


def tabulate_predictions(fit: Record, predicted: Estimates, level: float) -> pd.DataFrame:
    """Tabulate predictions with their confidence intervals."""
    if "measure" in predicted.labels:
        return tabulate_with_counts(predicted, level)
    return add_interval(predicted, "cumulative", level)
