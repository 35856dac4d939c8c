"""The Poisson-QS schedule, likelihood and fit, against published values, NumPy twins and known parameters."""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks import accuracy, simulated
from birthtiming import InputError, fit_poisson_qs
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.poisson_qs._spline import evaluate_schedule
from birthtiming.models.poisson_qs.exposure import build_exposure
from birthtiming.models.poisson_qs.goodness_of_fit import SurfaceDiagnostics
from birthtiming.models.poisson_qs.likelihood import FLOOR, PoissonLikelihood
from birthtiming.models.poisson_qs.simulate import hide_dates
from birthtiming.models.poisson_qs.surface import TimeModel
from birthtiming.papers.published import read_printed
from birthtiming.papers.schmertmann2004.published import TIME_MODEL, read_coefficients
from support import counts, made_up, twins

POINT = read_coefficients()["ALL"]
UNHELD = TimeModel((1970, 1985))


def test_the_schedule_is_schmertmanns_own(real_file):
    for parameters, rows in pd.read_csv(real_file("checks/qs_reference_values.csv")).groupby(["R", "alpha", "P", "H"]):
        np.testing.assert_allclose(
            evaluate_schedule(*parameters, rows["age"].to_numpy(float)), rows["f"], rtol=0, atol=1e-12
        )


def test_the_schedule_solves_its_five_conditions_on_every_branch(rng):
    ages = np.arange(5, 70, 0.37)
    for alpha, rise, fall in rng.uniform([9, 1, 1], [17, 21, 21], (200, 3)):
        parameters = (0.2, alpha, alpha + rise, alpha + rise + fall)
        np.testing.assert_allclose(
            evaluate_schedule(*parameters, ages), twins.quadratic_spline(*parameters, ages), atol=1e-10
        )


def test_table_b1_gives_the_mexican_born_their_total_fertility():
    assert simulated.surface_truth([1960, 1990, 2000], "MEX") == pytest.approx([2.82, 3.76, 3.48], abs=0.01)


@pytest.mark.parametrize("dates_asked", [None, 4, 1, 0])
def test_the_kernel_agrees_with_its_twin_and_with_finite_differences(rng, dates_asked):
    women = simulated.complex_sample(120, rng, (15, 45))
    women["arrived"] = np.floor(rng.uniform(women["born"], women["interviewed"] + 12)) * np.where(women["x"], 1, np.nan)
    histories = to_histories(simulated.with_poisson_births(women, rng, dates_asked, "MEX"))
    likelihood = PoissonLikelihood(build_exposure(histories, False), UNHELD)
    rates = {year: twins.table_b1_schedule(POINT, year, np.arange(70.0)) for year in range(1950, 2002)}
    twin = [twins.poisson_qs(woman, rates, FLOOR) for woman in histories.frame.to_dict("records")]
    objective = likelihood.objective(likelihood.design.weight)
    assert objective(POINT)[0] == pytest.approx(likelihood.design.weight @ twin, rel=1e-9)
    twins.assert_derivatives(objective, POINT, 1e-4)
    weight = rng.random(120)
    np.testing.assert_allclose(
        weight @ likelihood.scores(POINT).values, likelihood.objective(weight)(POINT)[1], rtol=1e-8
    )


def test_the_papers_two_example_histories():
    """Aged 41 in June, with first and last births at 21 and 29, and two children or four."""
    flat, ages = POINT * [1, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0, 0], np.arange(42.0)
    f = twins.table_b1_schedule(flat, 1958, ages)
    gap = f[21:30].sum() - (f[21] + f[29]) / 2
    complete = -f.sum() + math.log(f[21]) + math.log(f[29])
    for parity, expected in ((2, complete), (4, complete + 2 * math.log(gap) - math.log(2))):
        born = simulated.INTERVIEW - 12 * 41 - 5
        woman = pd.DataFrame(
            {
                "born": [born],
                "interviewed": simulated.INTERVIEW,
                "birth_1": born + 12 * 21,
                "birth_last": born + 12 * 29,
                "parity": parity,
            }
        )
        likelihood = PoissonLikelihood(build_exposure(to_histories(woman), True), UNHELD)
        # The floor adds 1e-5 under each logarithm.
        assert likelihood.objective(np.ones(1))(flat)[0] == pytest.approx(expected, abs=2e-4)


