"""A birth process's table and predictions."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.checks import as_histories, column_name
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.inference.design import Design
from birthtiming.models.birth_process.model import Model
from birthtiming.models.birth_process.paths import Scenario
from birthtiming.models.birth_process.pieces import Covariates
from birthtiming.models.birth_process.prediction import DRAWS, Forecast, measure
from birthtiming.models.groups import Data
from birthtiming.models.result import Fit, coefficient_table

table = brief = coefficient_table


def parity_labels(transitions: int) -> list[str]:
    return [*map(str, range(transitions)), f"{transitions}+"]


def _as_women(data: pd.DataFrame | None, needed: list[str]) -> Histories:
    """Rows of covariates need no dates, unless a covariate changes with time."""
    frame = pd.DataFrame(index=[0]) if data is None else data.rename(columns=column_name)
    if "born" not in frame:
        if any(name.lower() not in frame for name in needed):
            raise InputError(f"To predict, pass women with {', '.join(needed)}, and 'born' if any of those changes.")
        frame = frame.assign(born=1, interviewed=1000)
    return as_histories(frame if "birth_1" in frame or "birth_last" in frame else frame.assign(parity=0))


def predict(
    fit: Fit,
    data: Data | None = None,
    ages: Iterable[int] = (20, 25, 30, 35, 40),
    scale: Mapping[str, float] | None = None,
    replace: Mapping[str, float | str] | None = None,
    transitions: Sequence[int] | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    threads: int = 1,
) -> pd.DataFrame:
    """The shares with 0, 1, 2, ... conceptions before each birthday, averaged over the women of `data`.

    Each woman keeps the marital state of her interview from then on.
    """
    model = Model.of(fit.details)
    sample = Sample(data if isinstance(data, Histories) else _as_women(data, model.variables()))
    covariates = Covariates(sample, model)
    if not sample.keep.all():
        raise InputError(f"To predict, give every woman a value of {', '.join(covariates.fixed)}.")
    design = Design.of(sample.histories, sample.rows())
    forecast = Forecast(
        covariates, model, design.rows, design.weight, np.full(len(design.rows), 10**5), list(ages), draws, seed
    )
    matrices, count = forecast.paths.matrices(Scenario(scale, replace, transitions)), len(model.formulas)
    found = measure(
        lambda point, batch: forecast.run(point, batch, matrices).parities(count).T, fit.values, fit.variance, threads
    )
    return pd.DataFrame(
        {
            "age": np.repeat(forecast.ages, count + 1),
            "conceptions": np.tile(parity_labels(count), len(forecast.ages)),
            "share": found.values.ravel(),
            "std_error": found.std_error.ravel(),
            "monte_carlo_error": found.monte_carlo_error.ravel(),
        }
    )
