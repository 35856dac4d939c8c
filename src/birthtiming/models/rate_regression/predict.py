"""A rate regression's predicted total fertility, and the age-specific rates that add up to it.

Total fertility is the sum of the ages' rates, each times its width. The model has one age pattern, so it fills in the
ages that an earlier period did not see.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.models.base.coefficient_tables import keep_scales
from birthtiming.models.base.fit_data import Record
from birthtiming.models.exposure.periods_and_ages import RATE, TFR
from birthtiming.models.poisson_regression import tables
from birthtiming.models.poisson_regression.profiles import Schedules, choose_profiles
from birthtiming.models.rate_regression.counts import AGE_GROUP, list_age_labels
from birthtiming.models.rate_regression.saved_state import RateRegressionDetails

label_coefficients, tabulate, abridge = keep_scales, tables.tabulate, tables.abridge
tabulate_predictions = tables.tabulate_predictions
_MOST_FILLED_IN = 1 / 3  # Of total fertility. Twenty years before a survey of women under 50, it is about a quarter.
_UNSEEN = Flag(Reason.NOT_FITTED, "not given: no woman with these covariates is seen at some age that it needs")


def predict(fit: Record, coefficients: Estimates, data: Any = None, measure: str = TFR) -> Estimates:
    """Predict total fertility, or with the `measure` "rate" the rate of each age."""
    if arguments.check_text("measure", measure) not in (TFR, RATE):
        raise InputError(f"measure: '{measure}' is neither '{TFR}' nor '{RATE}'.")
    details = RateRegressionDetails.from_fit(fit)
    schedules = Schedules.from_fit(fit, coefficients, choose_profiles(details.terms, data, {}))
    rates, ages = schedules.compute_rates(schedules.coefficients.point), list(details.terms.levels[AGE_GROUP])
    if measure == RATE:
        derivatives = (rates[..., None] * schedules.matrix).reshape(rates.size, -1)
        labels = schedules.label_rows(measure=[RATE], ages=ages)
        return schedules.predict(labels, rates.ravel(), derivatives, Scale.NON_NEGATIVE, _UNSEEN)
    width = dict(zip(list_age_labels(details.layout), details.layout.widths, strict=True))
    parts, labels = rates * [width[label] for label in ages], schedules.label_rows(measure=[TFR])
    derivatives = np.einsum("pa,pak->pk", parts, schedules.matrix)
    found = schedules.predict(labels, parts.sum(axis=1), derivatives, Scale.NON_NEGATIVE, _UNSEEN)
    metadata = found.metadata.add_flags([Flag(Reason.PARTIAL, text) for text in details.truncation])
    metadata = metadata.add_row_flags(list(_flag_filled_in(details, schedules.profiles, parts)))
    seen = np.tile(details.ages_seen or (np.nan, np.nan), (len(found), 1))
    return replace(found, metadata=replace(metadata, ages_seen=seen))


def _flag_filled_in(details: RateRegressionDetails, profiles: pd.DataFrame, parts: np.ndarray) -> Iterator[list[Flag]]:
    """Flag each total that lies largely at ages which one of its classes never saw. `parts` is by profile and age."""
    for profile, own in zip(profiles.to_dict("index").values(), parts, strict=True):
        flags = []
        for name, classes in details.seen_by_class.items():
            first, last = classes.get(label := to_text(profile[name]), (0, len(own)))
            if own.sum() > 0 and (share := 1 - own[first : last + 1].sum() / own.sum()) > _MOST_FILLED_IN:
                text = f"partial: the model fills in {share:.0%} of it, at ages that {name} = {label} did not see"
                flags.append(Flag(Reason.PARTIAL, text))
        yield flags
