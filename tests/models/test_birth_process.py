"""The birth process's likelihood, estimates, frailty and simulated predictions, against known answers."""

import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter

from benchmarks import accuracy, simulated
from birthtiming import InputError, fit_birth_process
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.mle.solution import Solution
from birthtiming.inference.scenario import Scenario
from birthtiming.models.birth_process.baseline_hazard import get_baseline
from birthtiming.models.birth_process.duration_forms import FORMS
from birthtiming.models.birth_process.forecast.parities import BATCHES, Forecast
from birthtiming.models.birth_process.frailty import flag_frailty
from birthtiming.models.birth_process.likelihood import ProcessLikelihood
from birthtiming.models.birth_process.simulate import draw_births
from birthtiming.models.birth_process.specification import Model
from birthtiming.models.birth_process.spells import ProcessSample, build_spells
from birthtiming.models.episodes.calendar_series import Series
from support import twins

WAGES = pd.DataFrame(
    [(year, age, np.sin(year) + age / 40) for year in range(1970, 2011) for age in range(13, 51)],
    columns=["year", "age", "wage"],
)
PRICES = pd.DataFrame(
    [(year, quarter, np.cos(year + quarter)) for year in range(1970, 2011) for quarter in range(1, 5)],
    columns=["year", "quarter", "price"],
)
RICH = "black + price + wage:in_union + bdur1 + bdur2:black + current_age"


def covariate(woman, month, term, lengths):
    year, age = 1900 + (month - 1) // 12, (month - woman["born"]) // 12
    values = {
        "Intercept": 1,
        "black": woman["black"],
        "wage": np.sin(year) + age / 40,
        "price": np.cos(year + (month - 1) % 12 // 3 + 1),
        "in_union": woman["married"] <= month and not month > woman["marriage_ended"],
        "current_age": age,
    } | {f"bdur{number}": length for number, length in enumerate(lengths, 1)}
    return np.prod([values[name] for name in term.split(":")])


def prepared(histories, formula=RICH, **options):
    model = Model(dict.fromkeys((1, 2, 3), formula), series=[Series.read(WAGES), Series.read(PRICES)], **options)
    lives = ProcessSample.from_histories(histories, model)
    spells, model = build_spells(lives, model)
    return lives, model, ProcessLikelihood(lives.design, model, spells)


def plausible(model, rng):
    return np.array(
        [
            {"current_age": 0.005, "Intercept": 0.4, "stayer_logit": -1.5}.get(term, rng.uniform(0.1, 0.5))
            for _, term in model.keys
        ]
    )


def test_a_cohort_of_nsfg_1982_gives_the_check_values(nsfg):
    fit = fit_birth_process(
        select_subgroup(nsfg("1982"), {"born_year": {"min": 1943, "max": 1947}}), covariates="black"
    )
    assert fit.details.women == {1: 958, 2: 818, 3: 668}
    assert fit.table["term"][:4].tolist() == ["Intercept", "black", "ln_duration", "stayer_logit"]
    expected = [0.316, 0.356, 1.207, -1.808, 2.146, -0.422, 0.747, -1.760, 1.271, 0.112, 0.475, -0.427]
    assert fit.estimates.tolist() == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    "options",
    [
        {"formula": "black"},
        {},
        {"powers": (), "stayers": False},
        {"powers": (1.0, 2.0), "pause": 3},
        {"powers": (-0.5, 0.0), "points": 2},
        {"points": 3, "age_clock": True},
        {"points": 2, "unit_loading": 2},
        {"spline_knots": 6, "stayers": False},
        {"spline_knots": 3, "points": 2, "age_clock": True},
    ],
    ids=str,
)
def test_the_kernel_agrees_with_its_twin_and_with_finite_differences(example, rng, options):
    lives, model, process = prepared(example.subset(np.arange(len(example)) < 250), **options)
    point, weight = plausible(model, rng), rng.random(len(lives.design.rows))
    few = weight * (np.arange(len(weight)) < 15)
    women = example.frame.iloc[lives.design.rows[:15]].to_dict("records")
    twin = [twins.birth_process(woman, model, point, covariate, model.pause) for woman in women]
    assert process.objective(few)(point)[0] == pytest.approx(few[:15] @ twin, rel=1e-8)
    twins.assert_derivatives(process.objective(weight), point)
    np.testing.assert_allclose(weight @ process.scores(point).values, process.objective(weight)(point)[1], rtol=1e-8)


