"""The confidence intervals and the table of the indicators, which predict nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale, effective_size
from birthtiming.inference.small_samples import MIN_EVENTS_FOR_NORMAL
from birthtiming.models.base.direct_measures import reject_prediction, tabulate_with_counts
from birthtiming.models.base.fit_data import Record
from birthtiming.models.indicators.catalogue import EARLY_BIRTHS, MEDIAN_AGE, get_spec
from birthtiming.models.indicators.saved_state import IndicatorDetails

predict = tabulate_predictions = reject_prediction
_MAIN_AGES = ("25-49", "15-19", "20-24")


def label_coefficients(fit: Record, plain: Estimates) -> Estimates:
    """Give the shares Korn and Graubard's intervals, and mark those with few cases as sparse."""
    cases, variances = np.array(IndicatorDetails.from_fit(fit).cases, dtype=float), np.diag(fit.variance)
    shares = plain.point
    is_share = np.array([get_spec(measure).is_share for measure, _ in fit.keys]) & ~np.isnan(shares)
    fewer = effective_size(shares, variances, cases) * np.minimum(shares, 1 - shares)
    traits = replace(
        plain.metadata,
        scale=np.where(is_share, Scale.BINOMIAL, Scale.NON_NEGATIVE),
        sample_size=cases,
        peto_size=np.where(np.isnan(variances), np.nan, cases),
        sparse=is_share & (fewer < MIN_EVENTS_FOR_NORMAL),
    )
    return replace(plain, metadata=traits)


def tabulate(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the indicators with the unweighted number of women that each rests on."""
    return tabulate_with_counts(coefficients, level, women=IndicatorDetails.from_fit(fit).women)


def abridge(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows that have an estimate. With early births, keep only the main rows on first births."""
    rows = table[table["estimate"].notna()]
    asked = rows["measure"].isin(EARLY_BIRTHS)
    if not asked.any():
        return rows
    return rows[(asked | (rows["measure"] == MEDIAN_AGE)) & rows["group"].isin(_MAIN_AGES)]
