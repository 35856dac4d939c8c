"""Simulation of birth histories from a birth process."""

import numpy as np
import pandas as pd

from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.birth_process.forecast.covariate_paths import CovariatePaths
from birthtiming.models.birth_process.specification import GESTATION, Model
from birthtiming.models.episodes.episode_splitting import Covariates


def draw_births(women: pd.DataFrame, model: Model, point: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Draw births under the coefficients `point`, and add a column of their months for each transition.

    `women` has `born` and `interviewed`, as century-month codes, and the covariates.
    """
    histories = to_histories(women.assign(parity=0))
    start = histories.numbers("born") + 12 * model.start_age
    observed = (histories.numbers("interviewed") - GESTATION - start).astype(np.intp)
    paths = CovariatePaths(
        Covariates(Sample(histories), model), model, np.arange(len(women)), np.maximum(observed, 0) + 1, share=False
    )
    simulators = paths.build_simulators(point, paths.build_matrices())
    uniforms = rng.random((len(women), len(model.formulas), 2))
    mass = rng.choice(len(simulators), len(women), p=[share for share, _ in simulators])
    times = np.array([simulator.draw_lives(uniforms) for _, simulator in simulators])[mass, paths.path]
    months, earliest = np.round(times), 1
    for column in months.T:  # Rounding must not make twins, or a spell of length zero.
        column[:] = np.maximum(column, earliest)
        earliest = column + model.pause + 1
    seen = (times <= observed[:, None]) & (months <= observed[:, None])
    births = np.where(seen, start[:, None] + months + GESTATION, np.nan)
    return women.assign(**{f"birth_{number}": column for number, column in enumerate(births.T, 1)})