@pytest.mark.parametrize("slope", [-0.7, 0.3, 2.5])
def test_the_quadrature_gives_the_closed_forms(slope):
    time = np.arange(1, 801) / 200
    weibull, gompertz = (
        get_baseline(FORMS[name], 800).compute_moments(np.array([slope]))[1:801, 0] for name in ("weibull", "gompertz")
    )
    np.testing.assert_allclose(weibull, time ** (slope + 1) / (slope + 1), rtol=1e-8)
    np.testing.assert_allclose(gompertz, np.exp(-slope) * np.expm1(slope * time) / slope, rtol=1e-8)


def test_a_weibull_without_stayers_agrees_with_lifelines(rng):
    women = simulated.with_process(simulated.simple_sample(2000, rng), rng)
    fit = fit_birth_process(women, covariates="x", transitions=1, stayers=False)
    time = (women["birth_1"].fillna(women["interviewed"]) - 9 - women["born"] - 156) / 100
    peer = WeibullAFTFitter().fit(
        pd.DataFrame({"time": time, "event": women["birth_1"].notna(), "x": women["x"]}), "time", "event"
    )
    shape, scale = np.exp(peer.params_["rho_", "Intercept"]), peer.params_["lambda_"]
    assert fit.estimates.tolist() == pytest.approx(
        [np.log(shape) - shape * scale["Intercept"], -shape * scale["x"], shape - 1], abs=2e-4
    )
    assert fit.log_likelihood == pytest.approx(peer.log_likelihood_)
    assert fit.std_errors[2] == pytest.approx(shape * peer.standard_errors_["rho_", "Intercept"], rel=1e-3)


@pytest.mark.parametrize("form", simulated.PROCESSES, ids=str)
def test_it_recovers_each_duration_form_and_the_stayers(rng, form):
    fit = fit_birth_process(
        simulated.with_process(simulated.simple_sample(8000, rng, (30, 45)), rng, form), covariates="x", duration=form
    )
    assert fit.status == "ok"
    assert (np.abs(fit.values - np.concatenate(simulated.PROCESSES[form])) < 3 * fit.std_errors).all()


def test_the_likelihood_chooses_two_mass_points_and_recovers_them_on_any_threads(rng):
    women = to_histories(simulated.with_mixture(simulated.simple_sample(3000, rng, (30, 45)), rng))
    fit, again = (
        fit_birth_process(women, covariates="x", stayers=False, mass_points="auto", threads=threads)
        for threads in (1, 3)
    )
    assert len(fit.details.tried) == 3
    assert (np.abs(fit.values - simulated.MIXTURE) < 3 * fit.std_errors).all()
    np.testing.assert_array_equal(fit.values, again.values)


def test_a_mass_point_that_mimics_stayers_is_flagged(rng):
    women = simulated.with_process(simulated.simple_sample(3000, rng, (40, 45)), rng)
    fit = fit_birth_process(women, covariates="x", transitions=1, stayers=False, mass_points=2)
    assert "mimic stayers" in fit.status


def test_mass_points_that_skip_the_first_transition_are_normalised_on_another(rng):
    model = simulated.process_model("weibull", stayers=False, points=2, unit_loading=2)
    # The first transition's loading is 0, the third's 0.5, and the second point lies at 2.5.
    truth = np.array([-0.1, 0.3, 1.0, 0, 0.2, -0.3, 0.6, 0.4, 0.2, 0.3, 0.5, 2.5, 0.4])
    women = draw_births(simulated.simple_sample(3000, rng, (30, 45)), model, truth, rng)
    fit = fit_birth_process(women, covariates="x", stayers=False, mass_points=2)
    assert fit.status == "ok" and list(fit.estimates.index) == model.keys
    assert (np.abs(fit.values - truth) < 3 * fit.std_errors).all() and fit.std_errors.max() < 0.3
    assert any("transition 2 has loading 1" in note for note in fit.notes())


def test_the_two_point_fit_of_an_nsfg_cohort_has_well_determined_loadings(nsfg):
    women = select_subgroup(nsfg("2002"), {"born_year": {"min": 1966, "max": 1975}})
    fit = fit_birth_process(women, covariates="black + hispanic", mass_points=2, starts=2)
    loadings = fit.table[fit.table["term"] == "loading"]
    assert fit.status == "ok" and (loadings[["estimate", "std_error"]].abs() < 1).all(axis=None)


