"""Estimates against formulas. Nobody here is censored, so a life table's probabilities are plain shares."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import birthtiming as bt
from support.requests import assert_done_or_refused

stack = bt.Estimates.stack


def survey(seed, size=900):
    """A second birth comes after 20, 30 or 50 months. Groups a, b and c share 6 strata of 4 PSUs."""
    rng = np.random.default_rng(seed)
    psu, group, born = rng.integers(0, 24, size), rng.integers(0, 3, size), rng.integers(800, 900, size)
    first = born + rng.integers(200, 330, size)
    gap = np.array([20, 30, 50])[np.digitize(rng.random(size) + psu % 4 / 10 + group / 10, [0.6, 0.9])]
    return pd.DataFrame(
        {"born": born, "interviewed": 1380, "birth_1": first, "birth_2": first + gap}
        | {"group": np.array(list("abc"))[group], "weight": rng.uniform(1, 3, size), "stratum": psu // 4, "psu": psu}
    )


WOMEN, OTHERS = survey(1), survey(2)
SIMPLE = WOMEN.drop(columns=["weight", "stratum", "psu"])
DF = 24 - 6


def curves(women, **options):
    return bt.fit_life_table(women, order=2, months=[24, 36], **options).coefficients(women)


def share(women, month, group=None):
    """The weighted share, and the totals by PSU of what each woman adds to its error."""
    weight = women["weight"] * (group is None or women["group"] == group)
    had = women["birth_2"] - women["birth_1"] <= month
    mean = np.average(had, weights=weight)
    return mean, (weight * (had - mean) / weight.sum()).groupby(women["psu"]).sum().to_numpy()


def covariance(*totals):
    centred = np.array(
        [(each.reshape(6, 4) - each.reshape(6, 4).mean(axis=1, keepdims=True)).ravel() for each in totals]
    )
    return 4 / 3 * centred @ centred.T


def assert_is(estimates, value, totals, rel=1e-9):
    (row,) = estimates.table().to_dict("records")
    assert [row["estimate"], row["std_error"] ** 2] == pytest.approx([value, covariance(totals).item()], rel=rel)


@pytest.fixture(scope="module")
def by_group():
    return curves(WOMEN, by="group")


def test_select_takes_values_or_lists_and_keeps_their_covariances(by_group):
    chosen = by_group.select(group=["a", "c"], month=36)
    (a, of_a), (c, of_c) = share(WOMEN, 36, "a"), share(WOMEN, 36, "c")
    assert chosen.values.to_dict() == pytest.approx({("a", 2, 36): a, ("c", 2, 36): c})
    np.testing.assert_allclose(chosen.covariance, covariance(of_a, of_c))
    assert chosen.df == DF
    with pytest.raises(bt.InputError, match="Did you mean 'group'"):
        by_group.select(groups="a")


@pytest.mark.parametrize(
    ("options", "name", "weights"),
    [
        ({"of": "c"}, "c - a", [-1, 0, 1]),
        ({"of": "a"}, "a - b", [1, -1, 0]),
        ({"minus": "c"}, "b - c", [0, 1, -1]),
        ({}, "b - a", [-1, 1, 0]),
        ({"of": {"c": 0.25, "a": 0.75, "b": -1}}, "0.25 c + 0.75 a - 1 b", [0.75, -1, 0.25]),
    ],
)
def test_a_contrast_has_the_sign_and_weights_of_its_name(by_group, options, name, weights):
    shares, totals = map(np.array, zip(*(share(WOMEN, 24, group) for group in "abc"), strict=True))
    assert_is(by_group.contrast("group", **options).select(group=name, month=24), weights @ shares, weights @ totals)


@pytest.mark.parametrize("level", [0.8, 0.99])
def test_intervals_and_p_values_use_t_on_the_designs_degrees_of_freedom(by_group, level):
    (a, of_a), (b, of_b) = share(WOMEN, 24, "a"), share(WOMEN, 24, "b")
    error = np.sqrt(covariance(of_b - of_a).item())
    row = by_group.select(month=24).contrast("group", "b").table(level).iloc[0]
    assert (row["low"], row["high"]) == pytest.approx(stats.t.interval(level, DF, b - a, error))
    assert row["p_value"] == pytest.approx(2 * stats.t.sf(abs(b - a) / error, DF))


def test_walds_test_has_korn_and_graubards_correction(by_group):
    (a, of_a), (b, of_b), (c, of_c) = (share(WOMEN, 36, group) for group in "abc")
    gaps = np.array([b - a, c - a])
    statistic = gaps @ np.linalg.solve(covariance(of_b - of_a, of_c - of_a), gaps)
    expected = [statistic, 2, stats.f.sf(statistic * (DF - 1) / (2 * DF), 2, DF - 1), stats.chi2.sf(statistic, 2)]
    assert by_group.select(month=36).contrast("group").test().iloc[0, :4].tolist() == pytest.approx(expected)


def test_apply_is_the_delta_method(by_group):
    (a, of_a), (b, of_b) = share(WOMEN, 24, "a"), share(WOMEN, 24, "b")
    ratios = by_group.apply(lambda shares: shares["b"] / shares["a"])
    assert_is(ratios.select(month=24), b / a, of_b / a - of_a * b / a**2, rel=1e-4)
    named = by_group.apply(lambda shares: {"log": np.log(shares["a", 2, 24]), "undefined": shares["a", 2, 24] / 0})
    assert_is(named.select(measure="log"), np.log(a), of_a / a, rel=1e-4)
    assert named.select(measure="undefined").table()[["estimate", "std_error"]].isna().all(axis=None)


@pytest.mark.parametrize(
    "function", [lambda v: 1 / 0, lambda v: v.typo, lambda v: v["d"], lambda v: {}, lambda v: {"a": [1, 2]}, str]
)
def test_apply_refuses_a_function_that_gives_no_numbers(by_group, function):
    with pytest.raises(bt.InputError, match="function"):
        by_group.apply(function)


@pytest.mark.parametrize("level", [0.9, 0.95])
def test_without_a_design_the_interval_is_clopper_and_pearsons(level):
    gaps = SIMPLE["birth_2"] - SIMPLE["birth_1"]
    table = bt.fit_life_table(SIMPLE, order=2, months=[12, 24, 36, 50], level=level).table
    for row in table.head(3).itertuples():
        exact = stats.binomtest(int((gaps <= row.month).sum()), len(gaps)).proportion_ci(level)
        assert (row.low, row.high) == pytest.approx(exact)
    assert table[["low", "high"]].iloc[3].tolist() == pytest.approx([((1 - level) / 2) ** (1 / len(gaps)), 1])


def test_with_a_design_the_interval_is_korn_and_graubards():
    mean, totals = share(WOMEN, 24)
    size = mean * (1 - mean) / covariance(totals).item() * (stats.t.ppf(0.975, 899) / stats.t.ppf(0.975, DF)) ** 2
    low, high = stats.beta.ppf([0.025, 0.975], size * mean + np.array([0, 1]), size * (1 - mean) + np.array([1, 0]))
    row = curves(WOMEN).table().iloc[0]
    assert (row["low"], row["high"]) == pytest.approx((low, high)) and np.isnan(row["p_value"])


def test_a_group_stacked_with_its_whole_survey(by_group):
    (a, of_a), (everyone, of_all) = share(WOMEN, 24, "a"), share(WOMEN, 24)
    both = stack([by_group.select(group="a"), curves(WOMEN)]).select(month=24)
    assert_is(both.apply(lambda shares: shares.iloc[0] - shares.iloc[1]), a - everyone, of_a - of_all, rel=1e-6)


def test_without_a_design_a_group_covaries_with_the_whole_through_its_women():
    both = stack([curves(SIMPLE, by="group"), curves(SIMPLE)]).select(month=24)
    had = (SIMPLE["birth_2"] - SIMPLE["birth_1"] <= 24)[SIMPLE["group"] == "a"]
    found = both.covariance.to_numpy()
    assert found[0, 3] == pytest.approx(had.var() / len(SIMPLE), rel=0.01) and found[0, 1] == 0


@pytest.mark.parametrize("women", [WOMEN, SIMPLE], ids=["design", "simple"])
def test_a_fit_contrasted_with_itself_has_no_difference(women):
    nothing = stack({"once": curves(women), "again": curves(women)}).contrast("part").table()
    np.testing.assert_allclose(nothing[["estimate", "std_error"]], 0, atol=1e-8)


def test_other_surveys_are_independent_and_stay_so():
    parts = {"one": curves(WOMEN), "other": curves(OTHERS)}
    with pytest.raises(bt.InputError, match="same_survey"):
        stack(parts)
    both = stack(parts, "survey", same_survey=False)
    (one, of_one), (other, of_other) = share(WOMEN, 24), share(OTHERS, 24)
    expected = [other - one, np.sqrt(covariance(of_one) + covariance(of_other)).item()]
    for again in (both, stack([both]), stack([both], same_survey=True)):
        row = again.contrast("survey").table().iloc[0]
        assert [row["estimate"], row["std_error"]] == pytest.approx(expected)
    third = stack([both, curves(OTHERS)]).select(month=24).covariance.to_numpy()[2]
    np.testing.assert_allclose(third, [0, *[covariance(of_other).item()] * 2])


def test_same_survey_makes_groups_cut_from_a_frame_share_psus():
    both = stack({group: curves(WOMEN[WOMEN["group"] == group]) for group in "ab"}, same_survey=True)
    (a, of_a), (b, of_b) = share(WOMEN, 24, "a"), share(WOMEN, 24, "b")
    assert_is(both.contrast("part").select(month=24), b - a, of_b - of_a)


def test_pooled_surveys_keep_their_psus_apart():
    surveys = [WOMEN.assign(year=2000), OTHERS.assign(year=2010)]
    change = curves(surveys, by="year").contrast("year").table().iloc[0]
    (one, of_one), (other, of_other) = share(WOMEN, 24), share(OTHERS, 24)
    assert change["year"] == "2010 - 2000" and change["estimate"] == pytest.approx(other - one)
    assert change["std_error"] ** 2 == pytest.approx((covariance(of_one) + covariance(of_other)).item())


def test_crossed_groups_give_a_difference_of_differences():
    women = WOMEN.assign(half=WOMEN.index % 2)
    cells = women.assign(group=women["group"] + women["half"].astype(str))
    shares, totals = map(np.array, zip(*(share(cells, 24, cell) for cell in ("a0", "a1", "b0", "b1")), strict=True))
    found = curves(women, by=["group", "half"]).select(month=24).contrast("half").contrast("group", "b")
    assert_is(found, [1, -1, -1, 1] @ shares, [1, -1, -1, 1] @ totals)


@pytest.mark.parametrize(("name", "column"), [("self", "self"), ("status", "by_status"), ("estimate", "by_estimate")])
def test_a_label_may_have_any_name(name, column):
    found = curves(WOMEN.rename(columns={"group": name}), by=name).select(**{name: ["a", "b"]}, month=24)
    assert found.contrast(name).table()[[column, "status"]].to_numpy().tolist() == [["b - a", "ok"]]
    assert stack({"x": curves(WOMEN)}, name).table()[column].tolist() == ["x", "x"]


def test_estimates_can_be_sent_to_another_process():
    sent = pickle.loads(pickle.dumps(curves(WOMEN, by="group")))
    pd.testing.assert_frame_equal(sent.contrast("group").table(), curves(WOMEN, by="group").contrast("group").table())


def test_bad_arguments_to_a_method_raise_only_input_errors(by_group):
    assert_done_or_refused(by_group.table)
    assert_done_or_refused(by_group.apply)
    assert_done_or_refused(by_group.select, names=["group", "month", "other"])
    assert_done_or_refused(by_group.contrast, label="group")
    assert_done_or_refused(stack, parts={"one": by_group, "again": by_group})
