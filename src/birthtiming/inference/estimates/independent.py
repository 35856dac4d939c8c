"""Estimates that come with no sample, such as those that a paper prints."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from birthtiming.inference.estimates.covariance_blocks import Source
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.metadata import Traits


def independent(labels: pd.DataFrame, values: ArrayLike, errors: ArrayLike) -> Estimates:
    """Uncorrelated estimates, with one standard error each or one for all. An error of zero means an exact value."""
    point = np.asarray(values, dtype=float)
    covariance = np.diag(np.broadcast_to(np.asarray(errors, dtype=float), point.shape) ** 2)
    return Estimates.of(labels, point, Source(covariance, covariance), Traits.alike(len(point), np.inf))
