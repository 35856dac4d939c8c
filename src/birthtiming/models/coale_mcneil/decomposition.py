"""The decomposition of the change between two cohorts into composition (their covariates) and coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.combine import sum_estimates
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.coale_mcneil.goodness_of_fit import rebuild_likelihood
from birthtiming.models.coale_mcneil.likelihood import FirstBirthLikelihood
from birthtiming.models.coale_mcneil.schedule import compute_parameters, schedule_cdf

MEAN_AGE, LATE_BIRTHS, CHILDLESS = "mean age at first birth", "share of first births at 25-34", "share childless"
_OLDER, _YOUNGER = "older cohort", "younger cohort"
_NEW_WOMEN, _NEW_COEFFICIENTS = "younger women, older coefficients", "older women, younger coefficients"
# Women or coefficients may be changed first. Either order adds up to the change, and each part is their mean.
_PARTS: dict[str, dict[str, float]] = {
    _OLDER: {_OLDER: 1},
    _YOUNGER: {_YOUNGER: 1},
    "change": {_YOUNGER: 1, _OLDER: -1},
    "from composition": {_NEW_WOMEN: 0.5, _OLDER: -0.5, _YOUNGER: 0.5, _NEW_COEFFICIENTS: -0.5},
    "from coefficients": {_NEW_COEFFICIENTS: 0.5, _OLDER: -0.5, _YOUNGER: 0.5, _NEW_WOMEN: -0.5},
}


@dataclass(frozen=True, eq=False)
class FittedCohort:
    """A single fit, and the histories that it was made from."""

    fit: Record
    histories: Histories

    @cached_property
    def women(self) -> FirstBirthLikelihood:
        return rebuild_likelihood(self.fit, self.histories)

    @cached_property
    def coefficients(self) -> Estimates:
        return Subfit(self.fit, {}, {}, self.histories).coefficients


def decompose_change(older: FittedCohort, younger: FittedCohort) -> Estimates:
    """Decompose the change between two cohorts of one survey, by `part` and `measure`.

    The standard errors allow for the sampling of each cohort's composition, as well as of its coefficients.
    """
    if older.fit.keys != younger.fit.keys:
        raise InputError("The two cohorts' fits have different coefficients. Fit both with the same formulas.")
    cases = {
        _OLDER: _predict_outcomes(older.women, older.coefficients),
        _NEW_WOMEN: _predict_outcomes(younger.women, older.coefficients),
        _NEW_COEFFICIENTS: _predict_outcomes(older.women, younger.coefficients),
        _YOUNGER: _predict_outcomes(younger.women, younger.coefficients),
    }
    parts = {name: sum_estimates(cases, weights) for name, weights in _PARTS.items()}
    found = Estimates.stack(parts, "part", same_survey=True)
    return found.select(measure=[MEAN_AGE, LATE_BIRTHS]) if older.women.mothers_only else found


def _predict_outcomes(women: FirstBirthLikelihood, coefficients: Estimates) -> Estimates:
    """Predict the mean age, the share of late births and the share childless, for these women and coefficients."""
    design, measures = women.design, [MEAN_AGE, LATE_BIRTHS, CHILDLESS]
    shares = np.bincount(women.pattern, design.weight) / design.n_women

    def evaluate_patterns(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Compute the values, and a woman's weight in their average, each as (measures, covariate patterns)."""
        mean, sd, proportion = compute_parameters(women.matrix, women.keys, point)
        late = schedule_cdf(35, mean, sd) - schedule_cdf(25, mean, sd)
        as_mother = proportion / (shares @ proportion)
        return np.array([mean, late, 1 - proportion]), np.array([as_mother, as_mother, np.ones(len(shares))])

    def average_outcomes(point: np.ndarray) -> np.ndarray:
        values, counts = evaluate_patterns(point)
        return (values * counts) @ shares

    from_coefficients = coefficients.delta_method(average_outcomes, make_grid(measure=measures))
    # These residuals average zero, and add only the error that comes from which women were sampled.
    values, counts = evaluate_patterns(coefficients.point)
    residuals = counts * (values - from_coefficients.point[:, None])
    from_composition = Estimates.from_means(design, dict(zip(measures, residuals[:, women.pattern], strict=True)))
    return sum_estimates({"coefficients": from_coefficients, "mix": from_composition}, {"coefficients": 1, "mix": 1})
