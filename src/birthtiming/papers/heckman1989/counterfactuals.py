"""Counterfactual simulations: cohorts' coefficients swapped, wages raised, and the user's own scenarios."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from birthtiming.flags import format_status
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.scenario import Scenario
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.birth_process.diagnostics.cohort_stability import Cohorts, decompose_change
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import rebuild_sample
from birthtiming.models.birth_process.forecast.at_means import ForecastAtMeans, compute_means_at_risk
from birthtiming.models.birth_process.forecast.covariate_effects import BASE, Measure, estimate_effects
from birthtiming.models.birth_process.forecast.in_sample import build_in_sample_forecast
from birthtiming.models.birth_process.forecast.parities import Forecast, select_ages_reached
from birthtiming.models.birth_process.postestimation import predict_cases
from birthtiming.models.birth_process.predict import get_model
from birthtiming.models.postestimation import counterfactuals
from birthtiming.papers.heckman1989 import frailty_bias
from birthtiming.papers.heckman1989.fit_names import BASELINE
from birthtiming.papers.heckman1989.samples import choose_cohort, collect_cohorts, require_fitted
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.results import choose_mark

RATES = "rates"  # The panel of Table 14 and the figures. A, B and C are Table 13's.
AT_MEANS, OVER_WOMEN = "rises at means", "rises"  # The names of the saved frames.
_FIRST_AGE = 20
# The paper's panel and row, for each of the model's measures and orders.
_ROWS = {
    (Measure.PERCENT_AT_PARITY, 0): ("A", "percent_childless"),
    (Measure.PERCENT_AT_PARITY, 1): ("A", "percent_one_child"),
    (Measure.PERCENT_AT_PARITY, 2): ("A", "percent_two_children"),
    (Measure.PERCENT_AT_PARITY, 3): ("A", "percent_three_children"),
    (Measure.CHILDREN, 0): ("B", "children_by_40"),
    (Measure.ELASTICITY, 0): ("B", "elasticity"),
    (Measure.SPELL_MONTHS, 1): ("C", "months_to_first_conception"),
    (Measure.SPELL_MONTHS, 2): ("C", "months_to_second_conception"),
    (Measure.SPELL_MONTHS, 3): ("C", "months_to_third_conception"),
    (Measure.RATE, 0): (RATES, "level"),
    (Measure.TOTAL_EFFECT, 0): (RATES, "total"),
    (Measure.PARTIAL_EFFECT, 0): (RATES, "partial"),
    (Measure.EFFECT_UP_TO, 1): (RATES, "first_only"),
    (Measure.EFFECT_UP_TO, 2): (RATES, "first_two"),
}


def run(analysis: Analysis) -> Frames:
    """Run the simulations of Tables 12 to 14, the user's scenarios and the comparison for frailty bias."""
    cohorts = collect_cohorts(analysis, BASELINE)
    return {
        "swaps": _decompose_change(analysis, cohorts),
        "scenarios": pd.concat([pd.DataFrame(), *_simulate_scenarios(analysis)], ignore_index=True),
        **_simulate_wage_effects(analysis, cohorts),
        **frailty_bias.run(analysis),
    }


def _build_forecast(
    analysis: Analysis, cohort: Subfit, ages: Iterable[int], same_women: bool = False
) -> Forecast | None:
    return build_in_sample_forecast(cohort, ages, analysis.settings["draws"], analysis.seed, same_women)


def _build_forecasts(analysis: Analysis, cohorts: Cohorts) -> dict[str, Forecast]:
    """Build a forecast for each cohort that has reached any of the ages asked for."""
    found = {name: _build_forecast(analysis, cohort, analysis.settings["ages"]) for name, cohort in cohorts.items()}
    return {name: forecast for name, forecast in found.items() if forecast}


def _to_cells(estimates: Estimates, labels: pd.DataFrame) -> pd.DataFrame:
    """Convert estimates to an exhibit's cells. Those that rest on a flagged fit are marked."""
    flags = estimates.metadata.flags
    return labels.assign(
        ours=estimates.point,
        std_error=estimates.std_errors,
        monte_carlo_error=estimates.monte_carlo_errors,
        mark=[choose_mark(each) for each in flags],
        note=[format_status(each) if each else "" for each in flags],
    )


