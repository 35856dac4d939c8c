"""Poisson-QS with an upper age other than the paper's. The women are simulated, but for those of the check values."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from benchmarks import last_age as study
from benchmarks import simulated, wives
from benchmarks.accuracy import PAPER_SURFACE
from birthtiming import Fit, InputError, fit_poisson_qs, read_survey
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.poisson_qs._spline import evaluate_surface
from birthtiming.models.poisson_qs.exposure import build_exposure
from birthtiming.models.poisson_qs.likelihood import FLOOR, PoissonLikelihood
from birthtiming.models.poisson_qs.surface import TimeModel
from support import last_age_twin, made_up, twins

TRUE = 45.6
fit = partial(fit_poisson_qs, years=(1980, 2000), **PAPER_SURFACE)


def survey(size, seed, last_age=TRUE, ages=(15, 65), dates_asked=None):
    rng = np.random.default_rng(seed)
    return study.with_births(simulated.complex_sample(size, rng, ages), last_age, rng, dates_asked)


def upper_age(found):
    return found.coefficients().select(parameter="last_age").table().iloc[0]


@pytest.fixture(scope="module")
def women():
    return to_histories(survey(5000, 1))


@pytest.fixture(scope="module")
def estimated(women):
    return fit(women, last_age="auto")


def test_the_schedule_and_its_jacobian_agree_with_the_twin_on_every_side_of_the_clamp(rng):
    ages = np.arange(5, 70, 0.37)
    predictors = rng.uniform([5, 9, -3, -3, 35], [30, 17, 3, 3, 60], (60, 5))
    for each, rate, slope in zip(predictors, *evaluate_surface(predictors, ages), strict=True):
        twin = partial(last_age_twin.schedule, ages=ages)
        np.testing.assert_allclose(rate, twin(each), atol=1e-10)
        np.testing.assert_allclose(slope, twins.finite_differences(twin, each).T, atol=1e-6)


@pytest.mark.parametrize(("dates_asked", "last_age"), [(None, 44.6), (1, 38.3), (0, 57.4)])
def test_the_likelihood_agrees_with_its_twin_and_with_finite_differences(dates_asked, last_age):
    histories, point = to_histories(survey(80, 2, last_age, (15, 45), dates_asked)), study.true_coefficients(last_age)
    likelihood = PoissonLikelihood(build_exposure(histories, False), TimeModel((1970, 1985), last_age="auto"))
    rates = {year: last_age_twin.table_b1_schedule(point, year, np.arange(70.0)) for year in range(1950, 2002)}
    twin = [twins.poisson_qs(woman, rates, FLOOR) for woman in histories.frame.to_dict("records")]
    weight = likelihood.design.weight
    objective = likelihood.objective(weight)
    assert objective(point)[0] == pytest.approx(weight @ twin, rel=1e-9)
    twins.assert_derivatives(objective, point, 1e-4)
    np.testing.assert_allclose(weight @ likelihood.scores(point).values, objective(point)[1], rtol=1e-8)


@pytest.mark.parametrize(("last_age", "dates_asked"), [(43.1, 1), (52.4, None)])
def test_it_recovers_known_parameters(last_age, dates_asked):
    found = fit(survey(20_000, 3, last_age, dates_asked=dates_asked), last_age="auto")
    assert found.status == "ok" and found.values[-1] % 0.25 == 0 and found.std_errors[-1] < 1
    assert (np.abs(found.values - study.true_coefficients(last_age)) < 3 * found.std_errors).all()


def test_an_explicit_fifty_is_the_papers_form(women):
    papers = fit(women)
    assert len(papers.keys) == 12 and "upper age: 50, fixed" in papers.notes()
    for fifty in (50.0, "50"):
        pd.testing.assert_frame_equal(fit(women, last_age=fifty).table, papers.table, check_exact=True)


def test_the_estimate_is_the_best_of_the_fixed_ages(women, estimated):
    age = estimated.values[-1]
    fixed = {each: fit(women, last_age=str(each)) for each in (age - 1, age - 0.25, age, age + 0.25, age + 1)}
    assert max(fixed, key=lambda each: fixed[each].log_likelihood) == age
    np.testing.assert_allclose(fixed[age].table["tfr"], estimated.table["tfr"], rtol=1e-5)
    assert f"upper age: {age:g}, estimated" in estimated.notes() and f"upper age: {age:g}, fixed" in fixed[age].notes()
    assert upper_age(fixed[age])["std_error"] == 0


def test_the_bands_cover_and_would_not_if_the_age_were_taken_as_known():
    covered = study.run("all dated", 8)["of_all"]
    assert covered[[f"estimated: {each}" for each in study.SCORED]].min() > 80
    assert covered["taken as known: 45-49"] < 70 and covered["fixed at 50: 40-44"] < 70


def test_a_rate_just_past_the_estimated_age_has_a_band(estimated):
    just_past, far_past = estimated.predict(years=2000, ages=estimated.values[-1] + np.array([0.1, 5])).itertuples()
    assert just_past.rate == 0 < just_past.high and far_past.high == 0


def test_in_a_huge_sample_the_standard_error_is_at_least_the_rounding_error():
    rng = np.random.default_rng(4)
    women = study.with_births(simulated.simple_sample(150_000, rng, (35, 65)), 44.87, rng, 1)
    assert upper_age(fit(women, last_age="auto"))["std_error"] > 0.25 / np.sqrt(12)


def test_copies_of_each_woman_in_her_psu_do_not_shrink_the_standard_error():
    """Nine copies make the likelihood nine times as steep, and the design effect nine times as large."""
    once = survey(1500, 17).drop(columns="stratum").assign(psu=np.arange(1500), weight=1.0, women_repeated=0)
    nine = pd.concat([once] * 9, ignore_index=True)
    alone, copied = (fit(each, last_age="auto") for each in (once, nine))
    assert copied.values[-1] == alone.values[-1] and copied.std_errors[-1] == pytest.approx(
        alone.std_errors[-1], rel=0.05
    )
    # In this sample the interval reaches to where a likelihood-ratio test of the single women begins to reject.
    at_its_end = fit(once, last_age=copied.values[-1] + 1.96 * copied.std_errors[-1])
    assert 2 * (alone.log_likelihood - at_its_end.log_likelihood) == pytest.approx(3.84, abs=0.4)


def test_the_bootstrap_searches_the_age_again(women, estimated):
    resampled = fit(women, last_age="auto", bootstrap=8)
    assert (resampled.variance_method, resampled.replicates) == ("bootstrap", 8)
    assert 0.6 < resampled.std_errors[-1] / estimated.std_errors[-1] < 1.6
    assert np.isfinite(fit(women, last_age=44, bootstrap=3).std_errors).tolist() == [True] * 12 + [False]


@pytest.mark.parametrize("last_age", ["auto", 44.5])
def test_a_saved_fit_predicts_and_tests_as_before(women, last_age, tmp_path):
    found = fit(women, last_age=last_age)
    found.save(tmp_path / "fit.json")
    loaded = Fit.load(tmp_path / "fit.json")
    assert loaded.notes() == found.notes() and loaded.details.last_age == last_age
    pd.testing.assert_frame_equal(loaded.predict(), found.predict())
    tests = loaded.test(women)
    pd.testing.assert_frame_equal(tests, found.test(women))
    assert (tests["p_value"] > 0.01).all()


def test_each_group_has_its_own_age():
    women = to_histories(pd.concat([survey(4000, 5, 43).assign(x=0), survey(4000, 6, 49).assign(x=1)]))
    found = fit(women, last_age="auto", by="x")
    ages = found.coefficients(women).select(parameter="last_age")
    assert ages.point == pytest.approx([43, 49], abs=1.5)
    assert ages.std_errors == pytest.approx([part.std_errors[-1] for part in found.parts.values()], rel=1e-6)
    assert f"x 1: upper age: {ages.point[1]:g}, estimated" in found.notes()
    mean_age = found.test(women).query("test == 'equal_groups'").iloc[1]
    assert mean_age["detail"].startswith("mean age") and mean_age["status"] == "ok"


def test_other_womens_dates_are_still_refused(women, estimated):
    later = women.frame.assign(born=women.frame["born"] - 12)
    with pytest.raises(InputError, match="not what this fit was made from"):
        estimated.test(later)


def test_only_nested_forms_are_compared(women, estimated):
    wrong, fewer_knots = fit(women, last_age=52), fit_poisson_qs(women, knots=[1985], hold_before=1960, last_age=44)
    tests = estimated.compare(wrong)
    assert (tests["detail"] == "last_age.a").all() and (tests["p_value"] < 0.001).all()
    with pytest.raises(InputError, match="Neither fit is a special case"):
        wrong.compare(fit(women))
    with pytest.raises(InputError, match="nothing to test"):
        wrong.compare(fit(women, last_age=44))
    ratio = wrong.compare(fewer_knots).iloc[0]
    assert np.isnan(ratio["p_value"]) and "does not hold at that value" in ratio["status"]


def test_all_women_factors_give_the_wives_the_fit_of_all_women(rng):
    women = survey(6000, 7)
    married = (women["parity"] > 0) | (rng.random(len(women)) < 0.3)
    found = fit(wives.ever_married(women, married), last_age="auto")
    assert abs(found.values[-1] - TRUE) < 3 * found.std_errors[-1]
    np.testing.assert_allclose(found.table["tfr"], study.true_measures(TRUE, range(1980, 2001))["tfr"], rtol=0.1)


@pytest.mark.parametrize("oldest", [30, 40])
def test_young_women_cannot_show_the_upper_age_even_with_one_old_woman(oldest):
    women = pd.concat([survey(4000, 8, ages=(15, oldest)), survey(1, 8, ages=(55, 56))])
    assert "short_lives" in fit_poisson_qs(women, knots=[], last_age="auto").reasons


def test_an_age_that_the_clamp_hides_is_flagged_and_not_tested(tmp_path):
    women = to_histories(survey(3000, 9, last_age=70, ages=(15, 45)))
    young = partial(fit_poisson_qs, women, knots=[1985])
    young(last_age="auto").save(tmp_path / "fit.json")
    found = Fit.load(tmp_path / "fit.json")
    assert "the data do not determine the upper age" in found.status and "could as well be 60" in found.status
    assert np.isnan(found.std_errors[-1]) and np.isfinite(found.table["tfr_low"]).all()
    assert found.compare(young(last_age=45))["p_value"].isna().all()
    assert found.test(women)["p_value"].isna().all()


def test_it_warns_where_the_clamp_overrules_a_fixed_age(women, estimated):
    assert made_up.says(fit(women, last_age=35).warnings, "the schedule's shape forces the upper age")
    assert not made_up.says(estimated.warnings, "clamp")


@pytest.mark.parametrize("bad", [34.9, 61, "old", "", None, True, np.nan, "inf", [45], "44,5"])
def test_a_bad_age_is_refused(women, bad):
    with pytest.raises(InputError, match=r"last_age: .* Give one from 35 to 60, such as 45, or auto"):
        fit(women, last_age=bad)


def test_the_check_values_of_the_pooled_nsfg(nsfg, real_file):
    rates = pd.read_csv(real_file("hfd/asfrRR.txt"), sep=r"\s+", skiprows=2).query("Code == 'USA'")
    total = rates.groupby("Year")["ASFR"].sum()
    at_40_44 = rates[rates["Age"].isin(["40", "41", "42", "43", "44"])].groupby("Year")["ASFR"].mean()
    cycles = [nsfg(cycle) for cycle in ("1982", "2002", "2011_2013", "2013_2015")]
    papers, estimated = (fit_poisson_qs(cycles, knots=[1970, 1985], last_age=age) for age in (50, "auto"))
    assert (estimated.values[-1], round(estimated.log_likelihood - papers.log_likelihood)) == (44.75, 61)
    assert made_up.says(estimated.flags, "the data end at age 45", "may be too low")
    for found, misses in ((papers, [0.114, 0.176, 0.085]), (estimated, [0.082, 0.118, 0.012])):
        table = found.table.set_index("year")
        in_total, late = (table["tfr"] - total).abs(), 10 * (table["rate_40_44"] - at_40_44).abs()
        ours = [in_total.loc[1970:2000].mean(), in_total.loc[2001:2013].mean(), late.loc[1970:2000].mean()]
        assert ours == pytest.approx(misses, abs=0.001)


def test_the_check_values_of_the_dhs_model_file(real_file):
    women = read_survey("dhs", real_file("dhs/zzir_subset.dta"))
    found = fit_poisson_qs(women, last_age="auto")
    assert (found.values[-1], found.status) == (52.75, "ok")
    assert made_up.says(found.warnings, "the data end at age 49")
    assert fit_poisson_qs(select_subgroup(women, {"interview_age": {"max": 39}}), last_age="auto").status != "ok"
