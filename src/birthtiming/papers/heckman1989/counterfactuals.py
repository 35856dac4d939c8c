"""Swapping cohorts' coefficients, raising wages, and the user's own scenarios."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.inference.delta import propagate
from birthtiming.models.birth_process.model import Model
from birthtiming.models.birth_process.paths import Scenario
from birthtiming.models.birth_process.prediction import Forecast, Measured, measure
from birthtiming.models.birth_process.spells import Lives
from birthtiming.models.birth_process.views import parity_labels
from birthtiming.papers.heckman1989.samples import BASELINE, ages_reached
from birthtiming.papers.heckman1989.stability import Cohorts
from birthtiming.papers.jobs import Analysis, Frames

_PANELS = {
    "A": ("percent_childless", "percent_one_child", "percent_two_children", "percent_three_children"),
    "B": ("children_by_40", "elasticity"),
    "C": ("months_to_first_conception", "months_to_second_conception", "months_to_third_conception"),
}
_FIRST_AGE = 20


def run(analysis: Analysis) -> Frames:
    cohorts = Cohorts(analysis, BASELINE)
    frames = {"swaps": pd.DataFrame(_swaps(analysis, cohorts)), "scenarios": pd.DataFrame(_scenarios(analysis))}
    focus = (
        analysis.settings["cohort"] if analysis.settings["cohort"] in cohorts.fits else next(iter(cohorts.fits), None)
    )
    if focus and analysis.settings["raise"]:
        forecast = _forecast(
            analysis, cohorts, focus, range(_FIRST_AGE, analysis.settings["to_age"] + 2), same_women=True
        )
        if forecast and len(forecast.ages) > 2:
            frames["rises"] = _rises(analysis, cohorts, focus, forecast).assign(
                cohort=focus, women=len(forecast.members), to_age=forecast.ages[-2]
            )
    return frames


def _forecast(
    analysis: Analysis, cohorts: Cohorts, cohort: str, ages: Sequence[int], same_women: bool = False
) -> Forecast | None:
    """With `same_women`, only those observed to the last age are followed, so that every age has the same women."""
    ages, model = ages_reached(cohorts.women[cohort], ages), Model.of(cohorts.fits[cohort].details)
    if not ages:
        return None
    lives = Lives.of(cohorts.women[cohort], model)
    rows, until = lives.design.rows, lives.observed_until
    kept = until - lives.covariates.months("born", rows) >= 12 * (max(ages) if same_women else 0)
    return Forecast(
        lives.covariates,
        model,
        rows[kept],
        lives.design.weight[kept],
        until[kept],
        ages,
        analysis.settings["draws"],
        analysis.seed,
    )


def _cell(found: Measured, at: Any) -> dict[str, float]:
    return {
        "ours": found.values[at],
        "std_error": found.std_error[at],
        "monte_carlo_error": found.monte_carlo_error[at],
    }


def _swaps(analysis: Analysis, cohorts: Cohorts) -> Iterator[dict[str, Any]]:
    """Table 12: each cohort's covariates under its own coefficients, and under those of the cohort before."""
    forecasts = {
        name: each for name in cohorts.fits if (each := _forecast(analysis, cohorts, name, analysis.settings["ages"]))
    }
    if not forecasts:
        return
    covariance, names = cohorts.covariance(), list(cohorts.fits)

    def expected(women: str, coefficients: str) -> np.ndarray:
        """By age: the value, its Monte Carlo error, and its slopes in every cohort's coefficients."""
        fit = cohorts.fits[coefficients]
        found = measure(
            lambda point, batch: forecasts[women].run(point, batch).reached.sum(axis=0),
            fit.values,
            fit.variance,
            analysis.threads,
        )
        slopes = np.kron(np.eye(len(names))[names.index(coefficients)], found.slopes)
        return np.column_stack([found.values, found.monte_carlo_error, slopes])

    def rows(cohort: str, name: str, plus: np.ndarray, minus: np.ndarray | None = None) -> Iterator[dict[str, Any]]:
        minus = np.zeros_like(plus) if minus is None else minus
        for age, first, second in zip(forecasts[cohort].ages, plus, minus, strict=False):
            error = propagate((first - second)[None, 2:], covariance)[0]
            yield {
                "cohort": cohort,
                "age": age,
                "measure": name,
                "ours": first[0] - second[0],
                "std_error": error,
                "monte_carlo_error": np.hypot(first[1], second[1]),
            }

    own = {name: expected(name, name) for name in forecasts}
    for name, values in own.items():
        yield from rows(name, "predicted_own", values)
    for before, name in pairwise(forecasts):
        swapped = expected(name, before)
        yield from rows(name, "predicted_preceding_estimates", swapped)
        yield from rows(name, "net_change", own[name], own[before])
        yield from rows(name, "change_due_to_coefficients", own[name], swapped)
        yield from rows(name, "change_due_to_covariates", swapped, own[before])


