"""Drawing intervals from a curve."""

import numpy as np


def draw_intervals(months: np.ndarray, cumulative: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Whole months to a birth, from a curve that is straight between its points; infinite past its last."""
    by_month = np.interp(np.arange(months[-1] + 1), months, cumulative)
    drawn = np.searchsorted(by_month, rng.random(size), side="right").astype(float)
    return np.where(drawn > months[-1], np.inf, drawn)
