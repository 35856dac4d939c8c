"""The QS schedule with another upper age, in plain NumPy: the smooth clamp, and the five conditions solved as such."""

import numpy as np


def smooth_clamp(last_age, peak, half):
    def s(x):
        return 0.25 * np.logaddexp(0, x / 0.25)

    b, d = last_age - peak, half - peak
    return peak + b + s(4 * d / 3 - b) - s(b - 4 * d)


def quadratic_spline(level, alpha, peak, half, last_age, ages):
    beta = smooth_clamp(last_age, peak, half)
    second = alpha + min(0.75, 0.25 + 0.025 * (peak - alpha)) * (peak - alpha)
    knots = np.array([alpha, second, peak, (peak + half) / 2, (half + beta) / 2])
    past = np.maximum(np.array([peak, half, beta])[:, None] - knots, 0)
    theta = np.linalg.solve(np.vstack([past**2, past[[0, 2]]]), [1, 0.5, 0, 0, 0])
    return np.where(ages < beta, level * np.maximum(ages[:, None] - knots, 0) ** 2 @ theta, 0)


def schedule(predictors, ages):
    """From equation 3's four predictors, and the upper age."""
    level, alpha, to_peak, to_half, last_age = predictors
    peak = alpha + 1 + 20 / (1 + np.exp(to_peak))
    return quadratic_spline(level / 100, alpha, peak, peak + 1 + 20 / (1 + np.exp(to_half)), last_age, ages)


def table_b1_schedule(coefficients, year, ages):
    """Table B1's twelve coefficients, and the upper age."""
    t = (year - 1958) / 10
    powers = [1, t, t * t]
    level = coefficients[:5] @ [*powers, max(t - 1.2, 0) ** 2, max(t - 2.7, 0) ** 2]
    shape = [coefficients[5], coefficients[6:9] @ powers, coefficients[9:12] @ powers, coefficients[12]]
    return schedule([level, *shape], ages)
