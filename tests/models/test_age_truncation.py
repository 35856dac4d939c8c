"""A survey sees only some ages in each period. Fertility never changes among these made-up women."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.age_truncation import SampledAges
from birthtiming.histories.reference_period import Window
from birthtiming.histories.validation.validate import to_histories
from support.made_up import INTERVIEW, births_of, says, women

WOMEN = women(12_000)
AGE = (INTERVIEW - WOMEN["born"]) // 12
EVERYONE = to_histories(WOMEN)


def aged(youngest, oldest):
    return WOMEN[AGE.between(youngest, oldest)]


def partial_rows(fit, label="ages"):
    table = fit.table
    rows = table[table["status"].str.contains("partial")]
    return list(zip(rows["measure"], rows[label], strict=True))


@pytest.mark.parametrize(
    ("period", "limits"), [(Window(61, 120), (7.5, 42.5)), (Window(2000, 2004, True), (2.6, 37.6))]
)
def test_the_ages_seen_are_those_of_the_lexis_diagram(period, limits):
    """A few stray women do not move them."""
    strays = WOMEN.head(20).assign(born=lambda frame: frame["born"] - 12 * 30).filter(["born", "interviewed"])
    seen = SampledAges.from_histories(to_histories(pd.concat([WOMEN, strays]))).compute_coverage(period)
    assert seen.limits == pytest.approx(limits, abs=0.1)
    assert seen.get_share(int(limits[1])) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("ages", "before", "expected"),
    [
        ((15, 49), 36, []),
        ((15, 49), 60, []),
        ((15, 49), "61:120", [("rate", "40-44"), ("tfr", "15-49"), ("gfr", "15-44")]),
        ((15, 49), 120, [("rate", "40-44"), ("rate", "45-49"), ("gfr", "15-44")]),
        ((15, 44), 36, [("rate", "40-44"), ("tfr", "15-49"), ("gfr", "15-44")]),
        ((18, 49), 36, [("rate", "15-19"), ("gfr", "15-44")]),
    ],
)
def test_the_rates_that_are_partial(ages, before, expected):
    found = partial_rows(bt.fertility_rates(aged(*ages), before=before))
    assert [row for row in found if row in expected or row[0] != "tfr"] == expected


@pytest.mark.parametrize("ages", [(16, 49), (18, 49), (20, 47), (15, 44), (15, 41), (15, 37)])
@pytest.mark.parametrize("before", [12, 36, "37:96"])
def test_a_rate_that_is_ok_is_that_of_the_whole_survey(ages, before):
    """The women are the same but for those who were cut, so little of a difference is chance."""
    whole, cut = (bt.fertility_rates(each, before=before).table for each in (EVERYONE, aged(*ages)))
    both = (cut["status"] == "ok") & (whole["status"] == "ok")
    gaps = (cut["estimate"] - whole["estimate"]).abs() - 0.03 * whole["estimate"]
    assert both.any() and (gaps < cut["std_error"] / 2)[both].all()


def test_two_surveys_see_a_calendar_period_unevenly():
    """In 1990-94 the survey of 1994 sees every age, and that of 2014 only the young, who then weigh double."""
    earlier = women(6000, 1) - 240
    assert partial_rows(bt.fertility_rates(earlier, years=(1990, 1994))) == []
    assert ("gfr", "15-44") in partial_rows(bt.fertility_rates([earlier, WOMEN], years=(1990, 1994)))


def test_the_few_young_wives_of_an_ever_married_sample_stand_for_their_age():
    wife = np.random.default_rng(0).random(len(WOMEN)) < np.interp(AGE, [15, 25], [0.02, 1])
    wives = WOMEN.assign(all_women_factor=1 / pd.Series(wife).groupby(AGE).transform("mean"))[wife]
    assert partial_rows(bt.fertility_rates(wives)) == []


@pytest.mark.parametrize(
    ("ages", "options", "is_partial"),
    [
        ((15, 49), {"before": 60}, False),
        ((15, 44), {"before": 60}, False),
        ((18, 49), {"before": 12}, False),
        ((15, 49), {"before": "61:120"}, True),
        ((15, 49), {"before": "181:240"}, True),
        ((15, 39), {"before": 60}, True),
        ((25, 49), {"before": 60}, True),
        ((15, 49), {"before": "61:120", "max_age": 39}, False),
        ((15, 49), {"before": "181:240", "max_age": 29}, False),
        ((15, 49), {"before": "181:240", "max_age": 34}, True),
    ],
)
def test_period_progression_and_life_tables_that_are_partial(ages, options, is_partial):
    histories = to_histories(aged(*ages))
    assert (("period_progression", "2") in partial_rows(bt.fertility_indicators(histories, **options), "group")) is (
        is_partial
    )
    table = bt.fit_life_table(histories, order=3, summary=True, **options).table
    assert set(table["status"].str.contains("does not see ages")) == {is_partial}


def test_a_survey_of_the_young_has_partial_intervals_but_a_whole_cohort_table():
    young = to_histories(aged(15, 29))
    assert ("median_interval", "all") in partial_rows(bt.fertility_indicators(young), "group")
    assert bt.fit_life_table(young, order=2).status == "ok"


def test_whole_intervals_of_cohorts_are_tested_with_a_mark_unless_their_ages_are_alike():
    cohorts = to_histories(WOMEN.assign(young=AGE < 35, coin=WOMEN.index % 2)[AGE >= 25])

    def statuses(by, **options):
        return set(bt.fit_life_table(cohorts, order=2, by=by, summary=True, **options).test(cohorts)["status"])

    assert all("its intervals began younger" in each for each in statuses("young"))
    assert statuses("coin") == {"ok"} and not any("younger" in each for each in statuses("young", max_age=24))


def test_periods_that_saw_different_ages_are_not_tested():
    changes = bt.fertility_rates(EVERYONE, before=120, each=5).coefficients().contrast("period").table()
    untested = changes[changes["status"].str.contains("saw different ages.*--max-age")]
    assert untested["ages"].tolist() == ["40-44", "45-49", "15-49", "15-44"] and untested["p_value"].isna().all()
    alike = bt.fertility_rates(EVERYONE, before=120, each=5, max_age=39).coefficients().contrast("period").table()
    assert (alike["status"] == "ok").all() and (alike["p_value"] > 0.001).all()


def test_a_fitted_rate_at_ages_that_nobody_reached_is_partial_even_in_a_complete_year():
    found = bt.fit_poisson_qs(aged(15, 44)).predictions(years=2014, measure=["tfr", "35-39", "45-49"]).table()
    assert found["status"].str.contains("partial: it is extrapolated").tolist() == [False, False, True]


def test_a_ratio_of_years_that_saw_different_ages_is_marked_as_their_difference_is():
    totals = bt.fit_poisson_qs(EVERYONE).predictions(years=[2012, 2013], measure="tfr")
    assert set(totals.table()["status"]) == {"ok"}
    found = totals.apply(lambda tfr: {"ratio": tfr.iloc[1] / tfr.iloc[0], "mean": tfr.mean()}).table()
    assert found["status"].tolist() == [totals.contrast("year").table()["status"].item(), "ok"]
    assert "saw different ages" in found["status"][0]
    either_side_of_zero = totals.apply(lambda tfr: tfr - totals.point.mean())
    assert "saw different ages" in either_side_of_zero.apply(lambda gap: gap.diff().iloc[1]).table()["status"].item()


def test_groups_that_saw_different_ages_are_compared_only_where_they_are_alike():
    both = to_histories(WOMEN.assign(short=WOMEN.index % 2)[(WOMEN.index % 2 == 0) | (AGE < 45)])

    def tests(fit, **options):
        return fit(both, by="short", **options).test(both).set_index("detail")

    rates = tests(bt.fertility_rates)
    assert rates["p_value"].isna().tolist() == [True, True, False] and rates["df"].iloc[2] == 5
    assert tests(bt.fertility_rates, max_age=39)["p_value"].notna().all()
    indicators = tests(bt.fertility_indicators)["p_value"]
    assert indicators[["period_progression 3", "median_interval all", "children_ever_born 40-49"]].isna().all()
    assert indicators[["period_progression 0", "children_ever_born 30-34"]].notna().all()
    assert tests(bt.fit_life_table, order=2, before=60, summary=True)["p_value"].isna().all()
    assert tests(bt.fit_life_table, order=2, before=60, summary=True, max_age=39)["p_value"].notna().all()


def test_groups_that_lack_the_same_ages_are_tested():
    young = to_histories(aged(15, 39).assign(coin=lambda frame: frame.index % 2))
    total = bt.fertility_rates(young, by="coin").test(young).iloc[0]
    assert total["p_value"] > 0.001 and "lacks ages 40-49" in total["status"]


@pytest.mark.parametrize("max_age", [34, 37])
def test_max_age_gives_the_births_and_months_of_those_ages(max_age):
    table = bt.fertility_rates(EVERYONE, before=120, max_age=max_age).table
    months = np.arange(INTERVIEW - 120, INTERVIEW)
    lived = (months - WOMEN["born"].to_numpy()[:, None]) // 12
    births = births_of(WOMEN).where(births_of(WOMEN).isin(months)).sub(WOMEN["born"], axis=0).to_numpy() // 12
    groups = [range(age, min(age + 5, max_age + 1)) for age in range(15, max_age + 1, 5)]
    rates = [np.isin(births, ages).sum() / (np.isin(lived, ages).sum() / 12) for ages in groups]
    general = (births <= max_age).sum() / (((lived >= 15) & (lived <= max_age)).sum() / 12)
    np.testing.assert_allclose(table["estimate"], [*rates, np.dot(rates, list(map(len, groups))), general])
    assert table["ages"].tolist()[-3:] == [f"{groups[-1][0]}-{max_age}", f"15-{max_age}", f"15-{max_age}"]


def interviewed_at(frame, month):
    month = np.minimum(month, INTERVIEW)
    return frame.assign(interviewed=month, **births_of(frame).where(births_of(frame).le(month, axis=0)))


@pytest.mark.parametrize("options", [{"order": 3}, {"order": 1}, {"first_birth": True}])
def test_a_life_table_to_an_age_is_that_of_women_interviewed_then(options):
    """A table by age counts no month of interview, so there it is the month after."""
    frame = WOMEN.assign(married=WOMEN["birth_1"] - 14)
    cut = interviewed_at(frame, frame["born"] + 12 * 28 - ("order" in options))
    cut["married"] = cut["married"].where(cut["married"] <= cut["interviewed"])
    ours, theirs = bt.fit_life_table(frame, max_age=27, **options), bt.fit_life_table(cut, **options)
    pd.testing.assert_frame_equal(ours.table.drop(columns="status"), theirs.table.drop(columns="status"))
    assert len(ours.coefficients(frame)) == len(ours.table) and says(ours.notes(), "ages up to 27")


def test_the_indicators_to_an_age():
    table = bt.fertility_indicators(EVERYONE, max_age=29).table.set_index(["measure", "group"])["estimate"]
    early = births_of(WOMEN).lt(WOMEN["born"] + 360, axis=0)
    children = early.sum(axis=1)[AGE >= 40]
    assert table["children_ever_born", "40-49"] == pytest.approx(children.mean())
    assert table["cohort_progression", "2"] == pytest.approx((children > 2).sum() / (children >= 2).sum())
    gaps = births_of(WOMEN).diff(axis=1).where(early & births_of(WOMEN).gt(INTERVIEW - 60)).stack().dropna()
    assert table["interval_share", "60+"] == pytest.approx((gaps >= 60).mean())


def test_children_to_an_age_need_their_dates():
    first_only = WOMEN[["born", "interviewed", "birth_1"]].assign(parity=births_of(WOMEN).count(axis=1))
    table = bt.fertility_indicators(first_only, max_age=29).table
    assert table.query("measure == 'children_ever_born'")["status"].str.contains("dates only some births").all()


def test_poisson_qs_marks_what_it_extrapolates():
    fit = bt.fit_poisson_qs(EVERYONE, years=(1995, 2013))
    statuses = fit.table.set_index("year")["status"]
    assert statuses[1995] == "partial: it is extrapolated to ages 31-49" and statuses[2013] == fit.status == "ok"
    by_age = fit.predictions(years=1995, measure=["20-24", "35-39", "tfr"]).table().set_index("measure")["status"]
    assert (by_age == "ok").to_dict() == {"20-24": True, "35-39": False, "tfr": False}
    change = fit.predictions(years=[2009, 2013], measure="tfr").contrast("year").table().iloc[0]
    assert "misfit can look like a difference" in change["status"] and says(fit.notes(), "can drift")


def test_an_upper_age_follows_the_oldest_women_down():
    cut, whole = (bt.fit_poisson_qs(each, last_age="auto") for each in (aged(15, 44), EVERYONE))
    assert cut.estimates["last_age", "a"] < whole.estimates["last_age", "a"] - 2
    assert "the data end at age 45" in cut.status and whole.status == "ok"


def test_models_of_groups_that_were_followed_for_different_lengths():
    cohorts = to_histories(WOMEN.assign(young=AGE < 27, coin=WOMEN.index % 2).head(4000))

    def equal_groups(fit, by, **options):
        return fit(cohorts, by=by, **options).test(cohorts).iloc[0]

    spline = {"duration": "spline", "stayers": False, "transitions": 1}
    refitted = equal_groups(bt.fit_birth_process, "young", **spline)
    assert refitted["detail"] == "transition 1, at the ages of the youngest group" and refitted["p_value"] > 0.01
    assert equal_groups(bt.fit_birth_process, "coin", **spline)["detail"] == "transition 1"
    assert "followed only to age 27" in equal_groups(bt.fit_birth_process, "young", transitions=1)["status"]
    assert "followed only to age 27" in equal_groups(bt.fit_coale_mcneil, "young")["status"]


def test_a_rate_that_is_ok_hardly_moves_under_real_schedules(real_file):
    """Every tenth schedule of the Human Fertility Database since 1950, for surveys of many ages and many periods."""
    rates = pd.read_csv(real_file("hfd/asfrRR.txt"), sep=r"\s+", skiprows=2).query("Year >= 1950")
    schedules = rates[rates["Age"].isin(map(str, range(15, 45)))]["ASFR"].to_numpy().reshape(-1, 6, 5)[::10]
    moves = {True: [], False: []}
    for youngest, oldest in [(15, 49), (15, 44), (16, 49), (18, 49), (20, 44), (15, 39)]:
        sampled = SampledAges.from_histories(to_histories(aged(youngest, oldest)))
        for first, last in [(1, 12), (1, 36), (1, 60), (1, 120), (61, 120), (37, 72), (181, 240)]:
            ago, months = np.arange(first, last + 1), np.arange(12 * 15, 12 * 45)[:, None]
            seen = ((months + ago >= 12 * youngest) & (months + ago < 12 * (oldest + 1))).reshape(6, 5, -1).mean(axis=2)
            for at in np.flatnonzero(seen.all(axis=1) & (np.ptp(seen, axis=1) > 0)):
                is_ok = (
                    sampled.compute_coverage(Window(first, last)).estimate_rate_bias(range(15 + 5 * at, 20 + 5 * at))
                    < 0.03
                )
                as_seen = schedules[:, at] @ seen[at] / seen[at].sum()
                moves[is_ok].append(np.abs(as_seen / schedules[:, at].mean(axis=1) - 1))
    assert np.quantile(moves[True], 0.95) < 0.05 and np.median(moves[False]) > 0.05
