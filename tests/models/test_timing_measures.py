"""Mean ages, birth orders, marital rates and early first births, against counts made month by month."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support import counts, known_truth
from support.made_up import INTERVIEW, births_of, parity_of, says, women
from support.papers import clustered, design_error, one, rows, share

GROUPS = [range(age, age + 5) for age in range(15, 50, 5)]
MIDPOINTS = np.arange(17.5, 50, 5)
EVERYTHING = {"mean_age": True, "orders": True, "marital": True}


@pytest.fixture(scope="module")
def frame():
    """Some first births are of twins, and some come before the union or in its first month."""
    rng, made = np.random.default_rng(11), women(4500, level=0.03)
    made["birth_2"] = made["birth_2"].mask((rng.random(len(made)) < 0.1) & made["birth_2"].notna(), made["birth_1"])
    married = (made["born"] + rng.integers(180, 330, len(made))).mask(rng.random(len(made)) < 0.5, made["birth_1"])
    return clustered(made.assign(married=married.where(married <= INTERVIEW), x=np.arange(len(made)) % 2), rng)


def with_births(frame, children):
    """The same women with only these of their children, by position."""
    births = births_of(frame)
    return frame.drop(columns=list(births)).join(births.iloc[:, children])


def count(frame, marital=False, groups=GROUPS):
    """The total and the mean age, each with every woman's part of its error."""
    months = counts.before(frame, 1, 36)
    months = np.where(months >= frame[["married"]].to_numpy(), months, -1) if marital else months
    rates, errors = map(np.array, zip(*(counts.rate(frame, months, ages) for ages in groups), strict=True))
    middles = MIDPOINTS[-len(groups) :]
    mean = np.average(middles, weights=rates)
    return (5 * rates.sum(), 5 * errors.sum(axis=0)), (mean, (middles - mean) @ errors / rates.sum())


def assert_row(table, frame, expected, **where):
    row = one(table, **where)
    assert (row["estimate"], row["std_error"]) == pytest.approx((expected[0], design_error(frame, expected[1])))


@pytest.mark.parametrize("marital", [False, True])
def test_totals_and_mean_ages_by_order(frame, marital):
    table = bt.fertility_rates(frame, mean_age=True, orders=True, marital=marital).table
    for order, children in {"all": slice(None), "2": slice(1, 2), "5+": slice(4, None)}.items():
        total, mean = count(with_births(frame, children), marital)
        assert_row(table, frame, total, order=order, measure="tfr", ages="15-49")
        assert_row(table, frame, mean, order=order, measure="mean_age")
    assert list(table)[-2:] == ["order", "status"]
    parts = table[(table["order"] != "all") & (table["measure"] != "mean_age")]
    whole = table[(table["order"] == "all") & (table["measure"] != "mean_age")]
    for column in ("estimate", "births"):
        np.testing.assert_allclose(parts[column].to_numpy().reshape(5, -1).sum(axis=0), whole[column])


def test_marital_rates_have_a_total_from_20_and_say_why(frame):
    fit = bt.fertility_rates(frame, marital=True)
    assert_row(fit.table, frame, count(frame, True, GROUPS[1:])[0], measure="tfr", ages="20-49")
    assert says(fit.notes(), "Direct marital") and says(fit.notes(), "inflates") and says(fit.notes(), "from age 20")
    teens = bt.fertility_rates(frame, marital=True, max_age=19)
    assert list(teens.table["measure"]) == ["rate", "tfr", "gfr"] and not says(teens.notes(), "from age 20")


def test_the_rows_of_all_orders_are_those_given_without_the_options(frame):
    plain = bt.fertility_rates(frame, before=120, each=5).table
    table = rows(bt.fertility_rates(frame, before=120, each=5, orders=True, mean_age=True).table, order="all")
    pd.testing.assert_frame_equal(table[table["measure"] != "mean_age"][list(plain)].reset_index(drop=True), plain)


def test_a_group_that_max_age_cuts_short_has_its_own_midpoint(frame):
    table = bt.fertility_rates(frame, mean_age=True, max_age=21).table
    parts = rows(table, measure="rate")["estimate"] * [5, 2]
    assert one(table, measure="mean_age")["estimate"] == pytest.approx(np.average([17.5, 21], weights=parts))


def test_the_jackknife_and_the_bootstrap_of_a_mean_age_at_first_birth(frame):
    few = frame[frame["psu"] < 8]
    whole, *dropped = (
        count(with_births(each, slice(1)))[1][0] for each in (few, *(few[few["psu"] != psu] for psu in range(8)))
    )
    table = bt.fertility_rates(few, mean_age=True, orders=True, jackknife=True).table
    expected = np.sqrt(7 / 8 * np.sum((np.array(dropped) - whole) ** 2))
    assert one(table, measure="mean_age", order="1")["std_error"] == pytest.approx(expected)
    linearised, resampled = (bt.fertility_rates(frame, **EVERYTHING, bootstrap=each).table for each in (0, 200))
    summaries = linearised["measure"] != "rate"
    np.testing.assert_allclose(resampled["std_error"][summaries], linearised["std_error"][summaries], rtol=0.2)


