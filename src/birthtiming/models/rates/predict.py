"""The confidence intervals and the table of direct rates, which predict nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.small_samples import ENOUGH_FOR_A_NORMAL_CURVE
from birthtiming.models.base.direct_measures import counted_table, no_prediction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.rates.periods_and_ages import RATE
from birthtiming.models.rates.saved_state import RatesDetails

predict = prediction_table = no_prediction
_COUNTS = ["births", "exposure", "unweighted_exposure"]  # Fields of the details, and columns of the table.


def coefficients(fit: Record, plain: Estimates) -> Estimates:
    """Give the age-specific rates Garwood's intervals for a Poisson count, and mark those with few births as sparse."""
    woman_years = np.array(RatesDetails.of(fit).unweighted_exposure)
    by_age = (plain.labels["measure"] == RATE).to_numpy()
    traits = replace(
        plain.traits,
        scale=np.where(by_age, Scale.COUNTED, Scale.RATE),
        women=np.where(np.isnan(np.diag(fit.variance)) | (woman_years == 0), np.nan, woman_years),
        sparse=by_age & (plain.point * woman_years < ENOUGH_FOR_A_NORMAL_CURVE),
    )
    return replace(plain, traits=traits)


def table(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the rates with their births and exposure."""
    details = RatesDetails.of(fit)
    return counted_table(coefficients, level, **{name: getattr(details, name) for name in _COUNTS})


def brief(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the estimates, and only the TFR and GFR of a long table."""
    rows = table.drop(columns=_COUNTS)
    return rows if len(rows) <= 12 else rows[rows["measure"] != RATE]
