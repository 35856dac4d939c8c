"""From the tally of births and exposure to the counts of a rate regression."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from birthtiming.histories.all_women_factors import find_shared_factor
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import FACTOR, Histories, is_factor
from birthtiming.histories.validation.quality_flags import EVER_MARRIED_ONLY
from birthtiming.inference.mle.formulas import find_distinct_rows, select_covariates
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import RATE, RateLayout
from birthtiming.models.poisson_regression.likelihood import Counts
from birthtiming.models.poisson_regression.terms import PERIOD, Baseline, label_periods

AGE_GROUP = "age_group"
BASELINE = Baseline(AGE_GROUP, "year")
_CELLS_AT_ONCE = 200_000  # Of a tally by woman, most of which are empty.


def list_age_labels(layout: RateLayout) -> list[str]:
    """Label the layout's age groups, as a table of rates does."""
    return [row.label for row in layout.rows if row.measure == RATE]


def count_births(histories: Histories, layout: RateLayout, columns: Sequence[str]) -> tuple[RateSample, Counts]:
    """Select the women who have these covariates, and count each one's births and woman-years by period and age."""
    sample = Sample(histories if layout.marital else _use_own_factor(histories, columns))
    covariates = select_covariates(sample, columns)
    women = RateSample.from_sample(sample, layout)
    woman, period, age, births, exposure = _list_rows(women)
    if not births.any():
        raise sample.make_error(
            f"no birth is seen in {layout.window.in_words}", "Choose a wider group of women, or a longer period"
        )
    covariates = covariates.iloc[women.design.rows]
    pattern, _ = find_distinct_rows([covariates[name] for name in covariates], len(covariates))
    cell, example = find_distinct_rows([pattern[woman], period, age], len(woman))
    cells = covariates.iloc[woman[example]].reset_index(drop=True)
    cells[AGE_GROUP] = pd.Categorical.from_codes(age[example], pd.Index(list_age_labels(layout)))
    if layout.each is not None:
        cells[PERIOD] = label_periods(layout.periods, period[example])
    return women, Counts(women.design, cells, woman, cell, births, exposure)


def _use_own_factor(histories: Histories, columns: Sequence[str]) -> Histories:
    """Give an ever-married sample the all-women factors of its covariates' classes, which must have their own."""
    if not (histories.is_marked(EVER_MARRIED_ONLY) and histories.has_data(FACTOR)):
        return histories  # It needs none, or is refused as it is counted.
    if (factor := find_shared_factor(histories, columns)) is None:
        offered = [
            name.removeprefix(f"{FACTOR}_") for name in histories.frame.columns if is_factor(name) and name != FACTOR
        ]
        raise Sample(histories).make_error(
            f"the survey sampled ever-married women, and has no all-women factor by {' and '.join(columns)}",
            f"Give --marital{', or one of these covariates alone: ' * bool(offered)}{', '.join(offered)}",
        )
    return histories.add_columns({FACTOR: factor})


def _list_rows(women: RateSample) -> list[np.ndarray]:
    """List the woman, period, age group, births and woman-years of each cell of the tally that has exposure."""
    layout, parts = women.layout, []
    step = max(_CELLS_AT_ONCE // (len(layout.periods) * len(layout.age_groups)), 1)
    for first in range(0, women.design.n_women, step):
        tally = women.tally_each(slice(first, first + step))
        at = woman, period, age = np.nonzero(tally.woman_years[..., :-1])  # The last group holds all other ages.
        parts.append((first + woman, period, age, tally.births[at], tally.woman_years[at]))
    return [np.concatenate(column) for column in zip(*parts, strict=True)]
