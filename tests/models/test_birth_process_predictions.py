"""A birth process's exact predictions, and the life table that its plot sets it beside."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg
from scipy.integrate import quad

import birthtiming as bt
from benchmarks import simulated
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.scenario import Scenario
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import rebuild_sample
from birthtiming.models.birth_process.forecast.parities import Forecast
from support.papers import clustered, design_error, one


def test_constant_hazards_give_the_matrix_exponential(example):
    fit = bt.fit_birth_process(example, covariates="black", duration="exponential", stayers=False)
    rates = [np.exp(fit.estimates[j, "Intercept"] + fit.estimates[j, "black"]) / 100 for j in (1, 2, 3)]
    found = fit.predict({"black": 1}, ages=[20, 35])
    generator = np.diag(rates, 1) - np.diag([*rates, 0])
    expected = [linalg.expm((12 * (age - 13) - 0.5) * generator)[0] for age in (20, 35)]
    np.testing.assert_allclose(found["share"], np.ravel(expected), atol=5e-6)


def test_weibulls_with_stayers_and_a_pause_give_the_double_integral(example):
    fit = bt.fit_birth_process(example, transitions=2, pause=9)

    def conceived(j, months):
        level, slope, stayer_logit = fit.estimates[j]
        integrated = np.exp(level) * (max(months, 0) / 100) ** (slope + 1) / (slope + 1)
        return -np.expm1(-integrated) / (1 + np.exp(stayer_logit))

    def first_then_second(months):
        return (conceived(1, months + 1e-4) - conceived(1, months - 1e-4)) / 2e-4 * conceived(2, 203.5 - months - 9)

    found = one(fit.predict(ages=30), conceptions="2+")["share"]
    assert found == pytest.approx(quad(first_then_second, 0, 194.5)[0], abs=5e-6)


@pytest.mark.parametrize(
    ("options", "exact"),
    [
        ({"covariates": "black + education"}, True),
        ({"covariates": "born_year", "duration": "spline", "stayers": False}, True),
        ({"covariates": "bdur1"}, False),
        ({"covariates": "in_union"}, False),
        ({"age_clock": True}, False),
    ],
    ids=str,
)
def test_only_a_simulated_prediction_depends_on_the_seed(example, options, exact):
    fit = bt.fit_birth_process(example, **options)
    first, second = (fit.predict(example.frame.head(60), ages=30, seed=seed, draws=400) for seed in (1, 2))
    assert first.equals(second) == (first["monte_carlo_error"] == 0).all() == exact


def test_convolution_and_simulation_give_the_same_forecast(rng):
    women = to_histories(simulated.with_mixture(simulated.simple_sample(1500, rng, (36, 45)), rng))
    fit = bt.fit_birth_process(women, covariates="x", stayers=False, mass_points=2, starts=2)
    forecast = Forecast.from_sample(rebuild_sample(fit, women), fit.details.model, [20, 21, 25, 35], draws=400_000)
    shocked = [*forecast.as_observed, forecast.paths.build_matrices(Scenario({"x": 3}))[2]]
    assert forecast.exact
    exact = forecast.run(fit.values, 0, shocked, lengths=True)
    forecast.exact = False
    drawn = forecast.run(fit.values, 0, shocked, lengths=True)
    np.testing.assert_allclose(exact.reached, drawn.reached, atol=5e-5)
    np.testing.assert_allclose(exact.spell_months, drawn.spell_months, rtol=1e-3)


def test_the_life_table_is_conceptions_over_exposure_with_its_design_error(rng):
    women = clustered(simulated.with_process(simulated.simple_sample(2000, rng), rng), rng)
    table = bt.fit_birth_process(women, covariates="x").details.by_duration[2]
    months = (women["birth_2"].fillna(women["interviewed"]) - women["birth_1"]).fillna(0)
    years, conceived = (months.clip(24.5, 30.5) - 24.5) / 12, women["birth_2"].notna() & months.between(25, 30)
    exposure = women["weight"] @ years
    hazard, at = women["weight"] @ conceived / exposure, table.years.index(24.5 / 12)
    assert table.observed[at] == pytest.approx(hazard)
    errors = women["weight"] * (conceived - hazard * years) / exposure
    assert table.errors[at] == pytest.approx(design_error(women, errors), rel=1e-3)


def misfit(fit):
    """The root mean square of the life table's distance from the model, in its errors, where it has conceptions."""
    tables = pd.concat(pd.DataFrame(vars(table) | {"years": 0}) for table in fit.details.by_duration.values())
    tables = tables[tables["observed"] > 4 * tables["errors"]]
    return np.sqrt(np.mean(((tables["observed"] - tables["fitted"]) / tables["errors"]) ** 2))


def test_a_true_model_follows_the_life_table_and_a_false_one_does_not(rng):
    sample = simulated.simple_sample(6000, rng, (20, 45))
    stayers, mixture = simulated.with_process(sample, rng), simulated.with_mixture(sample, rng)
    assert misfit(bt.fit_birth_process(stayers, covariates="x + current_age")) < 1.3
    assert misfit(bt.fit_birth_process(mixture, covariates="x", stayers=False, mass_points=2, starts=2)) < 1.3
    assert misfit(bt.fit_birth_process(stayers, covariates="x", stayers=False)) > 3


def test_the_plot_has_the_fitted_and_the_observed_hazard(example):
    fit = bt.fit_birth_process(example, transitions=2)
    hazard, curve = fit.plot().axes[2:]
    table = fit.details.by_duration[2]
    drawn = [line.get_ydata() for line in hazard.lines]
    assert all(any(np.array_equal(values, each) for each in drawn) for values in (table.fitted, table.observed))
    assert (hazard.get_title(), curve.get_title()) == ("Conception 2: hazard a year", "Conception 2: share by then")
