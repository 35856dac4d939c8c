"""Flags on covariates whose ratios would mislead: those that stand for her age, and those that are her births."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from birthtiming.flags import Flag, Reason
from birthtiming.histories.expressions.selection_bias import rests_on_births
from birthtiming.histories.table import SURVEY, Histories
from birthtiming.inference.small_samples import CoefficientFlag
from birthtiming.models.poisson_regression.estimate import Regression

# The share of a column's variance that lies between single years of age. It is over 0.9 for classes of cohort, and
# about a half for ever having married.
_TIED_TO_AGE = 0.75
_TIED_TO_PARITY = 0.85  # The same share between parities. Classes of parity have all of it there.


def flag_cohorts(regression: Regression, columns: Sequence[str], remedy: str) -> Iterator[CoefficientFlag]:
    """Flag the columns that stand for her cohort, under any name, in a model that controls for age only in classes."""
    women = regression.sample.histories.subsample()
    year = ((women.numbers("interviewed") - women.numbers("born")) // 12).astype(np.intp)
    if SURVEY in women.columns:  # A cohort has another age in each survey.
        year += (year.max() + 1) * pd.factorize(women.frame[SURVEY], use_na_sentinel=False)[0]
    for name in (name for name in columns if name.lower() != SURVEY and women.can_provide(name)):
        column = women.get_column(name, "the formula")
        if _measure_share_between(column, year) > _TIED_TO_AGE and _varies_in_a_survey(women, column):
            text = f"{name} stands for her cohort, so its ratios mix in the ages at which each was seen. {remedy}"
            yield regression.flag_columns(Flag(Reason.UNLIKE_AGES, text), [name])


def _varies_in_a_survey(women: Histories, column: pd.Series) -> bool:
    return SURVEY not in women.columns or bool((column.groupby(women.frame[SURVEY]).nunique() > 1).any())


def _measure_share_between(column: pd.Series, group: np.ndarray) -> float:
    """Compute the adjusted R squared of a column on some groups. Text counts by the positions of its classes."""
    values = column.to_numpy(float, na_value=np.nan) if is_numeric_dtype(column) else pd.factorize(column)[0]
    known = column.notna().to_numpy() & np.isfinite(values)
    values, group = values[known], group[known]
    sizes = np.bincount(group)
    within = values - (np.bincount(group, values) / np.maximum(sizes, 1))[group]
    df = len(values) - np.count_nonzero(sizes)
    return float(1 - within @ within / df / values.var(ddof=1)) if df and np.ptp(values) else 0.0


def flag_outcomes(regression: Regression, columns: Sequence[str], has_a_past: bool) -> Iterator[CoefficientFlag]:
    """Flag every coefficient if a covariate describes the births that are being explained.

    If the model `has_a_past`, as that of a later interval does, an earlier birth is a fair covariate. So only what
    follows her parity at the interview is flagged then, and another column that rests on her births earns a warning.
    """
    sample, women = regression.sample, regression.sample.histories.subsample()
    parity = women.numbers("parity").astype(np.intp)
    for name in filter(women.can_provide, columns):
        from_births = rests_on_births(women, [name.lower()])
        follows_parity = _measure_share_between(women.get_column(name, "the formula"), parity) > _TIED_TO_PARITY
        if follows_parity or (from_births and not has_a_past):
            text = f"{name} describes the births that the model explains, which biases every ratio"
            text += ". For the birth order, name order" * has_a_past
            yield CoefficientFlag(Flag(Reason.BIASED_SAMPLE, text), np.ones(len(regression.names), dtype=bool))
        elif from_births:
            sample.warnings.append(
                f"{name} describes her births. Unless it was settled before each interval began, as her age at the "
                "first birth was, it biases every ratio. If so, remove it"
            )
