"""Confidence intervals and p-values, each on the scale that suits its estimate."""

from enum import IntEnum

import numpy as np
from scipy.special import betaincinv, expit, gammaincinv, logit, stdtr, stdtrit

from birthtiming import arguments
from birthtiming.errors import InputError

LEVEL = 0.95
_AS_GOOD_AS_NORMAL = 1e12


class Scale(IntEnum):
    LINE = 0  # Plus or minus t errors.
    RATE = 1  # The same, stopped at 0.
    SHARE = 2  # A model's probability: on the logit scale.
    PROPORTION = 3  # An observed one: Korn and Graubard's.
    COUNTED = 4  # Births over woman-years: the same idea, with Poisson's distribution.


def checked_level(level: object) -> float:
    found = arguments.number("level", level)
    if not 0 < found < 1:
        raise InputError(f"level: {found:g} is not between 0 and 1. Write 95% as 0.95.")
    return found


def critical(level: float, df: np.ndarray | float) -> np.ndarray:
    distinct, which = np.unique(np.minimum(df, _AS_GOOD_AS_NORMAL), return_inverse=True)
    return stdtrit(distinct, (1 + level) / 2)[which]


def p_values(values: np.ndarray, errors: np.ndarray, df: np.ndarray) -> np.ndarray:
    """Two-sided, of the hypothesis that each is zero."""
    ratio = np.divide(values, errors, out=np.full(len(values), np.nan), where=errors > 0)
    return 2 * stdtr(np.minimum(df, _AS_GOOD_AS_NORMAL), -np.abs(ratio))


def bounds(
    values: np.ndarray, errors: np.ndarray, scale: np.ndarray, df: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """For all but observed proportions and rates."""
    margin = critical(level, df) * errors
    low, high = values - margin, values + margin
    low = np.where(scale == Scale.LINE, low, np.maximum(low, 0))
    high = np.where(scale >= Scale.SHARE, np.minimum(high, 1), high)
    inside = (scale == Scale.SHARE) & (values > 0) & (values < 1)
    share = values[inside]
    on_logits = margin[inside] / (share * (1 - share))
    low[inside], high[inside] = expit(logit(share) - on_logits), expit(logit(share) + on_logits)
    return low, high


def effective_size(shares: np.ndarray, variances: np.ndarray, women: np.ndarray) -> np.ndarray:
    """The simple random sample that would give this variance, and no more than the women that there are."""
    size = np.divide(shares * (1 - shares), variances, out=np.full(len(shares), np.inf), where=variances > 1e-24)
    return np.where(np.isnan(variances), np.nan, np.minimum(size, women))


def korn_graubard(shares: np.ndarray, size: np.ndarray, women: np.ndarray, df: np.ndarray, level: float) -> np.ndarray:
    """The lower end of Clopper and Pearson's interval for the effective `size`, shrunk for the design's df.

    The upper end is 1 minus that of the other outcome. The interval stays inside [0, 1], and has width where no
    woman, or every woman, had the event.
    """
    size = size * _shrinkage(women, df, level)
    events, others, tail = size * shares, size * (1 - shares), (1 - level) / 2
    low = np.where(events > 0, betaincinv(events, others + 1, tail), 0)
    return np.where(np.isnan(events), np.nan, low)


def poisson_bounds(
    rates: np.ndarray, variances: np.ndarray, woman_years: np.ndarray, df: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Garwood's exact interval, for the exposure that would give this variance, and no more than the sample has.

    It is skewed where births are few, and has width where there is none.
    """
    size = np.divide(rates, variances, out=np.full(len(rates), np.inf), where=variances > 1e-24)
    size = np.minimum(size, woman_years) * _shrinkage(np.nan_to_num(woman_years), df, level)
    births, tail = size * rates, (1 - level) / 2
    low = np.where(births == 0, 0, gammaincinv(births, tail) / size)
    return low, gammaincinv(births + 1, 1 - tail) / size


def _shrinkage(women: np.ndarray, df: np.ndarray, level: float) -> np.ndarray:
    """Korn and Graubard's, of an effective size whose variance has few degrees of freedom."""
    simple_df = np.maximum(women - 1, 1)
    return (critical(level, simple_df) / critical(level, np.minimum(df, simple_df))) ** 2
