"""The birth process's spline form, and the covariate born_year."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from benchmarks import spline
from support.made_up import says, women
from support.papers import one, rows

RECOMMENDED = {"duration": "spline", "stayers": False, "covariates": "bdur1 + bdur2 + born_year"}
AGES = ["20", "25", "30", "35"]


def bonferroni(fit, histories):
    tests = fit.test(histories)
    tests = tests[tests["detail"].isin(AGES)]
    return 4 * rows(tests, test="parities")["p_value"].min(), rows(tests, test="largest_gap")["statistic"].max()


@pytest.mark.parametrize("survey", ["1982", "2002", "2011_2013", "2013_2015", "dhs"])
def test_the_spline_fits_real_women_whom_weibull_does_not(nsfg, real_file, survey):
    histories = bt.read_survey("dhs", real_file("dhs/zzir_subset.dta")) if survey == "dhs" else nsfg(survey)
    fit, weibull = bt.fit_birth_process(histories, **RECOMMENDED), bt.fit_birth_process(histories)
    assert fit.status == "ok" and fit.log_likelihood > weibull.log_likelihood + 400
    p_value, gap = bonferroni(fit, histories)
    assert round(p_value, 2) >= 0.08 and gap < 0.02
    assert bonferroni(weibull, histories)[0] < 0.001


def test_it_recovers_the_effects_and_the_hazards_of_simulated_women(rng):
    fit = bt.fit_birth_process(spline.survey(20_000, rng), covariates=spline.FORMULA, duration="spline", stayers=False)
    for transition, effects in spline.EFFECTS.items():
        for term, effect in effects.items():
            row = one(fit.table, transition=transition, term=term)
            assert abs(row["estimate"] - effect) < 3 * row["std_error"]
    hazards, truth = spline.log_hazards(fit), spline.log_hazard_weights(spline.MODEL) @ spline.POINT
    assert (np.abs(hazards["estimate"] - truth) < 3 * hazards["std_error"]).all() and fit.status == "ok"


def test_the_knots_are_unweighted_quantiles_of_the_closed_spells(rng):
    frame = women(2000).assign(weight=lambda each: 1 + 9 * (each["birth_2"] - each["birth_1"] > 40))
    for count, shares in ((None, [0.05, 0.23, 0.41, 0.59, 0.77, 0.95]), (3, [0.05, 0.5, 0.95])):
        fit = bt.fit_birth_process(frame, duration="spline", knots=count, stayers=False, transitions=2)
        expected = (frame["birth_2"] - frame["birth_1"]).quantile(shares)
        assert fit.details.model.knots[2] == pytest.approx(list(expected))
        assert len(rows(fit.table, transition=2)) == len(shares)
        assert says(fit.notes(), "knots of transition 2", f"{expected.iloc[-1]:g}")


def test_a_saved_spline_keeps_its_knots_and_predicts_for_other_women(example, tmp_path):
    fit = bt.fit_birth_process(example, knots=5, **RECOMMENDED)
    fit.save(tmp_path / "fit.json")
    saved, others = bt.Fit.load(tmp_path / "fit.json"), women(50)
    assert saved.details.model.knots == fit.details.model.knots and saved.summary() == fit.summary()
    pd.testing.assert_frame_equal(saved.predict(others, ages=30, draws=800), fit.predict(others, ages=30, draws=800))
    pd.testing.assert_frame_equal(saved.test(example), fit.test(example))


def test_weibull_is_nested_in_it_and_a_spline_with_other_knots_is_not(example):
    weibull, four, six = (
        bt.fit_birth_process(example, stayers=False, transitions=1, **options)
        for options in ({}, {"duration": "spline", "knots": 4}, {"duration": "spline"})
    )
    ratio = one(weibull.compare(six), test="likelihood_ratio")
    assert (ratio["df"], ratio["statistic"]) == (4, pytest.approx(2 * (six.log_likelihood - weibull.log_likelihood)))
    with pytest.raises(bt.InputError, match="special case"):
        four.compare(six)


def test_groups_are_compared_by_their_hazards_and_not_by_their_own_knots():
    """The young have only short closed spells, so their knots lie far from those of the old."""
    options = {"duration": "spline", "stayers": False, "transitions": 1, "by": "young"}
    alike = women(8000).assign(young=lambda each: each["interviewed"] - each["born"] < 12 * 25)
    fit = bt.fit_birth_process(alike, **options)
    assert fit.coefficients(alike).contrast("young").test()["p_value"].item() < 1e-8
    assert one(fit.test(alike), test="equal_groups")["p_value"] > 1e-3
    slower = pd.concat([women(2000).assign(young=0), women(2000, 1, 0.012).assign(young=1)])
    assert one(bt.fit_birth_process(slower, **options).test(slower), test="equal_groups")["p_value"] < 1e-6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"knots": 4}, "belongs to the duration 'spline'"),
        ({"duration": "spline", "knots": 2}, "from 3 to 12"),
        ({"duration": "spline", "knots": 12}, "too few, or too much alike, for 12 knots"),
    ],
)
def test_an_impossible_number_of_knots_is_refused(options, words):
    with pytest.raises(bt.InputError, match=words):
        bt.fit_birth_process(women(25), **options)


def test_born_year_is_the_calendar_year_unless_the_file_has_its_own():
    frame, options = women(1500), {"transitions": 1, "covariates": "born_year"}
    year = 1900 + (frame["born"] - 1) // 12
    built_in, given, own = (
        bt.fit_birth_process(each, **options).estimates[1, "born_year"]
        for each in (frame, frame.assign(born_year=year), frame.assign(born_year=-2 * year))
    )
    assert (given, own) == pytest.approx((built_in, -built_in / 2))
    assert bt.fit_birth_process([frame.assign(born_year=year), women(500, 1)], **options).n == 2000
    assert ("mean", "born_year") in bt.fit_coale_mcneil(frame, mean="born_year").estimates


def test_the_command_takes_the_recommended_form_from_a_raw_file(command, real_file):
    file = real_file("dhs/zzir_subset.dta")
    options = ("--duration", "spline", "--knots", 4, "--no-stayers", "--covariates", "bdur1 + bdur2 + born_year")
    status, printed, _ = command("birth-process", file, "--recipe", "dhs", *options)
    assert status == 0 and "3,spline_3," in printed and "1,born_year," in printed


@pytest.mark.slow
def test_the_intervals_cover_in_a_short_simulation_study():
    found = spline.run("coverage/4000", 4)
    assert (found["of_given"][["effects", "log hazards", "parities"]] > 80).all() and found["of_given"]["flagged"] == 0