def test_under_simple_random_sampling_all_orders_covary_as_the_sum_of_the_single_ones(frame):
    totals = bt.fertility_rates(frame, orders=True).coefficients().select(measure="tfr")
    covariance = totals.srs_covariance
    plain = bt.fertility_rates(frame).coefficients().select(measure="tfr").srs_covariance
    np.testing.assert_allclose(covariance[0], [plain.item(), *np.diag(covariance)[1:]])
    np.testing.assert_allclose(covariance[1:, 1:].sum(), plain.item())


def test_groups_are_tested_plotted_and_saved(frame, tmp_path):
    bt.fertility_rates(frame, **EVERYTHING, by="x").save(tmp_path / "fit.json")
    fit, errors, means = bt.Fit.load(tmp_path / "fit.json"), np.zeros(len(frame)), []
    for value, sign in ((0, -1), (1, 1)):
        mean, own = count(with_births(frame[frame["x"] == value], slice(1)), marital=True)[1]
        errors[frame["x"] == value], means = sign * own, [*means, mean]
    gap = fit.coefficients(frame).select(measure="mean_age", order=1).contrast("x").table()
    assert_row(gap, frame, (means[1] - means[0], errors), order="1")
    tests = fit.test(frame).set_index("detail")
    ratio = gap["estimate"].item() / gap["std_error"].item()
    assert tests["statistic"]["mean age, order 1, 1-36 months before"] == pytest.approx(ratio**2)
    assert tests["df"]["total marital fertility from age 20, 1-36 months before"] == 1
    assert f"{means[0]:.4f}" in fit.summary()
    figure = fit.plot()
    assert [axes.get_title() for axes in figure.axes][::5] == ["All orders", "Order 5+"]
    assert f"mean age at first birth {means[0]:.1f}" in figure.legends[0].get_texts()[0].get_text()


def test_a_mean_age_is_compared_only_between_periods_that_saw_the_same_ages(frame):
    def compare(**options):
        means = bt.fertility_rates(frame, before=180, each=5, mean_age=True, **options).coefficients()
        return means.select(measure="mean_age").table(), means.select(measure="mean_age").contrast("period").table()

    means, gaps = compare()
    assert list(means["status"].str.startswith("partial")) == [False, True, True] and gaps["p_value"].isna().all()
    means, gaps = compare(max_age=34)
    assert set(means["status"]) == {"ok"} and gaps["p_value"].notna().all()


def test_a_mean_age_of_few_births_is_flagged_and_one_of_none_is_not_given(frame):
    firsts = with_births(frame, slice(1)).assign(parity=np.minimum(parity_of(frame), 1))
    recent = firsts.index[firsts["birth_1"].between(INTERVIEW - 36, INTERVIEW - 1)]
    table = bt.fertility_rates(firsts.drop(recent[40:]), mean_age=True, orders=True).table
    first, second = (one(table, measure="mean_age", order=order) for order in "12")
    assert "it rests on under 200 births" in first["status"] and one(table, measure="tfr", order="1")["status"] == "ok"
    assert np.isnan(second["estimate"]) and second["status"] == "not given: there is no such birth"


def test_orders_count_the_births_that_a_survey_does_not_date(frame):
    """Where only the last five years are dated, her children ever born give each birth's order."""
    births = births_of(frame)
    recent = np.sort(births.where(births >= INTERVIEW - 60), axis=1)
    partial = with_births(frame, slice(0)).assign(
        **dict(zip(births, recent.T, strict=True)), parity=parity_of(frame), dated_from=INTERVIEW - 60
    )
    found, expected = (bt.fertility_rates(each, orders=True, mean_age=True).table for each in (partial, frame))
    pd.testing.assert_frame_equal(found, expected)


def test_missed_births_flag_the_orders_that_they_are_of(frame):
    """The first five births and the last are dated, so only those of 5+ can be missed."""
    parity, births = parity_of(frame), births_of(frame)
    partial = with_births(frame, slice(5)).assign(
        parity=parity, birth_last=births.max(axis="columns").where(parity > 5), dates_asked=5
    )
    table = bt.fertility_rates(partial, orders=True, mean_age=True).table
    assert set(table["status"][table["order"].isin(list("1234"))]) == {"ok"}
    assert one(table, measure="tfr", order="5+")["status"].startswith("it is too low: roughly")
    assert one(table, measure="mean_age", order="5+")["status"].startswith("roughly")


def test_marital_rates_of_any_group_of_an_ever_married_sample_need_no_factor(frame):
    wives = frame[frame["married"].notna()]
    expected = bt.fertility_rates(frame, marital=True, mean_age=True, by="x").table[["estimate", "status"]]
    for columns in ({"ever_married_only": 1}, {"all_women_factor": 1.5}, {}):
        fit = bt.fertility_rates(wives.assign(**columns), marital=True, mean_age=True, by="x")
        pd.testing.assert_frame_equal(fit.table[list(expected)], expected)
    adults = wives[INTERVIEW - wives["born"] >= 12 * 19].assign(ever_married_only=1)
    assert "partial" in one(bt.fertility_rates(adults, marital=True).table, ages="15-19")["status"]