def _decompose_change(analysis: Analysis, cohorts: Cohorts) -> pd.DataFrame:
    """Decompose the change between cohorts, for Table 12.

    Each cohort's covariates are run under its own coefficients, and under those of the cohort before.
    """
    forecasts = _build_forecasts(analysis, cohorts)
    if not forecasts:
        return pd.DataFrame()
    components = decompose_change(cohorts, forecasts, analysis.threads)
    return _to_cells(components, components.labels)


def _simulate_wage_effects(analysis: Analysis, cohorts: Cohorts) -> Frames:
    """Simulate higher wages for Tables 13 and 14 and Figures 2 and 3, in the chosen cohort.

    A placebo specification, if the settings have one, adds its effects on lifetime fertility.
    """
    settings = analysis.settings
    if not (cohorts and settings["raise"]):
        return {}
    name = choose_cohort(analysis, cohorts)
    frames = {
        frame: _simulate_rises(analysis, cohorts[name], settings["raise"], frame) for frame in (AT_MEANS, OVER_WOMEN)
    }
    if (placebo := settings["placebo"]) and name in (others := collect_cohorts(analysis, placebo["specification"])):
        for frame in (AT_MEANS, OVER_WOMEN):
            rows = _simulate_rises(analysis, others[name], placebo["raise"], frame)
            if len(rows):
                lifetime = rows[(rows["scenario"] != BASE) & (rows["panel"] != RATES)]
                frames[frame] = pd.concat([frames[frame], lifetime], ignore_index=True)
    return {frame: rows.assign(cohort=name) for frame, rows in frames.items()}


def _simulate_rises(analysis: Analysis, cohort: Subfit, covariates: Mapping[str, str], frame: str) -> pd.DataFrame:
    """Simulate a rise in each of `covariates`, at their means or averaged over the women, as `frame` says."""
    settings, at_means = analysis.settings, frame == AT_MEANS
    end_age = settings["to_age"] + 1  # The rate at an age needs the next birthday.
    ages = select_ages_reached(cohort.histories, range(_FIRST_AGE, end_age + 1))
    if len(ages) <= 2:
        return pd.DataFrame()
    forecast: Forecast | None
    if at_means:
        model = get_model(cohort.fit)
        means = compute_means_at_risk(rebuild_sample(cohort.fit, cohort.histories), model)
        forecast = ForecastAtMeans(model, means, ages, settings["draws"], analysis.seed)
    else:
        forecast = _build_forecast(analysis, cohort, ages, same_women=True)
    assert forecast
    effects = estimate_effects(forecast, cohort.coefficients, covariates, settings["rise"], analysis.threads)
    labels = effects.labels
    rows = pd.DataFrame(
        [_ROWS[key] for key in zip(labels["measure"], labels["order"], strict=True)], columns=["panel", "measure"]
    )
    cells = _to_cells(effects, labels[["scenario"]].join(rows).join(labels["age"])).dropna(subset="ours")
    return cells.assign(women=cohort.fit.n if at_means else len(forecast.members), to_age=int(cells["age"].max()))


def _simulate_scenarios(analysis: Analysis) -> Iterator[pd.DataFrame]:
    """Predict each cohort's shares by parity as observed and under each scenario, and their difference."""
    for name, settings in analysis.settings["scenarios"].items():
        if settings is None:
            continue
        specification = settings.get("specification", BASELINE)
        require_fitted(analysis, specification, f"The scenario {name}")
        cohorts = collect_cohorts(analysis, specification)
        scenario = Scenario.from_arguments(settings.get("scale"), settings.get("replace"), settings.get("transitions"))
        for cohort, forecast in _build_forecasts(analysis, cohorts).items():
            cases = predict_cases(forecast, cohorts[cohort].coefficients, scenario, analysis.threads)
            shares = {
                "as observed": cases.select(case=counterfactuals.BASELINE),
                "scenario": cases.select(case=counterfactuals.SCENARIO),
                "change": cases.contrast(
                    counterfactuals.CASE, counterfactuals.SCENARIO, minus=counterfactuals.BASELINE
                ),
            }
            for share, estimates in shares.items():
                labels = estimates.add_labels(scenario=name, cohort=cohort).labels.drop(columns=counterfactuals.CASE)
                yield _to_cells(estimates, labels.assign(share=share)).sort_values("conceptions", kind="stable")
