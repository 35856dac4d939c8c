"""The interval regression and the rate regression, against closed forms, other estimators and known truths."""

import io
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support import known_truth, made_up

REGRESSIONS = {"interval": bt.fit_interval_regression, "rate": partial(bt.fit_rate_regression, before=60)}


@pytest.fixture(params=REGRESSIONS)
def regress(request):
    return REGRESSIONS[request.param]


@pytest.fixture(scope="module")
def women():
    frame, row = made_up.with_design(made_up.women(3000)), np.arange(3000)
    return frame.assign(urban=row // 40 % 2, region=np.array(["east", "north", "south"])[row // 7 % 3], id=row)


def get_row(fit, term):
    return fit.table.set_index("term").loc[term]


def test_with_one_piece_the_ratio_and_its_error_are_those_of_two_crude_rates(women):
    plain = women.drop(columns=["weight", "stratum", "psu"])
    fit = bt.fit_interval_regression(plain, covariates="urban", cuts=0, controls=False)
    hers = bt.spells(plain).groupby(["urban", "id"])[["birth", "exposure"]].sum()
    totals = hers.groupby("urban").sum()
    rates = totals["birth"] / totals["exposure"]
    influence = (hers["birth"] - hers["exposure"] * rates) / totals["birth"]
    error = np.sqrt((influence**2).sum() * len(hers) / (len(hers) - 1))
    row = get_row(fit, "urban")
    assert (row["ratio"], row["std_error"] / row["ratio"]) == pytest.approx((rates[1] / rates[0], error))
    assert fit.variance_method == "linearised by woman"
    assert list(fit.table) == ["term", "ratio", "std_error", "low", "high", "p_value", "status"]


def test_with_a_piece_for_each_month_the_curve_is_the_life_table(women):
    fit = bt.fit_interval_regression(women, order=2, cuts=range(1, 61), controls=False, before=120)
    table = bt.fit_life_table(women, order=2, before=120, all_births=True)
    for options, name in (({"months": [18, 36, 60]}, "cumulative"), ({"measure": ["median", "quintum"]}, "estimate")):
        assert fit.predict(**options)["estimate"].tolist() == pytest.approx(table.predict(**options)[name].tolist())
        errors = [each.predict(**options)["std_error"].tolist() for each in (fit, table)]
        assert errors[0] == pytest.approx(errors[1], rel=1e-3)


def test_with_a_term_for_every_cell_total_fertility_is_the_direct_one(women):
    predicted = bt.fit_rate_regression(women, covariates="urban * age_group", max_age=39).predict()
    direct = bt.fertility_rates(women, by="urban", max_age=39).table.query("measure == 'tfr'")
    np.testing.assert_allclose(predicted[["estimate", "std_error"]], direct[["estimate", "std_error"]])


def test_the_defaults_show_no_trend_where_the_usual_model_does():
    constant, trend = made_up.women(25_000), {"before": "1:240", "each": 5}
    oldest = "period[T.181-240 months before]"
    for fit in (bt.fit_interval_regression(constant, **trend), bt.fit_rate_regression(constant, **trend)):
        row = get_row(fit, oldest)
        assert abs(row["ratio"] - 1) < 2.5 * row["std_error"] and row["status"] == "ok"
    usual = get_row(bt.fit_interval_regression(constant, max_age=49, **trend), oldest)
    assert usual["low"] > 1.04 and "false decline" in usual["status"] and np.isnan(usual["p_value"])


def test_a_known_decline_is_reconstructed():
    halved = known_truth.by_period(6000, 2, level=lambda month: np.where(month >= made_up.INTERVIEW - 60, 0.5, 1))
    trend = bt.fit_rate_regression(halved, before="1:180", each=5).predict()
    truth = known_truth.total_fertility() * np.array([0.5, 1, 1])
    assert (np.abs(trend["estimate"] - truth) < 2.5 * trend["std_error"]).all()


@pytest.mark.parametrize(
    ("ages", "options", "words"),
    [
        ((15, 50), {"before": "1:180", "each": 5}, "only ages under 35 "),
        ((15, 46), {"before": "1:120", "each": 5}, "only ages under 35 "),
        ((22, 50), {"before": "1:120", "each": 5}, "only ages from 22 to under 40 "),
        ((15, 50), {"years": "2000:2013", "each": 7, "order": 1}, "only ages from 15 to under 35 "),
        ((15, 50), {"before": "1:120", "covariates": "years_since_1970"}, "only ages under 40 "),
    ],
)
def test_periods_are_compared_at_their_common_ages(ages, options, words):
    sample = known_truth.by_period(1500, 1, ages=ages)
    stray = pd.concat(
        [sample, sample.head(1).assign(born=made_up.INTERVIEW - 12 * 61, parity=0).filter(regex="^[^b]|born")]
    )
    assert any(words in warning for warning in bt.fit_interval_regression(stray, **options).warnings)


def test_periods_with_no_ages_in_common_are_refused(women):
    with pytest.raises(bt.InputError, match="false trend"):
        bt.fit_interval_regression(women, before="1:420", each=5)


def test_a_cohort_under_any_name_is_flagged_unless_age_is_controlled_by_single_years(women):
    table = women.assign(generation=np.where(women["born"] > made_up.INTERVIEW - 360, "young", "old"))
    broad = [bt.fit_interval_regression, partial(bt.fit_interval_regression, order=1), bt.fit_rate_regression]
    for regress in broad:
        fit = regress(table, covariates="generation + urban")
        assert "stands for her cohort" in get_row(fit, "generation[T.young]")["status"]
        assert get_row(fit, "urban")["status"] == "ok"
    assert "unlike_ages" not in bt.fit_interval_regression(table, covariates="generation + C(current_age)").reasons
    assert bt.fit_rate_regression(table, covariates="born_year", before=120).status == "ok"


def test_a_trend_that_a_large_cohort_makes_is_flagged():
    even = made_up.women(25_000)
    age = (even["interviewed"] - even["born"]) // 12
    bulge = even.assign(weight=np.where(age.between(25, 34), 4, 1))
    fit = bt.fit_interval_regression(bulge, before="1:180", each=5)
    oldest = get_row(fit, "period[T.121-180 months before]")
    assert oldest["high"] < 1 and "mix of ages" in oldest["status"]
    assert float(oldest["status"].split()[-1]) == pytest.approx(1, abs=2.5 * oldest["std_error"])


def test_groups_that_saw_different_ages_are_not_tested(women):
    younger = women[women["born"] > made_up.INTERVIEW - 12 * 42].assign(born=lambda frame: frame["born"] + 1)
    surveys = [women.iloc[::2], younger.iloc[1::2]]
    for max_age, is_tested in ((None, False), (35, True)):
        tests = bt.fit_interval_regression(surveys, by="source_survey", max_age=max_age).test(surveys)
        assert tests["p_value"].notna()[0] == is_tested


def test_a_rate_whose_ages_one_group_saw_in_part_is_left_out_of_the_test():
    surveys = [known_truth.by_period(4000, seed, ages=(15, oldest)) for seed, oldest in ((1, 50), (2, 38))]
    test = bt.fit_rate_regression(surveys, by="source_survey", before=60).test(surveys).iloc[0]
    assert (test["df"], test["status"]) == (4, "ok")  # The four groups from 15 to 34.


def test_her_own_births_as_a_covariate_are_flagged(regress, women):
    fit = regress(women.assign(children=made_up.parity_of(women)), covariates="children + urban")
    assert "describes the births" in get_row(fit, "urban")["status"]


def test_classes_of_parity_are_flagged_under_any_name(regress, women):
    assert (
        "biased_sample" in regress(women.assign(large=(made_up.parity_of(women) > 3) * 1), covariates="large").reasons
    )


def test_codes_that_are_taken_for_a_number_are_warned_of(regress, women):
    warned = [
        any("write C(stratum)" in each for each in regress(women, covariates=text).warnings)
        for text in ("stratum", "C(stratum)")
    ]
    assert warned == [True, False]


def test_a_small_reference_class_is_warned_of(regress, women):
    table = women.assign(region=women["region"].mask(women["id"] % 90 == 0, "a_few"))
    assert any(
        "reference class of region has few births" in each for each in regress(table, covariates="region").warnings
    )


def test_a_total_that_is_mostly_filled_in_is_flagged(women):
    status = bt.fit_rate_regression(women, before="1:360", each=10).predict()["status"]
    assert status[0] == "ok" and "at ages that period = 241-360 months before did not see" in status[2]


def test_her_age_at_the_first_birth_may_explain_a_later_interval(women):
    table = women.assign(began=(women["birth_1"] - women["born"]) // 12)
    fit = bt.fit_interval_regression(table, covariates="began")
    assert fit.status == "ok" and any("began describes her births" in warning for warning in fit.warnings)
    assert "biased_sample" in bt.fit_rate_regression(table, covariates="began").reasons


def test_a_class_in_few_psus_is_flagged(regress, women):
    fit = regress(women.assign(coast=(women["psu"] <= 5) * 1), covariates="coast + urban")
    assert "too few PSUs" in get_row(fit, "coast")["status"] and get_row(fit, "urban")["status"] == "ok"


def test_a_prediction_is_flagged_only_if_it_rests_mostly_on_sparse_pieces(women):
    fit = bt.fit_interval_regression(women.head(1500), cuts=[11, 24, 36, 60], order=2, before=24, controls=False)
    assert "under 10 births" in get_row(fit, "monthly rate (0, 11]")["status"]
    assert (fit.predict(months=[11, 36])["status"] == "ok").tolist() == [False, True]


def test_the_reference_of_a_labelled_column_is_its_first_code(regress, women, tmp_path):
    labelled = women.assign(school=pd.Categorical.from_codes(women["id"] % 3, ["none", "primary", "higher"]))
    labelled.to_stata(tmp_path / "women.dta", write_index=False)
    terms = regress(bt.read_histories(tmp_path / "women.dta"), covariates="school").table["term"]
    assert terms.tolist()[:2] == ["school[T.primary]", "school[T.higher]"]


def test_total_fertility_says_which_ages_it_lacks():
    fit = bt.fit_rate_regression(known_truth.by_period(1500, 1, ages=(15, 40)))
    assert fit.predict()["status"].tolist() == ["partial: it lacks ages 40-49"]


def without_recent_births(women, chosen):
    births = made_up.births_of(women)
    return women.assign(**births.mask((births >= made_up.INTERVIEW - 60) & chosen.to_numpy()[:, None]))


def test_a_class_with_no_birth_has_the_ratio_zero_and_leaves_the_others_as_they_are(regress, women):
    barren = without_recent_births(women, women["region"] == "south")
    fit, others = (regress(each, covariates="region") for each in (barren, barren[barren["region"] != "south"]))
    south = get_row(fit, "region[T.south]")
    assert south["ratio"] == 0 and np.isnan(south["std_error"]) and "boundary" in fit.reasons
    north = [get_row(each, "region[T.north]")[["ratio", "std_error"]].tolist() for each in (fit, others)]
    assert north[0] == pytest.approx(north[1]) and get_row(fit, "region[T.north]")["status"] == "ok"
    predicted = fit.predict({"region": "south"})
    assert (predicted["estimate"] == 0).all() and predicted["status"].str.contains("no birth").all()
    assert fit.test(barren)["status"].str.contains("no test").any()


def test_the_reference_is_a_class_with_births(regress, women):
    barren = without_recent_births(women, women["region"] == "east")
    assert regress(barren, covariates="region").table["term"].tolist()[:2] == ["region[T.east]", "region[T.south]"]
    with pytest.raises(bt.InputError, match="reference 'east' of region has no birth"):
        regress(barren, covariates="C(region, reference=east)")


def test_a_small_class_is_flagged_and_the_others_are_not(regress, women):
    fit = regress(women.assign(rare=(women["id"] % 61 == 0) * 1), covariates="rare + urban")
    assert "too few births" in get_row(fit, "rare")["status"] and np.isnan(get_row(fit, "rare")["p_value"])
    assert get_row(fit, "urban")["status"] == "ok"


def test_a_small_sample_is_flagged_throughout(regress, women):
    assert regress(women.head(60)).table["status"].str.contains("too few births").all()


def test_every_woman_is_used_or_counted(regress, women):
    fit = regress(women.assign(urban=women["urban"].mask(women["id"] < 200)), covariates="urban")
    assert fit.left_out["no value for urban"] > 0 and fit.n + sum(fit.left_out.values()) == len(women)


def test_the_unit_and_origin_of_a_covariate_change_only_its_own_ratio(regress, women):
    income = np.random.default_rng(3).normal(size=len(women))
    fits = [regress(women.assign(x=x), covariates="x + urban") for x in (income, 5000 + 100 * income)]
    assert get_row(fits[0], "x")["ratio"] == pytest.approx(get_row(fits[1], "x")["ratio"] ** 100)
    pd.testing.assert_frame_equal(*(fit.predict().drop(columns="x") for fit in fits), rtol=1e-3)


def test_the_bootstrap_survives_ages_with_a_birth_or_two(women):
    fits = [
        bt.fit_rate_regression(women.head(1200), covariates="urban", single_ages=True, bootstrap=n) for n in (0, 100)
    ]
    assert fits[1].status == "ok" and fits[1].replicates == 100
    assert get_row(fits[1], "urban")["std_error"] == pytest.approx(get_row(fits[0], "urban")["std_error"], rel=0.2)
    # The logarithm of a few births varies more than its linearisation, so the total's error is on the safe side.
    assert (fits[1].predict()["std_error"] / fits[0].predict()["std_error"]).between(1, 1.4).all()


def test_a_difference_between_groups_is_the_product_term_of_one_fit(women):
    options = {"cuts": [24, 48], "controls": False}
    apart = bt.fit_interval_regression(women, covariates="urban", by="region", **options)
    together = bt.fit_interval_regression(women, covariates="region * duration + region * urban", **options)
    gap = apart.coefficients(women).select(term="urban").contrast("region", "north", minus="east").table()
    product = together.coefficients().select(term="region[T.north]:urban").table()
    np.testing.assert_allclose(gap[["estimate", "std_error"]], product[["estimate", "std_error"]], rtol=1e-6)
    between = apart.test(women).set_index("detail").loc["ratios of urban", "statistic"]
    assert between == pytest.approx(together.test(women).set_index("detail").loc["region:urban", "statistic"])


def test_nested_fits_are_compared_and_set_side_by_side(regress, women):
    small, large = regress(women), regress(women, covariates="urban")
    tests = small.compare(large).set_index("test")
    assert tests.loc["wald", "p_value"] == pytest.approx(get_row(large, "urban")["p_value"], rel=0.05)
    assert tests.loc["likelihood_ratio", "p_value"] == pytest.approx(tests.loc["wald", "p_value"], abs=0.02)
    first = bt.side_by_side([small, large]).iloc[0]
    assert first.tolist()[:3] == ["ratio", "urban", ""] and first.iloc[3].startswith(
        f"{get_row(large, 'urban')['ratio']:.3f}"
    )


def test_an_interval_with_an_unknown_child_is_counted_and_stops_a_likelihood_ratio(women):
    births = made_up.births_of(women)
    sexes = {f"child_sex_{at}": np.where(births[name] % 2 == 1, "male", "female") for at, name in enumerate(births, 1)}
    unknown = (women["birth_2"] > made_up.INTERVIEW - 30) & (women["birth_2"] < made_up.INTERVIEW - 1)
    table = women.assign(**sexes).assign(child_sex_2=lambda frame: frame["child_sex_2"].mask(unknown))
    small, large = (bt.fit_interval_regression(table, covariates=text) for text in (None, "child_sex"))
    assert large.left_out["interval with no value for child_sex"] == unknown.sum() and small.n == large.n
    assert "different months at risk" in small.compare(large)["status"][0]


def test_a_saved_fit_gives_the_same_table_predictions_and_tests(regress, women, tmp_path):
    fit = regress(women, covariates="region", before=120, each=5, by="urban")
    fit.save(tmp_path / "fit.json")
    for again in (bt.Fit.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        pd.testing.assert_frame_equal(again.table, fit.table)
        pd.testing.assert_frame_equal(again.predict(), fit.predict())
    pd.testing.assert_frame_equal(again.test(women), fit.test(women))
    with pytest.raises(bt.InputError, match="not what this fit was made from"):
        again.test(women.assign(interviewed=women["interviewed"] + 1))


def test_changes_that_encode_a_union_give_the_ratio_of_in_union(women, tmp_path):
    wives = women.assign(
        married=(women["born"] + 200 + women["id"] % 150).where(lambda month: month < made_up.INTERVIEW)
    )
    single = pd.DataFrame({"id": wives["id"], "month": wives["born"], "wed": 0})
    changes = pd.concat([single, single.assign(month=wives["married"], wed=1).dropna()])
    own, built_in = (
        bt.fit_interval_regression(wives, covariates=name, changes=changes) for name in ("wed", "in_union")
    )
    np.testing.assert_allclose(own.estimates, built_in.estimates)
    assert own.test(wives)["statistic"][0] == pytest.approx(built_in.test(wives)["statistic"][0])
    own.save(tmp_path / "fit.json")
    assert (tmp_path / "fit.json").stat().st_size < 30_000
    with pytest.raises(bt.InputError, match="Fit it again with --changes"):
        bt.Fit.load(tmp_path / "fit.json").test(wives)


def test_a_control_takes_a_number_or_its_class_in_a_prediction(women):
    fit = bt.fit_interval_regression(women, covariates="urban")
    by_number, by_class = (fit.predict({"urban": 1, "age_at_start": age, "order": 7}) for age in (27, "25-29"))
    pd.testing.assert_frame_equal(by_number, by_class)
    assert set(by_number["order"]) == {"6+"}
    with pytest.raises(bt.InputError, match="one value of 'urban'"):
        fit.predict({"rural": 1})


def test_no_curve_is_given_beyond_the_durations_seen(women):
    beyond = bt.fit_interval_regression(women, max_age=22).predict(months=[24, 400])
    assert beyond["estimate"].isna().tolist() == [False, True] and "not given" in beyond["status"][1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": "period"}, "Give --each"),
        ({"covariates": "urban - duration"}, "removes duration"),
        ({"covariates": "child_dead", "order": 1}, "Order 1 has none"),
        ({"covariates": "child_dead"}, "no columns child_died_1"),
        ({"covariates": "order"}, "the model makes one of that name"),
        ({"covariates": "urban + twin"}, "'twin' is collinear"),
        ({"years": "2020:2021"}, "no woman is left"),
    ],
)
def test_bad_requests_are_refused(women, options, message):
    with pytest.raises(bt.InputError, match=message):
        bt.fit_interval_regression(women.assign(order=1, twin=1 - women["urban"]), **options)


@pytest.mark.parametrize(
    ("words", "options", "measure"),
    [
        (
            ["interval-regression", "--order", 2, 3, "--no-controls"],
            {"order": [2, 3], "controls": False},
            ["median", "quintum"],
        ),
        (["rate-regression", "--each", 1, "--no-single-ages"], {"each": 1, "single_ages": False}, "tfr"),
    ],
)
def test_the_commands_print_what_python_gives(command, tmp_path, women, words, options, measure):
    women.to_csv(tmp_path / "women.csv", index=False)
    fit = getattr(bt, f"fit_{words[0].replace('-', '_')}")(women, covariates="urban + region", **options)
    words = [words[0], tmp_path / "women.csv", *words[1:], "--covariates", "urban", "--covariates", "region"]
    for more, expected, name in (([], fit.table, "ratio"), (["--predict"], fit.predict(measure=measure), "estimate")):
        status, table, _ = command(*words, *more)
        assert status == 0 and pd.read_csv(io.StringIO(table))[name].tolist() == pytest.approx(expected[name].tolist())


def test_the_plot_has_a_line_for_each_class_and_says_what_is_held(regress, women):
    figure = regress(women, covariates="urban + region").plot()
    assert [text.get_text() for text in figure.legends[0].get_texts()][:2] == ["rural", "urban"]
    assert any("Held at: region = east" in text.get_text() for text in figure.texts)


def test_replicate_weights_give_the_jackknife_of_refits(regress, women):
    few = women.head(1200).assign(psu=lambda frame: frame["psu"] % 10)
    dropped = {f"repwt{psu}": few["weight"] * (few["psu"] != psu) * 10 / 9 for psu in range(10)}
    plain = few.drop(columns=["psu", "stratum"])
    fit = regress(
        bt.read_histories(plain.assign(**dropped), replicates="repwt*", replicate_type="jk1"), covariates="urban"
    )
    refits = [regress(plain.assign(weight=weight), covariates="urban").estimates.iloc[0] for weight in dropped.values()]
    variance = 0.9 * np.sum((np.array(refits) - fit.estimates.iloc[0]) ** 2)
    assert fit.covariance.iloc[0, 0] == pytest.approx(variance, rel=0.01) and fit.status == "ok"
    assert fit.variance_method == "jk1 replicate weights"


def test_an_ever_married_sample_takes_its_covariates_own_factor(women):
    """Each childless woman is folded into the factors of the mothers of her month of birth and her residence."""
    plain = women[["interviewed", "urban", "region"]].assign(born=women["born"] // 60 * 60, **made_up.births_of(women))
    plain = plain[plain.groupby(["born", "urban"])["birth_1"].transform("count") > 0]
    is_mother = plain["birth_1"].notna()
    factors = {
        name: 1 / is_mother.groupby([plain[each] for each in by]).transform("mean")
        for name, by in (("all_women_factor", ["born"]), ("all_women_factor_urban", ["born", "urban"]))
    }
    wives = plain.assign(**factors, ever_married_only=1)[is_mother]
    ours, expected = (bt.fit_rate_regression(each, covariates="urban") for each in (wives, plain))
    np.testing.assert_allclose(ours.estimates, expected.estimates)
    with pytest.raises(
        bt.InputError, match=r"no all-women factor by urban and region.*one of these covariates alone: urban"
    ):
        bt.fit_rate_regression(wives, covariates="urban + region")
