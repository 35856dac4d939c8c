"""Linear combinations of separate sets of estimates, and estimates that are built from known standard errors."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from birthtiming.inference.estimates.covariance_blocks import CovarianceBlock
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.metadata import Metadata

_TERM = "_term"


def sum_estimates(terms: Mapping[str, Estimates], weights: Mapping[str, float]) -> Estimates:
    """Compute a weighted sum of sets of estimates from one survey, matching their rows by label."""
    total = Estimates.stack(terms, _TERM, same_survey=True).contrast(_TERM, weights)
    return replace(total, labels=total.labels.drop(columns=_TERM))


def subtract_estimates(of: Estimates, minus: Estimates) -> Estimates:
    """Subtract one set of estimates from another of the same survey, matching their rows by label."""
    return sum_estimates({"of": of, "minus": minus}, {"of": 1, "minus": -1})


def from_std_errors(labels: pd.DataFrame, values: ArrayLike, std_errors: ArrayLike) -> Estimates:
    """Build uncorrelated estimates that come with no sample, such as those that a paper prints.

    Give one standard error each, or one for all. Zero means that the value is exact.
    """
    point = np.asarray(values, dtype=float)
    covariance = np.diag(np.broadcast_to(np.asarray(std_errors, dtype=float), point.shape) ** 2)
    return Estimates.from_block(
        labels, point, CovarianceBlock(covariance, covariance), Metadata.from_scalars(len(point), np.inf)
    )
