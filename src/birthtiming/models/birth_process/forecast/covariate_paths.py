"""Women's paths of covariates from the starting age on, which can be run under any coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.inference.mle.formulas import find_distinct_rows
from birthtiming.inference.scenario import AS_OBSERVED, Scenario
from birthtiming.models.birth_process._paths import Simulator
from birthtiming.models.birth_process.baseline_hazard import get_baseline
from birthtiming.models.birth_process.specification import Model, find_lags
from birthtiming.models.episodes.episode_splitting import IN_UNION, Covariates


@dataclass(frozen=True, eq=False)
class Hazards:
    """A model's hazards under one set of coefficients, for some rows of covariates."""

    shares: np.ndarray  # By mass point: its probability.
    rates: np.ndarray  # (mass points, transitions, rows): the relative risk, which multiplies the baseline hazard.
    lags: np.ndarray  # (transitions, rows, earlier spells): the effect of their lengths on the log hazard.
    integrals: np.ndarray  # (transitions, half-months): the cumulative baseline hazard.
    stayers: np.ndarray  # By transition: the share of stayers.


class CovariatePaths:
    """The episodes of woman `women[k]` over `months[k]` months. With `share`, women who are alike have one path."""

    def __init__(
        self, covariates: Covariates, model: Model, women: np.ndarray, months: np.ndarray, share: bool = True
    ) -> None:
        self.model, names = model, model.list_variables()
        fixed = [covariates.fixed[name].iloc[women] for name in covariates.fixed]
        alike: list[np.ndarray | pd.Series] = [months, *fixed]
        if covariates.has_time_varying(names):
            dates = ("born", "married", "marriage_ended") if IN_UNION in map(str.lower, names) else ("born",)
            alike += [covariates.get_months(name, women) for name in dates]
        share = share and not covariates.timelines  # Each woman has changes of her own.
        self.path, example = find_distinct_rows(alike if share else [np.arange(len(women))], len(women))
        first = covariates.get_months("born", women[example]) + 12 * model.start_age
        self.episodes = covariates.split_episodes(names, women[example], first, first + months[example] - 1, {})
        self.episode_end = self.episodes.last_month - first[self.episodes.spell] + 0.5
        self.baselines = {j: get_baseline(model.build_form(j), 2 * int(months.max()) + 2) for j in model.formulas}

    def build_matrices(self, scenario: Scenario = AS_OBSERVED) -> list[np.ndarray]:
        """Build each transition's design matrix under a scenario, with every earlier spell of length one."""
        model = self.model
        lengths = {f"bdur{number}": 1.0 for number in model.formulas}
        return [
            model.build_matrix(j, scenario.apply(self.episodes.frame, j).assign(**lengths), model.levels.get(j, {}))[0]
            for j in model.formulas
        ]

    def compute_hazards(self, point: np.ndarray, matrices: Sequence[np.ndarray]) -> Hazards:
        """Compute the hazards. A matrix beyond the last transition's is that transition's under a shock."""
        model = self.model
        numbers = [*model.formulas, max(model.formulas)][: len(matrices)]
        predictors, integrals = [], []
        for transition, matrix in zip(numbers, matrices, strict=True):
            # Column 0 gathers the terms with no lag, and column k those that spell k's length multiplies.
            lags = [max(find_lags(term), default=0) for term in model.terms[transition]]
            spread = np.eye(model.deepest_lag + 1)[lags]
            predictors.append(matrix @ (point[model.blocks[transition]][: matrix.shape[1], None] * spread))
            duration, base = model.get_duration_effects(transition, point), self.baselines[transition]
            integrals.append(base.compute_moments(duration, 1, model.has_entry_at_zero(transition))[:, 0])
        stacked = np.array(predictors)
        logits = np.array([point[block.stop - 1] if model.stayers else -np.inf for block in model.blocks.values()])
        support, log_shares, loadings = model.unpack_frailty(point)
        shifts = np.outer(support, loadings[np.array(numbers) - 1])[:, :, None]
        return Hazards(
            shares=np.exp(log_shares),
            rates=np.exp(np.clip(stacked[:, :, 0] + shifts, -300, 300)),
            lags=np.ascontiguousarray(stacked[:, :, 1:]),
            integrals=np.array(integrals),
            stayers=np.exp(-np.logaddexp(0, -logits)),
        )

    def build_simulators(self, point: np.ndarray, matrices: Sequence[np.ndarray]) -> list[tuple[float, Simulator]]:
        """Build a simulator for each mass point, and pair it with that point's share."""
        hazards, episodes, model = self.compute_hazards(point, matrices), self.episodes, self.model
        common = (hazards.lags, hazards.integrals, hazards.stayers, model.pause, model.age_clock)
        return [
            (float(share), Simulator(episodes.offsets, self.episode_end, episodes.row, rates, *common))
            for share, rates in zip(hazards.shares, hazards.rates, strict=True)
        ]
