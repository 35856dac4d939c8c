"""The effects of a rise in a covariate on lifetime fertility, and on the last conception's rate at each age."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.scenario import Scenario
from birthtiming.models.birth_process.forecast.parities import Forecast, ForecastRun, summarise_forecast

BASE = "base"


class Measure(StrEnum):
    """What is reported: levels for the base, and changes from them for a scenario."""

    PERCENT_AT_PARITY = "percent_at_parity"  # At the last age, with `order` conceptions.
    CHILDREN = "children"  # Mean conceptions by the last age.
    ELASTICITY = "elasticity"  # Of those, in the covariate.
    SPELL_MONTHS = "spell_months"  # The mean wait for conception `order`, if it comes within the forecast.
    # The last transition's conceptions in a year of `age`, per 1,000 women:
    RATE = "rate"
    TOTAL_EFFECT = "total_effect"  # The covariate rises in every hazard, all her life.
    PARTIAL_EFFECT = "partial_effect"  # It rises in the last hazard, in that year of age alone.
    EFFECT_UP_TO = "effect_up_to"  # It rises in the hazards from the first to `order`, all her life.


class Quantity(NamedTuple):
    """The label of one reported number."""

    measure: Measure
    order: int = 0  # A parity or a transition, for a measure that has one.
    age: int | None = None


Values = dict[Quantity, float]


def estimate_effects(
    forecast: Forecast, coefficients: Estimates, covariates: Mapping[str, str], rise: float, threads: int = 1
) -> Estimates:
    """Compute the effects of multiplying each covariate by 1 + `rise`, by `scenario` and the fields of `Quantity`.

    `covariates` maps each scenario's name to its column. The forecast's ages must be consecutive, and run one year past
    the last that is reported.
    """
    raised = {name: forecast.build_matrices(Scenario({column: 1 + rise})) for name, column in covariates.items()}

    def run_scenarios(point: np.ndarray, batch: int) -> dict[tuple[str, Quantity], float]:
        base = forecast.run(point, batch, lengths=True)
        scenarios = {BASE: _summarise_lifetime(base) | _label_by_age(forecast, Measure.RATE, _compute_rates(base))}
        for name, matrices in raised.items():
            scenarios[name] = _compute_changes(forecast, point, batch, base, matrices, rise)
        return {(name, quantity): value for name, values in scenarios.items() for quantity, value in values.items()}

    def list_values(point: np.ndarray, batch: int) -> np.ndarray:
        return np.array(list(run_scenarios(point, batch).values()))

    rows = [{"scenario": name, **quantity._asdict()} for name, quantity in run_scenarios(coefficients.point, 0)]
    return summarise_forecast(forecast, list_values, coefficients, pd.DataFrame(rows), threads=threads)


def _compute_changes(
    forecast: Forecast, point: np.ndarray, batch: int, base: ForecastRun, raised: Sequence[np.ndarray], rise: float
) -> Values:
    """Compute the changes from the base, given each transition's `raised` covariates, on common random numbers."""
    observed, base_rates = forecast.as_observed, _compute_rates(base)
    everywhere = forecast.run(point, batch, raised, lengths=True)
    before, after = _summarise_lifetime(base), _summarise_lifetime(everywhere)
    changes = {quantity: after[quantity] - before[quantity] for quantity in before}
    children = Quantity(Measure.CHILDREN)
    changes[Quantity(Measure.ELASTICITY)] = changes[children] / before[children] / rise

    changes |= _label_by_age(forecast, Measure.TOTAL_EFFECT, _compute_rates(everywhere) - base_rates)
    # Given the last transition again, a forecast adds its conceptions under a shock in the year before each birthday.
    *_, under_shock = forecast.run(point, batch, [*observed, raised[-1]]).reached
    changes |= _label_by_age(forecast, Measure.PARTIAL_EFFECT, 1000 * under_shock[1:] - base_rates)
    transitions = list(forecast.model.formulas)
    for order in transitions[:-1]:  # Up to the last is the total effect.
        mixed = [new if j <= order else old for j, old, new in zip(transitions, observed, raised, strict=True)]
        rates = _compute_rates(forecast.run(point, batch, mixed))
        changes |= _label_by_age(forecast, Measure.EFFECT_UP_TO, rates - base_rates, order)
    return changes


def _summarise_lifetime(outcome: ForecastRun) -> Values:
    *_, parities, _a_year_later = outcome.to_parities(len(outcome.reached)).T
    return {
        **{Quantity(Measure.PERCENT_AT_PARITY, parity): 100 * share for parity, share in enumerate(parities)},
        Quantity(Measure.CHILDREN): parities @ np.arange(len(parities)),
        **{Quantity(Measure.SPELL_MONTHS, order): months for order, months in enumerate(outcome.spell_months, 1)},
    }


def _compute_rates(outcome: ForecastRun) -> np.ndarray:
    """Compute the last transition's conceptions per 1,000 women, in each year of age."""
    *_, last_transition = outcome.reached
    return 1000 * np.diff(last_transition)


def _label_by_age(forecast: Forecast, measure: Measure, values: Iterable[float], order: int = 0) -> Values:
    *reported, _a_year_later = forecast.ages.tolist()
    return {Quantity(measure, order, age): value for age, value in zip(reported, values, strict=True)}
