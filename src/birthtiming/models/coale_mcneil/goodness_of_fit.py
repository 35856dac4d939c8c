"""Chi-square tests of fit and homogeneity, with each single-year cohort a multinomial over ages at first birth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.hypothesis_tests import NO_STD_ERRORS, Test, decline_test, pearson_test, pool_sparse_cells
from birthtiming.inference.mle.formulas import find_distinct_rows
from birthtiming.inference.variance.delta_method import jacobian
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.subfits import make_mismatch_error
from birthtiming.models.coale_mcneil.likelihood import FirstBirthLikelihood
from birthtiming.models.coale_mcneil.saved_state import CoaleMcNeilDetails
from birthtiming.models.coale_mcneil.schedule import compute_parameters, schedule_cdf

_LEAST_EXPECTED = 5


def rebuild_likelihood(fit: Record, histories: Histories) -> FirstBirthLikelihood:
    """Rebuild a fit's likelihood from its histories."""
    women = FirstBirthLikelihood(histories, CoaleMcNeilDetails.from_fit(fit).formulas)
    if tuple(women.keys) != fit.keys:
        raise make_mismatch_error(histories, "its covariates have other categories")
    return women


@dataclass(frozen=True)
class _Multinomials:
    """Women in groups of one cohort and one covariate pattern. The last outcome is "no birth yet"."""

    women: FirstBirthLikelihood
    group: np.ndarray  # By woman.
    age: np.ndarray  # By group: the completed age at the interview.
    pattern: np.ndarray  # By group: its row of covariates.
    outcome: np.ndarray  # By woman: her age at first birth, or the last outcome.

    @classmethod
    def from_fit(cls, fit: Record, histories: Histories) -> "_Multinomials":
        women = rebuild_likelihood(fit, histories)
        group, example = find_distinct_rows([women.interview_age, women.pattern], len(women.pattern))
        outcome = np.where(women.birth_age < 0, women.interview_age.max(), women.birth_age)
        return cls(women, group, women.interview_age[example], women.pattern[example], outcome)

    def to_probabilities(self, by_exact_age: np.ndarray) -> np.ndarray:
        """Compute the probabilities as (groups, outcomes), from the share who are mothers by each exact age from 0."""
        reached = np.take_along_axis(by_exact_age, np.minimum(np.arange(self.age.max() + 1), self.age[:, None]), axis=1)
        if self.women.mothers_only:
            reached = reached / np.where(reached[:, -1:] > 0, reached[:, -1:], np.nan)
        return np.column_stack([np.diff(reached), 1 - reached[:, -1]])

    def predict_outcomes(self, point: np.ndarray) -> np.ndarray:
        mean, sd, proportion = (
            each[self.pattern, None] for each in compute_parameters(self.women.matrix, self.women.keys, point)
        )
        by_exact_age = proportion * schedule_cdf(np.arange(self.age.max() + 1), mean, sd)
        by_exact_age[:, 0] = 0
        return self.to_probabilities(by_exact_age)

    def run_test(
        self, probabilities: np.ndarray, slopes: np.ndarray, influence: np.ndarray, estimated: int | None
    ) -> Test:
        """Make Pearson's test with the design's correction, after pooling sparse cells.

        The Jacobian (groups, outcomes, parameters) and the parameters' influence function (women, parameters) allow for
        estimation. `estimated` counts the parameters, and is None for a schedule of any shape.
        """
        if np.isnan(probabilities).any():
            return decline_test("the schedule has no births by the age of the youngest mothers")
        design = self.women.design
        size = np.bincount(self.group, design.weight)
        blocks, expected, observed, own = [], [], [], []
        for age in np.unique(self.age):
            groups = np.flatnonzero(self.age == age)
            counts = size[groups] @ probabilities[groups]
            labels = pool_sparse_cells(counts, _LEAST_EXPECTED)
            pooling = np.eye(labels.max() + 1)[labels]
            members = np.flatnonzero(self.women.interview_age == age)
            indicator = pooling[self.outcome[members]]
            own.append((members, indicator - (probabilities @ pooling)[self.group[members]]))
            expected.append(counts @ pooling)
            observed.append(design.weight[members] @ indicator)
            blocks.append(np.einsum("g,gop->po", size[groups], slopes[groups]) @ pooling)
        residual, start = -influence @ np.hstack(blocks), 0
        for members, values in own:
            residual[members, start : start + values.shape[1]] += values
            start += values.shape[1]
        if estimated is None:  # A free schedule has as many parameters as the cohort with the most cells.
            estimated = max(map(len, expected)) - 1
        df = start - len(own) - estimated
        if df < 1:
            return decline_test("the cohorts are too small to fill enough cells")
        return pearson_test(np.concatenate(observed), np.concatenate(expected), InfluenceFunction(design, residual), df)


