"""Projected childlessness: the warning, the two naive forecasts, and all three on the cohorts of the United States."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import simulated
from birthtiming import fit_coale_mcneil
from birthtiming.errors import NotEstimable
from birthtiming.flags import Reason
from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.coale_mcneil.back_test import add_miss, censor_at_age
from birthtiming.models.coale_mcneil.benchmark_forecasts import NaiveForecasts
from support import hfd
from support.papers import clustered, design_error, share

WARNING = "are under 30"


def warned(fit):
    return [warning for warning in fit.warnings if WARNING in warning]


@pytest.fixture(scope="module")
def survey():
    """Simulated women aged 25-39."""
    rng = np.random.default_rng(3)
    women = simulated.with_first_births(simulated.simple_sample(4000, rng, (25, 40)), rng)
    age = (women["interviewed"] - women["born"]) // 12
    return women.assign(age=age, young=(age < 30).astype(int))


def test_a_fit_to_women_under_30_warns_and_is_not_flagged(survey, command, tmp_path):
    young = survey[survey["age"] < 30]
    fit = fit_coale_mcneil(young)
    assert len(warned(fit)) == 1 and fit.status == "ok"
    young.to_csv(tmp_path / "young.csv", index=False)
    status, _, errors = command("coale-mcneil", tmp_path / "young.csv")
    assert status == 0 and WARNING in errors


def test_older_women_end_the_warning_unless_they_are_very_few(survey):
    young, older = survey[survey["age"] < 30], survey[survey["age"] >= 30]
    with_strays = pd.concat([young, older[: len(young) // 50]])
    assert warned(fit_coale_mcneil(with_strays))
    assert not warned(fit_coale_mcneil(with_strays.assign(weight=np.where(with_strays["young"], 1, 10))))
    assert not warned(fit_coale_mcneil(survey))
    assert [bool(warned(fit_coale_mcneil(censor_at_age(to_histories(older), age)))) for age in (29, 30)] == [
        True,
        False,
    ]


def test_the_warning_follows_the_date_the_group_and_the_proportions_covariates(survey):
    assert warned(fit_coale_mcneil(survey[survey["age"] < 35], as_of=format_month(survey["interviewed"].min() - 60)))
    (of_group,) = warned(fit_coale_mcneil(survey, by="young"))
    assert of_group.startswith("young 1: ")
    assert "with some values" in warned(fit_coale_mcneil(survey, proportion="young"))[0]
    assert not warned(fit_coale_mcneil(survey, mean="young", proportion="x"))


def test_a_fit_that_projects_no_childlessness_does_not_warn(survey):
    young = survey[survey["age"] < 30]
    assert not warned(fit_coale_mcneil(young, mothers_only=True))
    assert not warned(fit_coale_mcneil(young, fixed={"proportion": 0.85}))
    assert warned(fit_coale_mcneil(young, proportion="x", fixed={"proportion": 0.85}))


# The cohort is born in months 600-659 and censored at 30, so the period is months 900-959.
FIRST_BORN, BASE = 600, 960


@pytest.fixture(scope="module")
def women():
    """Simulated: twenty years of births, of which the later have their first birth more slowly."""
    rng, size = np.random.default_rng(5), 5000
    born = rng.integers(FIRST_BORN - 180, FIRST_BORN + 60, size)
    birth = born + 240 + np.floor(rng.exponential(born / 4))
    frame = pd.DataFrame({"born": born, "interviewed": 1150, "birth_1": np.where(birth <= 1150, birth, np.nan)})
    return clustered(frame, rng)


def forecasts(women):
    everyone = to_histories(women)
    return NaiveForecasts(everyone.subset(everyone.numbers("born") >= FIRST_BORN), everyone, 30)


def childless(women, age, among):
    return share(women, ~(women["birth_1"] - women["born"] < 12 * age), among)


def test_frozen_rates_and_their_miss_are_those_of_a_count_month_by_month(women):
    cohort, born, birth = women["born"] >= FIRST_BORN, women["born"], women["birth_1"]
    forecast, error = childless(women, 30, cohort)
    for month_of_age in range(360, 480):
        month = born + month_of_age
        rate, of_rate = share(women, birth == month, month.between(BASE - 60, BASE - 1) & ~(birth < month))
        forecast, error = forecast * (1 - rate), error * (1 - rate) - forecast * of_rate
    observed, of_observed = childless(women, 40, cohort)

    naive = forecasts(women)
    found = add_miss(naive.project_frozen_rates(40).share, naive.cohort, 40).table()
    assert found["estimate"].tolist() == pytest.approx([forecast, forecast - observed])
    errors = [design_error(women, each) for each in (error, error - of_observed)]
    assert found["std_error"].tolist() == pytest.approx(errors, rel=1e-4)
    assert (found["status"] == "ok").all()


def test_the_last_cohort_turned_40_in_the_five_years_to_the_base_date(women):
    last, of_last = childless(women, 40, (women["born"] + 480).between(BASE - 59, BASE))
    observed, of_observed = childless(women, 40, women["born"] >= FIRST_BORN)
    naive = forecasts(women)
    found = add_miss(naive.repeat_last_cohort(40).share, naive.cohort, 40)
    assert found.point == pytest.approx([last, last - observed])
    assert found.std_errors == pytest.approx([design_error(women, e) for e in (of_last, of_last - of_observed)])


def test_neither_forecast_knows_of_a_birth_after_the_base_date(women):
    unknown_from = np.where(women["born"] >= FIRST_BORN, women["born"] + 360, BASE)
    other_future = women.assign(birth_1=women["birth_1"].where(women["birth_1"] < unknown_from, unknown_from))
    one, other = forecasts(women), forecasts(other_future)
    assert one.project_frozen_rates(40).share.point == pytest.approx(other.project_frozen_rates(40).share.point)
    assert one.repeat_last_cohort(40).share.point == pytest.approx(other.repeat_last_cohort(40).share.point)


def test_a_forecast_is_refused_past_the_age_of_the_oldest_women(women):
    """The oldest are 35 years and 9 months at the base date, but for five strays."""
    naive = forecasts(pd.concat([women[women["born"] >= BASE - 429], women[women["born"] < BASE - 490][:5]]))
    assert naive.find_last_age(40) == 35
    with pytest.raises(NotEstimable, match="too few childless women aged 35"):
        naive.project_frozen_rates(40)
    with pytest.raises(NotEstimable, match="no cohort that had reached 40"):
        naive.repeat_last_cohort(40)


def test_forecasts_from_a_survey_that_ended_early_report_the_gap(women):
    interviewed = np.where(women["born"] >= FIRST_BORN, 1150, BASE - 40)
    naive = forecasts(women.assign(interviewed=interviewed, birth_1=women["birth_1"].where(lambda b: b <= interviewed)))
    assert "in 20 of the period's 60 months" in naive.project_frozen_rates(32).share.table()["status"].item()
    assert naive.repeat_last_cohort(40).basis.endswith("born 1934-1936, as the data lack the next 3 years of births")


@pytest.fixture(scope="module")
def united_states(real_file):
    return hfd.first_births(real_file("hfd/USAcft.txt"))


@pytest.fixture(scope="module")
def misses(united_states):
    """In points at 40, for 1937-1976: each cohort of the 2018 release that has all three forecasts from 25 and 30."""
    everyone, found = to_histories(hfd.stand_ins(united_states.loc[:1976], 40)), {}
    for cohort in range(1937, 1977):
        women = everyone.subset(everyone.numbers("cohort") == cohort)
        observed = 1 - united_states.loc[cohort, :39].sum() / hfd.RADIX
        for age in (25, 30):
            fit, naive = fit_coale_mcneil(censor_at_age(women, age)), NaiveForecasts(women, everyone, age)
            assert fit.reasons <= {Reason.FEW_WOMEN}  # A few weighted rows stand for the whole population.
            found[age, cohort] = {
                "model": 1 - fit.predictions(ages=40).point.item() - observed,
                "frozen": naive.project_frozen_rates(40).share.point.item() - observed,
                "last": naive.repeat_last_cohort(40).share.point.item() - observed,
            }
    return 100 * pd.DataFrame(found).T


def test_us_cohorts_give_the_check_values_of_the_model_and_of_frozen_rates(misses):
    """They were computed apart from this package, over 39 base years, and are held to their last digit."""
    assert misses.loc[25, "model"].mean() == pytest.approx(12, abs=0.5)
    assert misses.loc[30, "model"].abs().mean() == pytest.approx(2.5, abs=0.05)
    assert [misses.loc[age, "frozen"].abs().mean() for age in (25, 30)] == pytest.approx([2.4, 1.5], abs=0.05)


@pytest.mark.parametrize(("age", "check_value"), [(25, 4.8), (30, 3.7)])
def test_us_cohorts_miss_by_more_from_the_last_five_cohorts_than_from_the_last_one(
    united_states, misses, age, check_value
):
    """The check value is matched by one year of births. A survey needs five, which are two years older."""
    at_40 = 100 - united_states.loc[:1976, :39].sum(axis="columns") / 100
    one, five = ((at_40.rolling(years).mean().shift(40 - age) - at_40).loc[1937:] for years in (1, 5))
    assert misses.loc[age, "last"].tolist() == pytest.approx(five.tolist())
    assert one.abs().mean() == pytest.approx(check_value, abs=0.15)
    assert misses.loc[age, "last"].abs().mean() == pytest.approx(check_value, abs=1)
