"""The table, hazard ratios and predicted parities of a birth process."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.histories.sample import Sample
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.validate import normalise_header, to_histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.intervals import Scale
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.inference.mle.formulas import Formula, to_frame
from birthtiming.inference.scenario import Scenario
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.base.coefficient_tables import (
    add_interval,
    drop_status,
    exponentiate,
    keep_scales,
    tabulate_coefficients,
)
from birthtiming.models.base.fit_data import Record
from birthtiming.models.birth_process.forecast.parities import DRAWS, USUAL_AGES, Forecast, summarise_forecast
from birthtiming.models.birth_process.saved_state import ProcessDetails
from birthtiming.models.birth_process.specification import STAYER, Model
from birthtiming.models.episodes.episode_splitting import Covariates, list_changing, list_survey_columns

label_coefficients, tabulate, abridge = keep_scales, tabulate_coefficients, drop_status
_MOST_DRAWS = 10**8


def get_model(fit: Record) -> Model:
    """Get the specification of a fitted birth process."""
    return ProcessDetails.from_fit(fit).model


def list_parity_labels(transitions: int) -> list[str]:
    """List the labels of the parities: 0, 1, 2 and 3+ for three transitions."""
    return [*map(str, range(transitions)), f"{transitions}+"]


def tabulate_hazard_ratios(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the covariates' hazard ratios, with their coefficients' p-values and exponentiated intervals."""
    is_covariate = [ProcessDetails.from_fit(fit).find_formula_term(key) is not None for key in fit.keys]
    if not any(Formula(text).variables for text in ProcessDetails.from_fit(fit).all_formulas.values()):
        raise InputError("The model has no covariates, and so no hazard ratios. Give some with --covariates.")
    return exponentiate(coefficients.table(level)[is_covariate].reset_index(drop=True), "hazard_ratio")


def estimate_stayer_shares(coefficients: Estimates) -> Estimates:
    """Compute by `transition` the share of stayers, who never make it. The model must have stayers."""
    logits = coefficients.select(term=STAYER)
    shares = expit(logits.point)
    jacobian = (shares * (1 - shares))[:, None] * logits.jacobian
    traits = dataclasses.replace(logits.metadata, scale=np.full(len(shares), Scale.LOGIT))
    return Estimates(logits.labels[["transition"]], shares, jacobian, logits.blocks, traits)


def _to_histories(data: Any, model: Model) -> Histories:
    """Convert the data of a prediction to histories. They need no dates, unless a covariate varies with time."""
    if isinstance(data, Histories):
        return data.load_columns(list_survey_columns(model), "the formula")
    frame = pd.DataFrame(index=[0]) if data is None else to_frame(data).rename(columns=normalise_header)
    if "born" not in frame:
        if any(name.lower() not in frame for name in model.list_variables()):
            raise InputError(
                f"To predict, pass women with {', '.join(model.list_variables())}, and 'born' if any of those changes."
            )
        frame = frame.assign(born=1, interviewed=1000)
    return to_histories(frame if "birth_1" in frame or "birth_last" in frame else frame.assign(parity=0))


def build_lifetime_forecast(covariates: Covariates, model: Model, ages: Any, draws: Any, seed: Any) -> Forecast:
    """Build a forecast of every woman to every age. She keeps the marital state of her interview from then on."""
    design = Design.from_histories(covariates.histories, covariates.sample.select_rows())
    ages, draws = (
        arguments.check_integers("ages", ages, 0, 120),
        arguments.check_integer("draws", draws, 1, _MOST_DRAWS),
    )
    never_censored = np.full(design.n_women, 10**5)
    return Forecast(
        covariates, model, design.rows, design.weight, never_censored, ages, draws, arguments.check_seed(seed)
    )


def predict_parities(forecast: Forecast, coefficients: Estimates, scenario: Scenario, threads: int) -> Estimates:
    """Predict the shares by `age` and number of `conceptions`. Those of one forecast share their random numbers."""
    matrices, count = forecast.paths.build_matrices(scenario), len(forecast.model.formulas)

    def compute_shares(point: np.ndarray, batch: int) -> np.ndarray:
        return forecast.run(point, batch, matrices).to_parities(count).T

    labels = make_grid(age=forecast.ages, conceptions=list_parity_labels(count))
    return summarise_forecast(forecast, compute_shares, coefficients, labels, Scale.LOGIT, threads)


def predict(
    fit: Record,
    coefficients: Estimates,
    data: Any = None,
    ages: int | Iterable[int] = USUAL_AGES,
    scale: Mapping[str, float] | None = None,
    replace: Mapping[str, float | str] | None = None,
    transitions: int | Sequence[int] | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    threads: int = 1,
) -> Estimates:
    """Predict the shares with 0, 1, 2, ... conceptions before each birthday, averaged over the women of `data`."""
    model = get_model(fit)
    scenario = Scenario.from_arguments(scale, replace, transitions, max(model.formulas))
    women = _to_histories(data, model)
    if not women.has_data("id") and not women.list_absent(list_changing(model)):  # They keep the values that they have.
        model = dataclasses.replace(model, changes=None)
    covariates = Covariates(Sample(women), model)
    if not covariates.sample.keep.all():
        raise InputError(f"To predict, give every woman a value of {', '.join(model.list_variables())}.")
    forecast = build_lifetime_forecast(covariates, model, ages, draws, seed)
    return predict_parities(forecast, coefficients, scenario, arguments.check_threads(threads))


def tabulate_predictions(fit: Record, predicted: Estimates, level: float) -> pd.DataFrame:
    """Tabulate the predicted shares, with their intervals and Monte Carlo errors."""
    return add_interval(predicted, "share", level, monte_carlo_error=predicted.monte_carlo_errors)