def assess_fit(fit: Record, histories: Histories) -> Test:
    """Test the fitted schedule against each cohort's ages at first birth."""
    if not fit.converged or not np.isfinite(fit.simple_variance).all():
        return NO_STD_ERRORS
    cells = _Multinomials.from_fit(fit, histories)
    probabilities = cells.predict_outcomes(fit.values)
    derivatives = jacobian(cells.predict_outcomes, fit.values, fit.simple_variance).reshape(*probabilities.shape, -1)
    influence = cells.women.scores(fit.values).transform(fit.simple_variance).expand_cells()
    return cells.run_test(probabilities, derivatives, influence, len(fit.values) - len(fit.held))


def assess_homogeneity(fit: Record, histories: Histories) -> Test:
    """Test that the cohorts share one schedule, of any shape. That schedule is the pooled life table."""
    cells = _Multinomials.from_fit(fit, histories)
    women, ages = cells.women, np.arange(cells.age.max())
    born_at = women.birth_age[:, None] == ages
    at_risk = ages < women.interview_age[:, None]
    if women.mothers_only:
        # Under right truncation the hazard is in reverse time: a birth at this age, given one by it.
        at_risk &= women.birth_age[:, None] <= ages
    else:
        at_risk &= (women.birth_age[:, None] >= ages) | (women.birth_age[:, None] < 0)
    exposure = np.maximum(women.design.weight @ at_risk, 1e-300)
    hazard = women.design.weight @ born_at / exposure
    influence = (born_at - hazard * at_risk) / exposure

    def predict_outcomes(hazard: np.ndarray) -> np.ndarray:
        if women.mothers_only:
            by_exact_age = np.append(np.cumprod(1 - hazard[::-1])[::-1], 1)
        else:
            by_exact_age = np.append(0, 1 - np.cumprod(1 - hazard))
        return cells.to_probabilities(np.tile(by_exact_age, (len(cells.age), 1)))

    if len(np.unique(cells.age)) < 2:
        return decline_test("the women are of one single-year cohort")
    pooled = predict_outcomes(hazard)
    variance = np.diag((hazard * (1 - hazard)).clip(0) / exposure)
    derivatives = jacobian(predict_outcomes, hazard, variance).reshape(*pooled.shape, -1)
    return cells.run_test(pooled, derivatives, influence, None)


def tabulate_schedules(fit: Record, histories: Histories) -> pd.DataFrame:
    """Tabulate observed and fitted shares with a first birth at each age, among the women who have completed it."""
    cells = _Multinomials.from_fit(fit, histories)
    women, ages = cells.women, np.arange(cells.age.max())
    size = np.bincount(cells.group, women.design.weight)
    completed = size @ (ages < cells.age[:, None])
    observed = women.birth_age[:, None] == ages
    share = women.design.weight @ observed / completed
    residual = (observed - share * (ages < women.interview_age[:, None])) / completed
    std_errors = np.sqrt(np.diag(InfluenceFunction(women.design, residual).covariance()).clip(0))
    fitted = size @ cells.predict_outcomes(fit.values)[:, :-1] / completed
    return pd.DataFrame({"age": ages, "observed": share, "std_error": std_errors, "fitted": fitted}).iloc[12:]