def test_it_recovers_known_parameters_from_surveys_of_three_forms(rng):
    surveys = [
        simulated.with_poisson_births(simulated.simple_sample(15_000, rng, (15, 65)), rng, asked) for asked in (4, 1, 0)
    ]
    fit = fit_poisson_qs(surveys, **accuracy.PAPER_SURFACE)
    assert (fit.status, fit.n, list(fit.keys)) == ("ok", 45_000, TIME_MODEL.keys)
    assert (np.abs(fit.values - read_coefficients()["WNH"]) < 3 * fit.std_errors).all()


@pytest.mark.parametrize("form", ["all dated", "first four and last", "first and last", "last alone"])
def test_high_fertility_abroad_does_not_bias_that_after_arrival(form):
    assert abs(accuracy.run(f"immigrant_bias/{form}", 6).mean()) < 0.02


def test_the_pooled_nsfg_is_as_near_to_vital_statistics_as_the_paper(nsfg):
    fit = fit_poisson_qs(
        [nsfg(cycle) for cycle in ("1982", "2002", "2011_2013", "2013_2015")], years="1970:2000", knots="1970,1985"
    )
    official = (
        read_printed("nchs", "fertility_rates")
        .query("group == 'all' and 1970 <= year <= 2000")["tfr_per_1000"]
        .to_numpy()
        / 1000
    )
    assert 0.10 <= np.abs(fit.table["tfr"] - official).mean() <= 0.12
    assert fit.left_out["immigrant whose arrival is unknown"] == 39


def test_a_recent_survey_needs_no_option_and_marks_its_early_years(nsfg):
    table = fit_poisson_qs(nsfg("2013_2015")).table.set_index("year")
    assert table["complete"][[1995, 2014]].tolist() == [False, True]
    assert table["tfr_low"][2014] < 2 < table["tfr_high"][2013]


def test_a_small_group_converges_or_says_that_it_did_not(nsfg):
    fits = [fit_poisson_qs(select_subgroup(nsfg("2002"), {"stratum": stratum})) for stratum in range(1, 31)]
    assert all(fit.flags or np.isfinite(fit.table[["tfr_low", "tfr_high"]]).all(axis=None) for fit in fits)
    assert sum(fit.converged for fit in fits) >= 25


def test_births_on_the_floor_are_counted(rng):
    women = simulated.with_poisson_births(simulated.simple_sample(3000, rng), rng, 1)
    odd = pd.DataFrame(
        {
            "born": 800,
            "interviewed": 1200,
            "birth_1": [900, 1100],
            "birth_last": [900, 1100],
            "parity": [1, 3],
            "dates_asked": 1,
        }
    )
    fit = fit_poisson_qs(pd.concat([women, odd]))
    assert fit.converged and "1 dated and 1 undated births" in fit.warnings[-1]


def test_the_years_reported_do_not_change_the_fit(example):
    whole, part = (
        fit_poisson_qs(example, years=years).table.set_index("year")["tfr"] for years in (None, (2000, 2005))
    )
    pd.testing.assert_series_equal(whole.loc[2000:2005], part)
    with pytest.raises(InputError, match="the knot 1950 is not inside"):
        fit_poisson_qs(example, knots=[1950])


def test_the_parity_test_rejects_births_that_are_not_poisson(example):
    assert SurfaceDiagnostics(fit_poisson_qs(example), example).check_parities()[1].p_value < 0.01


@pytest.mark.parametrize(("month", "complete"), [("2012-09", False), ("2013-03", True)])
def test_a_year_of_which_the_survey_saw_a_few_months_is_not_complete(month, complete):
    fit = fit_poisson_qs(made_up.women(2000), as_of=month)
    assert list(fit.table.set_index("year")["complete"][[2012, 2013]]) == [True, complete]
    assert made_up.says(fit.notes(), "years end in June")


def test_the_plot_has_direct_rates_wherever_histories_are_complete():
    frame = made_up.women(8000)
    dots = {
        axes.get_title(): dict(line.get_xydata())
        for axes in fit_poisson_qs(frame).plot().axes
        for line in axes.lines
        if line.get_marker() == "o" and np.isfinite(line.get_ydata()).any()
    }
    june_year = counts.in_years(frame, 2012, 2012) - 6
    # The model's cells follow cohorts, so their edges are not quite the birthdays.
    assert dots["Rate at 25-29"][2012] == pytest.approx(counts.rate(frame, june_year, range(25, 30))[0], rel=0.04)
    assert dots["Total fertility"][2012] == pytest.approx(counts.total_fertility(frame, june_year)[0], rel=0.02)
    partial = frame[["born", "interviewed"]].assign(**hide_dates(made_up.births_of(frame).to_numpy(), 1))
    assert len(fit_poisson_qs(partial).plot().axes) == 2
