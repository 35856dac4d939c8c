"""The confidence intervals and the table of direct rates, which predict nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.small_samples import MIN_EVENTS_FOR_NORMAL
from birthtiming.models.base.direct_measures import reject_prediction, tabulate_with_counts
from birthtiming.models.base.fit_data import Record
from birthtiming.models.exposure.periods_and_ages import ALL_ORDERS, GFR, RATE
from birthtiming.models.rates.saved_state import RatesDetails

predict = tabulate_predictions = reject_prediction
_COUNTS = ["births", "exposure", "unweighted_exposure"]  # Fields of the details, and columns of the table.


def label_coefficients(fit: Record, plain: Estimates) -> Estimates:
    """Give the age-specific rates Garwood's intervals for a Poisson count, and mark those with few births as sparse."""
    woman_years = np.array(RatesDetails.from_fit(fit).unweighted_exposure)
    by_age = (plain.labels["measure"] == RATE).to_numpy()
    traits = replace(
        plain.metadata,
        scale=np.where(by_age, Scale.POISSON, Scale.NON_NEGATIVE),
        sample_size=np.where(np.isnan(np.diag(fit.variance)) | (woman_years == 0), np.nan, woman_years),
        sparse=by_age & (plain.point * woman_years < MIN_EVENTS_FOR_NORMAL),
    )
    return replace(plain, metadata=traits)


def tabulate(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the rates with their births and exposure."""
    details = RatesDetails.from_fit(fit)
    table = tabulate_with_counts(coefficients, level, **{name: getattr(details, name) for name in _COUNTS})
    if details.layout.orders:  # It goes before the status, so that the other columns keep their places.
        table.insert(len(table.columns) - 2, "order", table.pop("order"))
    return table


def abridge(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the estimates, and of a long table only the summary rows. A single order keeps its TFR and mean age."""
    rows = table.drop(columns=_COUNTS)
    if "order" in rows:
        rows.insert(1, "order", rows.pop("order"))
        rows = rows[(rows["order"] == ALL_ORDERS) | (rows["measure"] != GFR)]
    return rows if len(rows) <= 12 else rows[rows["measure"] != RATE]
