"""Predicted conceptions by age, averaged over women, with their estimation error and any Monte Carlo error."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.parallel import run_all
from birthtiming.inference.scenario import AS_OBSERVED, Scenario
from birthtiming.inference.variance.delta_method import jacobian
from birthtiming.models.birth_process.episodes.episode_splitting import Covariates
from birthtiming.models.birth_process.episodes.spells import Lives
from birthtiming.models.birth_process.forecast.convolution import convolved
from birthtiming.models.birth_process.forecast.covariate_paths import Paths
from birthtiming.models.birth_process.specification import GESTATION, Model

DRAWS = 8000
BATCHES = 8
LATE_INTERVIEW = 1000  # A month that follows a woman born in month 1 through her whole life.
_MOST_EXACT_ROWS = 2000  # Distinct rows of covariates. With more, simulation is far quicker.
USUAL_AGES = (20, 25, 30, 35, 40)
Result = TypeVar("Result")


@dataclass(frozen=True)
class Outcome:
    by_path: np.ndarray  # paths by transitions by ages: the chance of that conception before that birthday
    reached: np.ndarray  # transitions by ages, over the women followed to each age
    spell_months: np.ndarray  # by transition, among those who conceive before the last age

    def parities(self, transitions: int) -> np.ndarray:
        return exact_parities(self.reached[:transitions])


def exact_parities(reached: np.ndarray) -> np.ndarray:
    """From "at least 1, 2, 3" along the last axis but one to "0, 1, 2, 3 or more"."""
    return -np.diff(reached, axis=-2, prepend=1, append=0)


class Forecast:
    """Exact where the model allows it, and otherwise simulated.

    Every run with the same batch number shares its random numbers, so differences between runs are precise.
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
        """Woman `women[k]` is followed up to month `until[k]`. Ages that nobody reaches are left out."""
        if list(model.formulas) != list(range(1, len(model.formulas) + 1)):
            raise InputError("Predictions need all transitions together. Fit without --separately (joint=True).")
        if min(ages, default=0) <= model.start_age:
            raise InputError(f"ages: give one or more whole ages above the starting age, {model.start_age}.")
        oldest = (until - covariates.months("born", women)) // 12
        self.ages = np.array([age for age in sorted(set(ages)) if age <= oldest.max()], dtype=np.intp)
        if not len(self.ages):
            raise covariates.sample.cannot_fit(f"no woman is observed to age {min(ages)}")
        self.members = np.flatnonzero(oldest >= self.ages[0])
        last = np.searchsorted(self.ages, oldest[self.members], side="right") - 1
        self.followed = last[:, None] >= np.arange(len(self.ages))  # members by ages
        months = 12 * (self.ages - model.start_age)
        self.horizons = months - 0.5  # Her birthday's month belongs to the next year of age.
        self.model, self.paths = model, Paths(covariates, model, women[self.members], months[last])
        by_path = np.column_stack(
            [np.bincount(self.paths.path, weight[self.members] * column) for column in self.followed.T]
        )
        self.shares = by_path / by_path.sum(axis=0)  # paths by ages
        self.draws = np.ceil(self.shares.max(axis=1) * draws / BATCHES).astype(np.intp)
        self.as_observed = self.matrices(AS_OBSERVED)
        independent_spells = not (model.deepest_lag or model.age_clock or covariates.changing(model.variables()))
        self.exact = independent_spells and len(self.paths.pieces.frame) <= _MOST_EXACT_ROWS
        # Steps of the Kronecker sequence whose points fill the first two transitions' square most evenly.
        steps = np.concatenate([[0.7548776662466927, 0.5698402909980532], np.sqrt(np.arange(2, 40)) % 1])
        steps = steps[steps > 0][: len(model.formulas)]
        self.lattices = [
            np.array([shift, steps]) for shift in np.random.default_rng(seed).random((BATCHES, len(steps)))
        ]

    @classmethod
    def of(cls, lives: Lives, model: Model, ages: Sequence[int], draws: int = DRAWS, seed: int = 0) -> "Forecast":
        """For the women of a fit, each for as long as she was observed."""
        return cls(
            lives.covariates, model, lives.design.rows, lives.design.weight, lives.observed_until, ages, draws, seed
        )

    def matrices(self, scenario: Scenario) -> list[np.ndarray]:
        """Each transition's rows of covariates."""
        return self.paths.matrices(scenario)

    def in_batches(self, run: Callable[[int], Result], threads: int = 1) -> list[Result]:
        """What `run(batch)` gives for each batch, which is all the same for an exact forecast."""
        return [run(0)] * BATCHES if self.exact else run_all(run, range(BATCHES), threads)

    def run(
        self, point: np.ndarray, batch: int, matrices: Sequence[np.ndarray] | None = None, lengths: bool = False
    ) -> Outcome:
        """`spell_months` is made only with `lengths`."""
        matrices = matrices or self.as_observed
        if self.exact:
            by_row, waited = convolved(self.paths.hazards(point, matrices), self.horizons, self.model.pause, lengths)
            by_path, waited = by_row[self.paths.pieces.row], waited[self.paths.pieces.row, :, -1]
        else:
            runs = [
                (share, *process.expect(self.draws, self.horizons, self.lattices[batch]))
                for share, process in self.paths.processes(point, matrices)
            ]
            by_path = np.sum([share * reached for share, reached, _ in runs], axis=0)
            waited = np.sum([share * months for share, _, months in runs], axis=0)
        reached = np.einsum("pa,pja->ja", self.shares, by_path)
        months = self.shares[:, -1] @ waited / np.maximum(reached[: waited.shape[1], -1], 1e-300)
        return Outcome(by_path, reached, months if lengths else np.full(len(months), np.nan))


def forecast_estimates(
    forecast: Forecast,
    summary: Callable[[np.ndarray, int], np.ndarray],
    coefficients: Estimates,
    labels: pd.DataFrame,
    scale: Scale = Scale.LINE,
    threads: int = 1,
) -> Estimates:
    """`summary(point, batch)` averaged over the forecast's batches. Its slopes come from the first batch alone."""
    point = coefficients.point
    batches = np.column_stack(forecast.in_batches(lambda batch: np.ravel(summary(point, batch)), threads))
    slopes = jacobian(lambda moved: summary(moved, 0), point, coefficients.variance, threads)
    values = batches.mean(axis=1)
    return coefficients.predicted(labels, values.clip(0, 1) if scale == Scale.SHARE else values, slopes, scale, batches)


def ages_reached(histories: Histories, ages: Iterable[int]) -> list[int]:
    """Those to which at least a tenth of the women are observed. A handful would make a poor test."""
    observed = (histories.numbers("interviewed") - GESTATION - histories.numbers("born")) // 12
    return [age for age in ages if np.count_nonzero(observed >= age) >= max(len(observed) / 10, 1)]
