"""Predicted conceptions by age, averaged over women, with their standard errors and any Monte Carlo error."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.parallel import run_tasks
from birthtiming.inference.scenario import AS_OBSERVED, Scenario
from birthtiming.inference.variance.delta_method import jacobian
from birthtiming.models.birth_process.forecast.convolution import convolve_spells
from birthtiming.models.birth_process.forecast.covariate_paths import CovariatePaths
from birthtiming.models.birth_process.specification import GESTATION, Model
from birthtiming.models.birth_process.spells import ProcessSample
from birthtiming.models.episodes.episode_splitting import Covariates

DRAWS = 8000
BATCHES = 8  # Independent shifts of the quasi-random sequence. Their spread gives the Monte Carlo error.
LATE_INTERVIEW = 1000  # A month that follows a woman born in month 1 through her whole life.
_MOST_EXACT_ROWS = 2000  # Distinct rows of covariates. With more, simulation is far quicker.
USUAL_AGES = (20, 25, 30, 35, 40)
Result = TypeVar("Result")


@dataclass(frozen=True)
class ForecastRun:
    """The result of one run of a forecast."""

    by_path: np.ndarray  # (paths, transitions, ages): the probability of that conception before that birthday.
    reached: np.ndarray  # (transitions, ages): its mean over the women followed to each age.
    spell_months: np.ndarray  # By transition: the mean spell length, among those who conceive before the last age.

    def to_parities(self, transitions: int) -> np.ndarray:
        """Compute the share at each parity, with shape (transitions + 1, ages)."""
        return to_parity_shares(self.reached[:transitions])


def to_parity_shares(reached: np.ndarray) -> np.ndarray:
    """Convert shares with at least 1, 2, 3 to shares with 0, 1, 2, 3 or more, along the last axis but one."""
    return -np.diff(reached, axis=-2, prepend=1, append=0)


class Forecast:
    """A prediction of women's conceptions by age: by convolution where the model allows, or by quasi-Monte Carlo.

    Runs with the same batch number have common random numbers, so differences between them are precise.
    """

    def __init__(
        self,
        covariates: Covariates,
        model: Model,
        women: np.ndarray,
        weight: np.ndarray,
        until: np.ndarray,
        ages: Sequence[int],
        draws: int = DRAWS,
        seed: int = 0,
    ) -> None:
        """Follow woman `women[k]` up to the century-month code `until[k]`. Ages that nobody reaches are left out."""
        if list(model.formulas) != list(range(1, len(model.formulas) + 1)):
            raise InputError("Predictions need all transitions together. Fit without --separately (joint=True).")
        if min(ages, default=0) <= model.start_age:
            raise InputError(f"ages: give one or more whole ages above the starting age, {model.start_age}.")
        oldest = (until - covariates.get_months("born", women)) // 12
        self.ages = np.array([age for age in sorted(set(ages)) if age <= oldest.max()], dtype=np.intp)
        if not len(self.ages):
            raise covariates.sample.make_error(f"no woman is observed to age {min(ages)}")
        self.members = np.flatnonzero(oldest >= self.ages[0])
        last = np.searchsorted(self.ages, oldest[self.members], side="right") - 1
        self.followed = last[:, None] >= np.arange(len(self.ages))  # (members, ages)
        months = 12 * (self.ages - model.start_age)
        self.horizons = months - 0.5  # Her birthday's month belongs to the next year of age.
        self.model, self.paths = model, CovariatePaths(covariates, model, women[self.members], months[last])
        by_path = np.column_stack(
            [np.bincount(self.paths.path, weight[self.members] * column) for column in self.followed.T]
        )
        self.shares = by_path / by_path.sum(axis=0)  # (paths, ages)
        self.draws = np.ceil(self.shares.max(axis=1) * draws / BATCHES).astype(np.intp)
        self.as_observed = self.build_matrices(AS_OBSERVED)
        dependent_spells = model.deepest_lag or model.age_clock or covariates.has_time_varying(model.list_variables())
        self.exact = not dependent_spells and len(self.paths.episodes.frame) <= _MOST_EXACT_ROWS
        # Steps of the Kronecker sequence whose points fill the first two transitions' square most evenly.
        steps = np.concatenate([[0.7548776662466927, 0.5698402909980532], np.sqrt(np.arange(2, 40)) % 1])
        steps = steps[steps > 0][: len(model.formulas)]
        shifts = np.random.default_rng(seed).random((BATCHES, len(steps)))
        self.lattices = [np.array([shift, steps]) for shift in shifts]

    @classmethod
    def from_sample(
        cls, lives: ProcessSample, model: Model, ages: Sequence[int], draws: int = DRAWS, seed: int = 0
    ) -> Self:
        """Build the forecast of a fit's women, each for as long as she was observed."""
        design = lives.design
        return cls(lives.covariates, model, design.rows, design.weight, lives.observed_until, ages, draws, seed)

    def build_matrices(self, scenario: Scenario) -> list[np.ndarray]:
        """Build each transition's design matrix under a scenario."""
        return self.paths.build_matrices(scenario)

    def run_batches(self, run: Callable[[int], Result], threads: int = 1) -> list[Result]:
        """Call `run(batch)` for each batch. An exact forecast needs one call, as its batches are all the same."""
        return [run(0)] * BATCHES if self.exact else run_tasks(run, range(BATCHES), threads)

    def run(
        self, point: np.ndarray, batch: int, matrices: Sequence[np.ndarray] | None = None, lengths: bool = False
    ) -> ForecastRun:
        """Run one batch under the coefficients `point`. `spell_months` is computed only with `lengths`."""
        matrices = matrices or self.as_observed
        if self.exact:
            by_row, waited = convolve_spells(
                self.paths.compute_hazards(point, matrices), self.horizons, self.model.pause, lengths
            )
            by_path, waited = by_row[self.paths.episodes.row], waited[self.paths.episodes.row, :, -1]
        else:
            runs = [
                (share, *simulator.compute_expectations(self.draws, self.horizons, self.lattices[batch]))
                for share, simulator in self.paths.build_simulators(point, matrices)
            ]
            by_path = np.sum([share * reached for share, reached, _ in runs], axis=0)
            waited = np.sum([share * months for share, _, months in runs], axis=0)
        reached = np.einsum("pa,pja->ja", self.shares, by_path)
        months = self.shares[:, -1] @ waited / np.maximum(reached[: waited.shape[1], -1], 1e-300)
        return ForecastRun(by_path, reached, months if lengths else np.full(len(months), np.nan))


def summarise_forecast(
    forecast: Forecast,
    summary: Callable[[np.ndarray, int], np.ndarray],
    coefficients: Estimates,
    labels: pd.DataFrame,
    scale: Scale = Scale.LINEAR,
    threads: int = 1,
) -> Estimates:
    """Average `summary(point, batch)` over the batches, with the Jacobian of the first for the delta method."""
    point = coefficients.point
    batches = np.column_stack(forecast.run_batches(lambda batch: np.ravel(summary(point, batch)), threads))
    slopes = jacobian(lambda moved: summary(moved, 0), point, coefficients.covariance_matrix, threads)
    values = batches.mean(axis=1)
    return coefficients.apply_jacobian(
        labels, values.clip(0, 1) if scale == Scale.LOGIT else values, slopes, scale, batches
    )


def select_ages_reached(histories: Histories, ages: Iterable[int]) -> list[int]:
    """Select the ages to which at least a tenth of the women are observed. A handful would make a poor test."""
    observed = (histories.numbers("interviewed") - GESTATION - histories.numbers("born")) // 12
    return [age for age in ages if np.count_nonzero(observed >= age) >= max(len(observed) / 10, 1)]