@pytest.mark.parametrize(("error", "flagged"), [(0.9, False), (1.1, True)])
def test_points_within_two_errors_of_each_other_are_flagged(error, flagged):
    model, covariance = simulated.process_model("weibull", stayers=False, points=2), error**2 * np.eye(13)
    solution = Solution(np.array(simulated.MIXTURE), covariance, covariance, "made up")  # Its second point is at 2.
    assert any("within their errors" in flag for flag in flag_frailty(model, solution)) == flagged


def test_joint_and_separate_fits_coincide_without_mass_points(example):
    joint, apart = (fit_birth_process(example, covariates="black + bdur1", joint=choice) for choice in (True, False))
    pd.testing.assert_frame_equal(joint.table, apart.table, rtol=1e-3, atol=1e-5)
    assert joint.log_likelihood == pytest.approx(apart.log_likelihood)


@pytest.mark.slow
def test_under_frailty_a_transition_fitted_alone_is_biased():
    errors = accuracy.run("piecemeal", 5)
    assert abs(errors["median error in share_logit_2, joint"]) < 0.2 < errors["median error in share_logit_2, alone"]


def test_a_sample_with_no_stayers_is_flagged_at_the_boundary(rng):
    women = simulated.with_process(simulated.simple_sample(800, rng), rng).dropna(subset="birth_1")
    fit = fit_birth_process(women.assign(mothers_only=0), transitions=2)
    assert fit.flags == ("boundary: stayer_logit of transition 1 runs to infinity",)
    assert fit.table["std_error"].isna().tolist() == [False, False, True, False, False, False]


def test_exposure_outside_a_series_is_an_error(example):
    with pytest.raises(InputError, match=r"has no wage for 2009-\d\d at age"):
        fit_birth_process(example, covariates="wage", series=WAGES[WAGES["year"] < 2009])
    assert fit_birth_process(example, covariates="wage", series=WAGES[WAGES["year"] < 2009], as_of="2009-09").converged


@pytest.mark.parametrize("options", [{"points": 2, "pause": 4}, {"age_clock": True}], ids=str)
def test_predictions_agree_with_plain_simulation(example, rng, options):
    older = select_subgroup(example, {"interview_age": {"min": 37}})
    lives, model, _ = prepared(older, **options)
    point, women = plausible(model, rng), older.frame.iloc[np.tile(lives.design.rows, 30)]
    forecast = Forecast(
        lives.covariates, model, lives.design.rows, np.ones(len(lives.design.rows)), lives.observed_until, [20, 27, 35]
    )
    batches = np.array([forecast.run(point, batch).reached for batch in range(BATCHES)])
    found, monte_carlo_error = batches.mean(axis=0), batches.std(axis=0, ddof=1) / np.sqrt(BATCHES)
    births = draw_births(women[["born", "interviewed", "married", "marriage_ended", "black"]], model, point, rng)
    age = births.filter(like="birth_").sub(births["born"] + 9, axis="index").to_numpy() / 12
    shares = (age[:, :, None] < forecast.ages).mean(axis=0)
    assert (np.abs(found - shares) < 3.5 * np.sqrt(shares * (1 - shares) / len(women) + monte_carlo_error**2)).all()
    assert monte_carlo_error.max() < 0.002


def test_an_exponential_with_stayers_predicts_its_closed_form(example):
    fit = fit_birth_process(example, transitions=1, duration="exponential")
    rate, stayer = np.exp(fit.values[0]), 1 / (1 + np.exp(-fit.values[1]))
    assert fit.predict(ages=[30])["share"][0] == pytest.approx(
        stayer + (1 - stayer) * np.exp(-rate * (17 * 12 - 0.5) / 100)
    )


def test_a_scenario_acts_only_in_its_transitions(example):
    fit = fit_birth_process(example, covariates="black")
    base, changed = (
        fit.predict(example, ages=[35], **scenario)["share"]
        for scenario in ({}, {"replace": {"black": 3}, "transitions": [3]})
    )
    assert (changed != base).tolist() == [False, False, True, True]


def test_a_partial_effect_with_no_shock_is_the_rate_itself(example, rng):
    lives, model, _ = prepared(select_subgroup(example, {"interview_age": {"min": 37}}))
    forecast, point = Forecast.from_sample(lives, model, range(25, 31)), plausible(model, rng)
    same, higher = (
        forecast.run(
            point, 0, [*forecast.as_observed, forecast.paths.build_matrices(Scenario({"current_age": factor}))[2]]
        ).reached
        for factor in (1, 2)
    )
    np.testing.assert_allclose(same[3, 1:], np.diff(same[2]))
    assert (higher[3] > same[3]).all()
