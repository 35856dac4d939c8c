"""The noise in a mean over batches of simulated draws."""

import numpy as np
from numpy.typing import ArrayLike


def monte_carlo_error(batches: ArrayLike) -> np.ndarray:
    """The first axis is the batch. Batches that are all the same give exactly 0."""
    values = np.asarray(batches)
    return (values - values[0]).std(axis=0, ddof=1) / np.sqrt(len(values))