def test_marital_rates_of_mothers_alone_are_flagged(frame):
    fit = bt.fertility_rates(frame.assign(mother=frame["birth_1"].notna()), marital=True, by="mother")
    assert "only mothers" in fit.parts[True].status


def test_late_marriage_thins_the_youngest_rate_but_is_no_age_truncation(frame):
    married = np.maximum(frame["married"], frame["born"] + 12 * 19 + 8)
    table = bt.fertility_rates(frame.assign(married=married.where(married <= INTERVIEW)), marital=True).table
    assert one(table, ages="15-19")["status"] == "it rests on under 125 woman-years"
    assert list(rows(table, measure="tfr")["status"]) == ["a rate in it rests on under 125 woman-years", "ok"]
    married = np.maximum(married, frame["born"] + 12 * 20)
    table = bt.fertility_rates(frame.assign(married=married.where(married <= INTERVIEW)), marital=True).table
    assert list(rows(table, measure="tfr")["status"]) == ["partial: it lacks ages 15-19", "ok"]


def test_marriages_known_by_year_are_refused_and_undated_ones_are_counted(frame):
    with pytest.raises(bt.InputError, match="only the year of marriages"):
        bt.fertility_rates(frame.assign(coarse_marriage=12), marital=True)
    undated = frame["married"].notna() & (frame.index % 5 == 0)
    fit = bt.fertility_rates(
        frame.assign(married=frame["married"].mask(undated), marriage_undated=1.0 * undated), marital=True
    )
    assert fit.left_out["marriage began or ended undated"] == undated.sum() and "undated marriage" in fit.status
    only_the_end = bt.fertility_rates(frame.assign(marriage_undated=1.0 * undated), marital=True)
    assert (only_the_end.n, only_the_end.status) == (frame["married"].count(), "ok")


@pytest.mark.slow
def test_the_interval_of_the_mean_age_covers_the_truth():
    by_group = known_truth.monthly_rate(np.arange(180, 600)).reshape(7, -1).sum(axis=1)
    truth, covered = np.average(MIDPOINTS, weights=by_group), []
    for seed in range(300):
        table = bt.fertility_rates(known_truth.by_period(1000, seed, ages=(15, 53)), mean_age=True).table
        row = one(table, measure="mean_age")
        covered.append(row["low"] <= truth <= row["high"])
    assert 0.92 <= np.mean(covered) <= 0.98


def test_early_first_births_are_given_where_every_woman_has_reached_the_age(frame):
    born, age = frame["born"], (INTERVIEW - frame["born"]) // 12
    table = bt.fertility_indicators(frame, early_births=True).table
    assert (frame["birth_1"] - born == 240).any()  # In the month of her birthday she is 20.
    expected = share(frame, frame["birth_1"] - born < 240, age.between(20, 49))
    assert_row(table, frame, expected, measure="first_birth_before_20", group="20-49")
    assert set(rows(table, measure="first_birth_before_22")["group"].str[:2]) == {"25", "30", "35", "40", "45"}
    plain = bt.fertility_indicators(frame).table
    pd.testing.assert_frame_equal(table.head(len(plain)), plain)
    assert not plain["measure"].str.startswith("first_birth").any()


def test_early_first_births_use_the_factor_and_stop_at_max_age(frame, tmp_path):
    bt.fertility_indicators(frame.assign(all_women_factor=1.25), early_births=True, max_age=19).save(
        tmp_path / "a.json"
    )
    fit, age = bt.Fit.load(tmp_path / "a.json"), (INTERVIEW - frame["born"]) // 12
    expected = share(frame, frame["birth_1"] - frame["born"] < 240, age.between(20, 24))[0] / 1.25
    assert one(fit.table, measure="first_birth_before_20", group="20-24")["estimate"] == pytest.approx(expected)
    assert f"{expected:.4f}" in fit.summary()
    later = rows(fit.table, measure="first_birth_before_22")
    assert later["estimate"].isna().all() and later["status"].str.contains("--max-age").all()


def test_early_first_births_are_withheld_from_the_groups_whose_first_births_are_undated(frame):
    """A survey that dates the newest eight births lacks the first of some older women, who began early."""
    births, parity = births_of(frame), parity_of(frame)
    kept = np.sort(births.where(np.arange(births.shape[1]) >= parity.to_numpy()[:, None] - 8), axis=1)[:, :8]
    partial = with_births(frame, slice(0)).assign(**dict(zip(births, kept.T, strict=False)), parity=parity)
    partial = partial.assign(dated_from=partial["birth_1"].where(parity > 8))
    table = rows(bt.fertility_indicators(partial, early_births=True).table, measure="first_birth_before_20")
    assert one(table, group="20-24")["status"] == "ok"
    assert "dates only some births" in one(table, group="45-49")["status"]
