"""Tests, comparisons, counterfactuals and standardisation after a fit, against closed forms and worked cases."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import birthtiming as bt
from support.requests import assert_done_or_refused

constant_hazard = partial(bt.fit_birth_process, duration="exponential", stayers=False, transitions=1)


def waiting(size=900):
    """From 13, women conceive at 0.6, 0.9 or 1.2 per 100 months, by `kind`. They are seen until they are 40."""
    rng = np.random.default_rng(3)
    kind, born = np.arange(size) % 3, rng.integers(800, 900, size)
    wait = np.ceil(rng.exponential(100 / (0.6 + 0.3 * kind)))
    first = np.where(wait <= 324, born + 156 + wait + 9, np.nan)
    return pd.DataFrame(
        {"born": born, "interviewed": born + 489, "birth_1": first, "kind": np.array(list("abc"))[kind]}
    ).assign(fast=lambda women: (women["kind"] == "c").astype(int))


WOMEN = waiting()


def counts(column):
    """Conceptions, and hundreds of months at risk, by group."""
    months = (WOMEN["birth_1"] - WOMEN["born"] - 165).fillna(324)
    return WOMEN.groupby(column)["birth_1"].count().to_numpy(), months.groupby(WOMEN[column]).sum().to_numpy() / 100


@pytest.fixture(scope="module")
def process():
    return constant_hazard(WOMEN, covariates="fast")


@pytest.fixture(scope="module")
def schedule(example):
    return bt.fit_coale_mcneil(example, proportion="black")


def test_a_hazard_ratio_is_the_ratio_of_rates(process):
    events, time = counts("fast")
    ratio, error = events[1] / time[1] / (events[0] / time[0]), np.sqrt((1 / events).sum())
    low, high = np.exp(stats.norm.interval(0.9, np.log(ratio), error))
    (row,) = process.hazard_ratios(level=0.9).to_dict("records")
    found = [row[name] for name in ("hazard_ratio", "std_error", "low", "high")]
    assert row["term"] == "fast" and found == pytest.approx([ratio, ratio * error, low, high], rel=1e-4)
    assert np.log(row["p_value"]) == pytest.approx(np.log(2 * stats.norm.sf(np.log(ratio) / error)), rel=1e-4)
    assert process.table_at(0.9)["low"][1] == pytest.approx(np.log(low), rel=1e-4)


def test_term_group_and_nested_tests_each_test_equal_rates():
    events, time = counts("kind")
    logs = np.log(events / time)
    wald = events @ (logs - np.average(logs, weights=events)) ** 2
    ratio = 2 * (events @ logs - events.sum() * np.log(events.sum() / time.sum()))
    smaller, larger = constant_hazard(WOMEN), constant_hazard(WOMEN, covariates="kind")
    term = larger.test(WOMEN).query("test == 'term'")
    groups = constant_hazard(WOMEN, by="kind").test(WOMEN).query("test == 'equal_groups'")
    rows = pd.concat([term, groups, smaller.compare(larger)])
    assert rows["test"].tolist() == ["term", "equal_groups", "likelihood_ratio", "wald"] and (rows["df"] == 2).all()
    np.testing.assert_allclose(rows["statistic"], [wald, wald, ratio, wald], rtol=1e-4)
    np.testing.assert_allclose(rows["p_value"], stats.chi2.sf([wald, wald, ratio, wald], 2), rtol=1e-2)
    pd.testing.assert_frame_equal(larger.compare(smaller), smaller.compare(larger))
    with pytest.raises(bt.InputError, match="special case"):
        larger.compare(constant_hazard(WOMEN, covariates="fast"))


def test_a_fixed_coefficient_is_tested_at_its_value(example):
    free, fixed = bt.fit_coale_mcneil(example), bt.fit_coale_mcneil(example, fixed={"proportion": 0.88})
    row = free.table.iloc[2]
    expected = [2 * (free.log_likelihood - fixed.log_likelihood), ((row["estimate"] - 0.88) / row["std_error"]) ** 2]
    assert fixed.compare(free)["statistic"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("scenario", [{"replace": {"fast": 0}}, {"scale": {"fast": 0}}])
def test_a_counterfactual_of_the_birth_process(process, scenario):
    events, time = counts("fast")
    expected = events / time * 0.84  # Conceptions in the 84 months to the 20th birthday.
    slow, fast = np.exp(-expected)
    error = np.sqrt(((expected * np.exp(-expected)) ** 2 / events).sum()) / 3
    none, some = process.counterfactual(WOMEN, ages=20, level=0.9, **scenario).to_dict("records")
    assert (none["conceptions"], some["conceptions"]) == ("0", "1+")
    assert [none["baseline"], none["scenario"]] == pytest.approx([(2 * slow + fast) / 3, slow], abs=0.004)
    assert [none["difference"], none["std_error"]] == pytest.approx([(slow - fast) / 3, error], rel=0.02)
    assert (none["low"], none["high"]) == pytest.approx(stats.norm.interval(0.9, none["difference"], none["std_error"]))
    assert some["difference"] == pytest.approx(-none["difference"])


def test_a_scenario_in_the_second_transition_leaves_the_first_alone(example):
    fit = bt.fit_birth_process(example, covariates="black", transitions=2)
    change = fit.counterfactual(example, replace={"black": 1}, transitions=2, ages=30, draws=400)["difference"]
    assert change[0] == 0 and np.sign(change[2]) == np.sign(fit.estimates[2, "black"])


def test_a_counterfactual_of_coale_mcneil(schedule, example):
    """By 100 the schedule has run its course, and the share who are mothers is the proportion."""
    black = np.average(example.frame["black"], weights=example.frame["weight"])
    base, effect = schedule.table.query("parameter == 'proportion'").to_dict("records")
    row = schedule.counterfactual(example, replace={"black": 1}, ages=100).iloc[0]
    levels = [base["estimate"] + share * effect["estimate"] for share in (black, 1)]
    assert row[["baseline", "scenario"]].tolist() == pytest.approx(levels)
    expected = [(1 - black) * effect[name] for name in ("estimate", "std_error", "low", "high")]
    assert row[["difference", "std_error", "low", "high"]].tolist() == pytest.approx(expected, rel=1e-4)


def test_standardising_removes_a_difference_that_age_makes():
    """In each group, half of the young have a birth and a fifth of the old. But a is mostly young, and b old."""
    cells = {("a", 20): (300, 0.5), ("a", 30): (100, 0.2), ("b", 20): (200, 0.5), ("b", 30): (600, 0.2)}
    rows = [
        (group, 1000 - 12 * age - at % 12, 1020 if at < size * share else np.nan)
        for (group, age), (size, share) in cells.items()
        for at in range(size)
    ]
    women = pd.DataFrame(rows, columns=["group", "born", "birth_2"]).assign(birth_1=1000, interviewed=1100)
    women[["born", "birth_1", "birth_2"]] -= (np.arange(len(women)) % 97)[:, None]
    fit = bt.fit_life_table(women, order=2, months=24, by="group")
    assert fit.table["cumulative"].tolist() == pytest.approx([0.425, 0.275])
    young, old = 5 / 12, 7 / 12
    within = np.array([young**2 * 0.25 / 300 + old**2 * 0.16 / 100, young**2 * 0.25 / 200 + old**2 * 0.16 / 600])
    of_the_standard = 0.3**2 * young * old / 1200
    for edge in (21, 30):  # An age that is given begins the older group.
        standardised = fit.standardise(women, ages=edge)
        assert standardised.values.tolist() == pytest.approx([0.5 * young + 0.2 * old] * 2)
    np.testing.assert_allclose(standardised.table()["std_error"] ** 2, within + of_the_standard, rtol=0.02)
    gap = standardised.contrast("group").table().iloc[0]
    assert gap["estimate"] == pytest.approx(0) and gap["std_error"] ** 2 == pytest.approx(within.sum(), rel=0.02)


@pytest.mark.parametrize(
    "model",
    [
        partial(bt.fit_life_table, order=[1, 2], months=[24, 36]),
        partial(bt.fit_coale_mcneil, mean="education"),
        bt.fit_poisson_qs,
        partial(bt.fit_birth_process, transitions=2, joint=False),
    ],
)
def test_a_loaded_backdated_fit_and_its_parts_find_their_women(model, example, tmp_path):
    fit = model(example, by="race", as_of="2006-01")
    fit.save(tmp_path / "fit.json")
    loaded = bt.Fit.load(tmp_path / "fit.json")
    whole = loaded.coefficients(example)
    pd.testing.assert_frame_equal(whole.contrast("race").table(), fit.coefficients(example).contrast("race").table())
    own = np.concatenate([np.diag(leaf.covariance) for _, leaf in fit.list_leaves()])
    np.testing.assert_allclose(np.diag(whole.covariance), own, rtol=1e-6)
    part = loaded.parts["white"].coefficients(example)
    np.testing.assert_allclose(part.covariance, whole.select(race="white").covariance, rtol=1e-6, atol=1e-12)


def test_bootstrap_errors_are_kept_for_one_fit_and_linearised_across_groups(example):
    alone = bt.fit_coale_mcneil(example, bootstrap=20)
    np.testing.assert_allclose(alone.coefficients(example).covariance, alone.covariance)
    resampled, linear = (bt.fit_coale_mcneil(example, by="race", bootstrap=each) for each in (20, 0))
    np.testing.assert_allclose(resampled.coefficients(example).covariance, linear.coefficients(example).covariance)


def test_a_group_that_was_not_fitted_is_in_no_contrast():
    women = WOMEN.assign(kind=WOMEN["kind"].mask(WOMEN["birth_1"].isna() & (WOMEN["kind"] == "c"), "d"))
    fit = constant_hazard(women, by="kind")
    assert "not_fitted" in fit.reasons
    assert fit.coefficients(women).contrast("kind").table()["kind"].tolist() == ["b - a", "c - a"]
    assert fit.test(women).query("test == 'equal_groups'")["df"].tolist() == [2]


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.head(700),
        lambda frame: frame.assign(black=1 - frame["black"]),
        lambda frame: frame.assign(born=frame["born"] - 12),
        lambda frame: frame.assign(weight=1),
        lambda frame: frame.drop(columns="psu"),
    ],
)
def test_other_histories_are_refused(schedule, example, change):
    for method in (schedule.coefficients, schedule.predictions, schedule.test):
        with pytest.raises(bt.InputError, match="not what this fit was made from"):
            method(change(example.frame))


def test_the_order_of_the_women_does_not_matter(schedule, example):
    pd.testing.assert_frame_equal(schedule.test(example.frame[::-1]), schedule.test(example))


def test_a_column_may_be_named_self(tmp_path):
    frame = WOMEN.rename(columns={"kind": "self"})
    bt.write_table(frame, tmp_path / "women.csv")
    women = bt.read_histories(tmp_path / "women.csv")
    assert women.frame["self"].tolist() == frame["self"].tolist()
    assert constant_hazard(women, covariates="self").counterfactual(women, replace={"self": "c"})["difference"][0] < 0
    series = pd.DataFrame({"year": range(1960, 2020), "self": np.arange(60) % 5})
    assert constant_hazard(WOMEN, covariates="self", series=series).table["term"][1] == "self"


def test_bad_arguments_to_a_method_raise_only_input_errors(process, schedule, example):
    curves = bt.fit_life_table(example, order=2, months=24, by="race")
    for method in (curves.table_at, curves.coefficients, curves.test, schedule.compare, process.hazard_ratios):
        assert_done_or_refused(method)
    assert_done_or_refused(schedule.predictions, names=["histories", "data", "ages", "level"])
    assert_done_or_refused(curves.standardise, histories=example)
    scenario = ["histories", "replace", "scale", "transitions", "ages", "level"]
    assert_done_or_refused(schedule.counterfactual, histories=example, replace={"black": 1}, ages=30, names=scenario)
    simulation = ["transitions", "ages", "draws", "seed", "threads"]
    assert_done_or_refused(
        process.counterfactual, WOMEN.head(9), scale={"fast": 2}, ages=20, draws=80, names=simulation
    )


def test_a_term_is_tested_only_where_it_is_free(example):
    fit = bt.fit_coale_mcneil(example, mean="black", sd="black", fixed={"sd.black": 1})
    term, free = fit.test(example).iloc[0], fit.table.query("parameter == 'mean' and term == 'black'").iloc[0]
    assert (term["detail"], term["df"], term["p_value"]) == ("black", 1, pytest.approx(free["p_value"]))


def test_equal_curves_at_one_month_is_the_pooled_test_of_two_shares():
    early = np.repeat([True, False, True, False], [40, 60, 84, 216])
    women = pd.DataFrame({"born": 600, "married": 850, "interviewed": 1000, "birth_1": np.where(early, 860, np.nan)})
    women["group"] = np.repeat(["a", "b"], [100, 300])
    statistic = stats.chi2_contingency([[40, 60], [84, 216]], correction=False).statistic

    def test(frame):
        return bt.fit_life_table(frame, order=1, months=12, by="group").test(frame).iloc[0]

    plain = test(women)
    assert (plain["statistic"], plain["p_value"]) == pytest.approx((statistic, stats.chi2.sf(statistic, 1)))
    # Where the heavy women are all alike, the design's own variance is too small, and Kish's must rule.
    heavy = np.where(early, 1, np.resize([1, 9], 400))
    share = [np.average(early[part], weights=heavy[part]) for part in (slice(100), slice(100, None))]
    pooled, sizes = np.average(early, weights=heavy), [w.sum() ** 2 / (w @ w) for w in (heavy[:100], heavy[100:])]
    by_kish = (share[0] - share[1]) ** 2 / (pooled * (1 - pooled) * (1 / sizes[0] + 1 / sizes[1]))
    assert test(women.assign(weight=heavy))["p_value"] == pytest.approx(stats.chi2.sf(by_kish, 1))
