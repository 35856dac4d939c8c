"""An information criterion that holds under a survey's design."""

import numpy as np

from birthtiming.models.base.fit_data import Record


def design_aic(fit: Record) -> float:
    """Lumley and Scott's (2015): -2 log L + 2 trace(I V), with I the information and V the design's covariance.

    The trace counts each coefficient at its design effect, so with no design this is Akaike's. Lower is better. It
    compares only fits of the same women, and needs a regular maximum.
    """
    assert fit.log_likelihood is not None
    free = np.setdiff1d(np.arange(len(fit.keys)), fit.held)
    errors = np.sqrt(np.diag(fit.simple_variance)[free])
    simple, design = (
        each[np.ix_(free, free)] / errors / errors[:, None] for each in (fit.simple_variance, fit.variance)
    )
    return -2 * fit.log_likelihood + 2 * float(np.trace(np.linalg.solve(simple, design)))
