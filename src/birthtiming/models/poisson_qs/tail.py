"""How an estimated upper age enters the bands of the rates at the last ages.

Those rates are nil until the upper age passes them, and then grow as its square. A tangent would give too narrow a
band, or none. So their slope in that age is the chord to its upper confidence limit, wherever that is steeper.
"""

from collections.abc import Callable

import numpy as np

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.poisson_qs.surface import LAST_AGE

_ERRORS = 2  # The length of the chord.


def move_with_last_age(covariance: np.ndarray) -> np.ndarray:
    """How far each coefficient moves when the upper age is held a year higher. Nil where that age has no variance."""
    column = np.nan_to_num(covariance[LAST_AGE])
    return column / column[LAST_AGE] if column[LAST_AGE] > 0 else np.zeros(len(column))


def with_chords(
    predict: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], coefficients: Estimates, in_tail: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`predict` gives values, by year and by the elements of `in_tail`, and their slopes in the coefficients."""
    values, slopes = predict(coefficients.point)
    covariance = np.asarray(coefficients.covariance)
    if covariance[LAST_AGE, LAST_AGE] > 0:
        length, move = _ERRORS * np.sqrt(covariance[LAST_AGE, LAST_AGE]), move_with_last_age(covariance)
        chord, tangent = (predict(coefficients.point + length * move)[0] - values) / length, slopes @ move
        slopes[..., LAST_AGE] += np.where(in_tail & (np.abs(chord) > np.abs(tangent)), chord - tangent, 0)
    return values, slopes