def _rises(analysis: Analysis, cohorts: Cohorts, cohort: str, forecast: Forecast) -> pd.DataFrame:
    """Tables 13 and 14, and Figures 2 and 3. The forecast runs one year past the last age reported."""
    fit, rise, paths = cohorts.fits[cohort], analysis.settings["rise"], forecast.paths
    raised = {name: paths.matrices(Scenario({column: 1 + rise})) for name, column in analysis.settings["raise"].items()}
    base, ages = forecast.as_observed, forecast.ages[:-1].tolist()
    life = [(panel, name, None) for panel, names in _PANELS.items() for name in names]
    labels = [("base", *key) for key in life + [("rates", "level", age) for age in ages]]
    for name in raised:
        effects = ("total", "partial", "first_only", "second_only", "third_only")
        labels += [(name, *key) for key in life + [("rates", effect, age) for effect in effects for age in ages]]

    def summary(point: np.ndarray, batch: int) -> np.ndarray:
        def run(matrices: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            outcome = forecast.run(point, batch, matrices)
            whole_life = [
                *(100 * outcome.parities(3)[:, -2]),
                outcome.reached[:3, -2].sum(),
                np.nan,
                *outcome.spell_months,
            ]
            return np.array(whole_life), 1000 * np.diff(outcome.reached[2]), 1000 * outcome.reached[-1, 1:]

        base_life, base_rates, _ = run(base)
        parts = [base_life, base_rates]
        for matrices in raised.values():
            whole_life, rates, _ = run(matrices)
            change = whole_life - base_life
            change[5] = change[4] / base_life[4] / rise
            alone = [run([*base[:at], matrices[at], *base[at + 1 :]])[1] for at in range(3)]
            parts += [change, *(each - base_rates for each in (rates, run([*base, matrices[-1]])[2], *alone))]
        return np.concatenate(parts)

    found = measure(summary, fit.values, fit.variance, analysis.threads)
    frame = pd.DataFrame(labels, columns=["scenario", "panel", "measure", "age"]).assign(**_cell(found, slice(None)))
    return frame.dropna(subset="ours")


def _scenarios(analysis: Analysis) -> Iterator[dict[str, Any]]:
    for name, settings in analysis.settings["scenarios"].items():
        if settings is None:
            continue
        specification = settings.get("specification", BASELINE)
        if specification not in (known := next(iter(analysis.fits.values()))):
            raise InputError(
                f"The scenario {name} names the specification '{specification}', which is not fitted. "
                f"{suggest(specification, known)}"
            )
        cohorts = Cohorts(analysis, specification)
        scenario = Scenario(settings.get("scale"), settings.get("replace"), settings.get("transitions"))
        for cohort in cohorts.fits:
            if forecast := _forecast(analysis, cohorts, cohort, analysis.settings["ages"]):
                yield from (
                    {"scenario": name, "cohort": cohort} | row
                    for row in _compare(analysis, cohorts, cohort, forecast, scenario)
                )


def _compare(
    analysis: Analysis, cohorts: Cohorts, cohort: str, forecast: Forecast, scenario: Scenario
) -> Iterator[dict[str, Any]]:
    fit, matrices, count = cohorts.fits[cohort], forecast.paths.matrices(scenario), len(forecast.as_observed)

    def summary(point: np.ndarray, batch: int) -> np.ndarray:
        before, after = (forecast.run(point, batch, each).parities(count) for each in (None, matrices))
        return np.array([before, after, after - before])

    found = measure(summary, fit.values, fit.variance, analysis.threads)
    for kind, parity, age in np.ndindex(found.values.shape):
        about = {
            "age": forecast.ages[age],
            "conceptions": parity_labels(count)[parity],
            "share": ("as observed", "scenario", "change")[kind],
        }
        yield about | _cell(found, (kind, parity, age))
