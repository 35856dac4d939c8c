"""The forecast for one woman whose covariates stay at a sample's means."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.scenario import Scenario
from birthtiming.models.birth_process.forecast.parities import DRAWS, LATE_INTERVIEW, Forecast
from birthtiming.models.birth_process.specification import Model, find_lags
from birthtiming.models.birth_process.spells import ProcessSample, build_spells
from birthtiming.models.episodes.episode_splitting import Covariates


def compute_means_at_risk(lives: ProcessSample, model: Model) -> dict[int, list[float]]:
    """Compute the mean of each transition's terms, over the months that the women were at risk of it."""
    spells, _ = build_spells(lives, model)
    return {transition: each.average_over_exposure(lives.design.weight).tolist() for transition, each in spells.items()}


class ForecastAtMeans(Forecast):
    """A forecast at `means`, which has the mean of each transition's terms. Earlier spells' lengths stay her own."""

    def __init__(
        self, model: Model, means: Mapping[int, Sequence[float]], ages: Sequence[int], draws: int = DRAWS, seed: int = 0
    ) -> None:
        self.means, self.variables = means, model.list_variables()
        # Her rows come from `build_matrices`, so the model needs no formula and no series to make them.
        bare = replace(model, formulas=dict.fromkeys(model.formulas, "1"), series=())
        woman = Sample(to_histories(pd.DataFrame({"born": [1], "interviewed": LATE_INTERVIEW, "parity": 0})))
        only, until = np.zeros(1, dtype=np.intp), np.full(1, LATE_INTERVIEW)
        super().__init__(Covariates(woman, bare), bare, only, np.ones(1), until, ages, draws, seed)

    def build_matrices(self, scenario: Scenario) -> list[np.ndarray]:
        """Build each transition's one row. A term is a product of covariates, so scaling one scales its mean alike."""
        if scenario.replace or scenario.transitions:
            raise InputError("At mean covariates, a scenario can only scale a covariate in every transition.")
        factors = {name.lower(): factor for name, factor in scenario.scale.items()}
        for name in factors.keys() - set(map(str.lower, self.variables)):
            raise InputError(
                f"A scenario changes '{name}', which the model does not use. {suggest(name, self.variables)}"
            )
        rows = []
        for transition, terms in self.model.terms.items():
            scale = [np.prod([factors.get(part.lower(), 1) for part in term.split(":")]) for term in terms]
            rows.append(np.array([self._build_mean_row(transition) * scale]))
        return rows

    def _build_mean_row(self, transition: int) -> np.ndarray:
        """Build the row of means with every earlier spell of length one, since the process multiplies by her own."""
        means = dict(zip(self.model.terms[transition], self.means[transition], strict=True))
        row = []
        for term, mean in means.items():
            others = ":".join(part for part in term.split(":") if not find_lags(part))
            row.append(mean if not find_lags(term) else means.get(others, np.nan) if others else 1.0)
        if np.isnan(row).any():
            raise InputError("At mean covariates, a covariate that multiplies a spell's length must be a term too.")
        return np.array(row)
