"""Confidence intervals and p-values: Wald, logit, Korn-Graubard for proportions, and Garwood for rates.

Arrays have one element for each estimate. `df` is the design's degrees of freedom, and may be infinite.
"""

from enum import IntEnum

import numpy as np
from scipy.special import betaincinv, expit, gammaincinv, logit, stdtr, stdtrit

from birthtiming import arguments
from birthtiming.errors import InputError

LEVEL = 0.95
_NORMAL_DF = 1e12  # Degrees of freedom that stand in for infinity.


class Scale(IntEnum):
    """The kind of confidence interval that an estimate gets."""

    LINEAR = 0  # The estimate plus or minus t standard errors. Only these estimates get a p-value.
    NON_NEGATIVE = 1  # The same, cut off at 0.
    LOGIT = 2  # For a model's probability: symmetric on the logit scale.
    BINOMIAL = 3  # For an observed proportion: Korn and Graubard's interval.
    POISSON = 4  # For births over woman-years: Garwood's interval.


def check_level(level: object) -> float:
    """Check that a confidence level lies strictly between 0 and 1."""
    found = arguments.check_number("level", level)
    if not 0 < found < 1:
        raise InputError(f"level: {found:g} is not between 0 and 1. Write 95% as 0.95.")
    return found


def critical_value(level: float, df: np.ndarray | float) -> np.ndarray:
    """Compute the two-sided critical value of Student's t."""
    distinct, which = np.unique(np.minimum(df, _NORMAL_DF), return_inverse=True)
    return stdtrit(distinct, (1 + level) / 2)[which]


def p_values(values: np.ndarray, std_errors: np.ndarray, df: np.ndarray) -> np.ndarray:
    """Compute two-sided t-test p-values for the hypothesis that each value is zero."""
    ratio = np.divide(values, std_errors, out=np.full(len(values), np.nan), where=std_errors > 0)
    return 2 * stdtr(np.minimum(df, _NORMAL_DF), -np.abs(ratio))


def wald_interval(
    values: np.ndarray, std_errors: np.ndarray, scale: np.ndarray, df: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Compute Wald intervals, on the linear or the logit scale, cut off at the limits of each estimate's range.

    Observed proportions and rates need `korn_graubard_low` and `garwood_interval` instead.
    """
    margin = critical_value(level, df) * std_errors
    low, high = values - margin, values + margin
    low = np.where(scale == Scale.LINEAR, low, np.maximum(low, 0))
    high = np.where(scale >= Scale.LOGIT, np.minimum(high, 1), high)
    inside = (scale == Scale.LOGIT) & (values > 0) & (values < 1)
    share = values[inside]
    on_logits = margin[inside] / (share * (1 - share))
    low[inside], high[inside] = expit(logit(share) - on_logits), expit(logit(share) + on_logits)
    return low, high


def effective_size(shares: np.ndarray, variances: np.ndarray, women: np.ndarray) -> np.ndarray:
    """Compute p (1 - p) / variance, the size of a simple random sample that is as precise, capped at `women`."""
    size = np.divide(shares * (1 - shares), variances, out=np.full(len(shares), np.inf), where=variances > 1e-24)
    return np.where(np.isnan(variances), np.nan, np.minimum(size, women))


def korn_graubard_low(
    shares: np.ndarray, size: np.ndarray, women: np.ndarray, df: np.ndarray, level: float
) -> np.ndarray:
    """Compute the lower limit of Korn and Graubard's interval for a proportion.

    That is the Clopper-Pearson interval for the effective sample `size`, shrunk for the design's degrees of freedom.
    The upper limit is 1 minus the lower limit for 1 - p. The interval stays inside [0, 1], and has width even where no
    woman, or every woman, had the event.
    """
    size = size * _df_adjustment(women, df, level)
    events, others, tail = size * shares, size * (1 - shares), (1 - level) / 2
    low = np.where(events > 0, betaincinv(events, others + 1, tail), 0)
    return np.where(np.isnan(events), np.nan, low)


def garwood_interval(
    rates: np.ndarray, variances: np.ndarray, woman_years: np.ndarray, df: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Compute Garwood's exact Poisson interval for rates, in births per woman-year.

    It uses the effective exposure, rate / variance, capped at the sample's `woman_years` and shrunk for the design's
    degrees of freedom. It is skewed where births are few, and has width even where there is none.
    """
    size = np.divide(rates, variances, out=np.full(len(rates), np.inf), where=variances > 1e-24)
    size = np.minimum(size, woman_years) * _df_adjustment(np.nan_to_num(woman_years), df, level)
    births, tail = size * rates, (1 - level) / 2
    low = np.where(births == 0, 0, gammaincinv(births, tail) / size)
    return low, gammaincinv(births + 1, 1 - tail) / size


def _df_adjustment(women: np.ndarray, df: np.ndarray, level: float) -> np.ndarray:
    """Compute Korn and Graubard's factor (t(n - 1) / t(df))^2, which shrinks an effective sample size."""
    simple_df = np.maximum(women - 1, 1)
    return (critical_value(level, simple_df) / critical_value(level, np.minimum(df, simple_df))) ** 2
