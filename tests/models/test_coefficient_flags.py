"""A flag is put on the estimates that it affects, and on no others. The women are made up."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import INTERVIEW, births_of, newest_first, parity_of, says, with_design, women

WOMEN = women(3000)
ROW = WOMEN.index.to_numpy()


def with_category(size, name="tiny"):
    return WOMEN.assign(g=np.where(size > ROW, name, np.where(ROW % 2, "b", "c")), x=ROW % 7)


def doubtful(fit, *labels):
    rows = fit.table[fit.table["status"] != "ok"]
    assert rows["p_value"].isna().all() and fit.table.drop(index=rows.index)["p_value"].notna().all()
    return list(rows[list(labels)].itertuples(index=False, name=None))


def test_a_small_category_loses_its_own_p_value_and_is_named_with_the_limit():
    frame = with_category(30)
    fit = bt.fit_coale_mcneil(frame, mean="g + x")
    assert doubtful(fit, "term") == [("g[T.tiny]",)]
    mothers = (frame["birth_1"] - frame["born"]) // 12 < (INTERVIEW - frame["born"]) // 12
    assert f"'tiny' has an effective count of {mothers[:30].sum()}, where 40 are needed" in fit.status
    terms = fit.test(frame).set_index("detail")["p_value"]
    assert np.isnan(terms["g"]) and terms["x"] > 0.001
    assert fit.compare(bt.fit_coale_mcneil(frame, mean="g"))["p_value"].notna().all()
    predicted = fit.predictions(data={"g": ["b", "c", "tiny"], "x": [1, 1, 1]}, ages=25).table()
    assert (predicted["status"] == "ok").tolist() == [True, True, False]
    assert bt.side_by_side(fit)["estimate"].str.endswith("marked").sum() == 1


def test_a_small_reference_category_flags_every_effect_of_its_column():
    fit = bt.fit_coale_mcneil(with_category(30, "a"), mean="g + x")
    assert doubtful(fit, "parameter", "term") == [("mean", "Intercept"), ("mean", "g[T.b]"), ("mean", "g[T.c]")]


def test_a_category_that_is_small_in_a_later_transition():
    fit = bt.fit_birth_process(with_category(66), covariates="g", stayers=False)
    assert doubtful(fit, "transition", "term") == [(3, "g[T.tiny]")]


def test_a_transition_with_few_conceptions_flags_only_its_own_coefficients():
    fit = bt.fit_birth_process(women(300, level=0.009), stayers=False)
    assert {transition for (transition,) in doubtful(fit, "transition")} == {3}


def test_categories_that_each_lie_in_one_psu():
    frame = with_design(WOMEN)
    frame["g"] = frame["psu"].map({1: "north", 2: "south"}).fillna(pd.Series(np.where(ROW % 3, "b", "c")))
    fit = bt.fit_coale_mcneil(frame, mean="g")
    assert doubtful(fit, "term") == [("g[T.north]",), ("g[T.south]",)] and "few_psus" in fit.reasons


def test_a_saved_fit_keeps_its_coefficient_flags(tmp_path):
    fit = bt.fit_coale_mcneil(with_category(30), mean="g")
    fit.save(tmp_path / "fit.json")
    pd.testing.assert_frame_equal(bt.Fit.load(tmp_path / "fit.json").table, fit.table)


def test_a_covariate_that_only_mothers_have_leaves_the_first_transition_whole():
    frame = WOMEN.assign(first_age=((WOMEN["birth_1"] - WOMEN["born"]) / 12).mask(ROW % 10 == 0))
    fit = bt.fit_birth_process(frame, covariates={2: "first_age"}, transitions=2, stayers=False)
    alone = bt.fit_birth_process(WOMEN, transitions=1, stayers=False)
    assert (fit.status, fit.n) == ("ok", alone.n)
    np.testing.assert_allclose(fit.estimates[1], alone.estimates[1], rtol=1e-5)
    mothers = WOMEN["birth_1"][ROW % 10 == 0].count()
    assert says(fit.warnings, f"{mothers} women who reached transition 2 have no first_age", "only to transition 1")
    assert "cannot be predicted" in fit.test(frame)["status"].iloc[-1]
    with pytest.raises(bt.InputError, match="no scenario"):
        fit.counterfactual(frame, scale={"first_age": 1.1})


def test_a_later_covariate_that_is_missing_by_chance_leaves_those_women_out():
    fit = bt.fit_birth_process(
        WOMEN.assign(x=(ROW % 7 * 1.0)).mask(lambda w: (w == 3) & (w.columns == "x")), covariates={2: "x"}
    )
    assert fit.left_out["no value for x"] == (ROW % 7 == 3).sum()


def test_one_woman_with_nearly_all_the_weight():
    """As where one v005 was not divided by a million."""
    age = (INTERVIEW - WOMEN["born"]) // 12
    hers = WOMEN.index[(age == 24) & (parity_of(WOMEN) == 1) & (WOMEN["birth_1"] < INTERVIEW - 60)][0]
    frame = WOMEN.assign(weight=np.where(hers == ROW, 1e6, 1))
    rates = bt.fertility_rates(frame)
    assert rates.table["ages"][rates.table["status"] != "ok"].tolist() == ["20-24", "15-49", "15-44"]
    assert says(rates.warnings, "one woman holds 100% of all the weight")
    children = bt.fertility_indicators(frame).table.query("measure == 'children_ever_born'")
    assert children["group"][children["status"] != "ok"].tolist() == ["20-24"]
    for fit in (bt.fit_life_table(frame, order=2), bt.fit_birth_process(frame.assign(weight=frame["weight"] ** 0.6))):
        assert "the weights are so unequal" in fit.status


def test_ordinary_weights_raise_no_flag(rng):
    fit = bt.fertility_rates(WOMEN.assign(weight=rng.lognormal(0, 0.8, len(WOMEN))))
    assert (fit.table["status"] == "ok").all() and not fit.warnings


def newest(frame, count):
    dates = newest_first(frame, count)
    table = frame[["born", "interviewed"]].assign(parity=parity_of(frame))
    oldest_dated = pd.Series(dates[-1]).where(table["parity"] > count)
    return table.assign(**{f"birth_{at}": each for at, each in enumerate(dates, 1)}, dated_from=oldest_dated)


def test_last_births_alone_give_flagged_rates_for_the_last_year():
    last, whole = (bt.fertility_rates(each, before=12).table for each in (newest(WOMEN, 1), WOMEN))
    np.testing.assert_allclose(last["estimate"].iloc[-2:], whole["estimate"].iloc[-2:], rtol=0.02)
    assert last["status"].str.contains("too low: roughly 2% of the births are missed").all()
    with pytest.raises(bt.InputError, match=r"dates only some births.*--before 12"):
        bt.fertility_rates(newest(WOMEN, 1))


@pytest.mark.parametrize(("count", "months"), [(1, 12), (1, 18), (2, 36), (2, 48), (3, 60)])
def test_the_share_of_births_that_is_said_to_be_missed_on_the_dhs_model_file(real_file, count, months):
    frame = bt.read_survey("dhs", real_file("dhs/zzir_subset.dta")).frame.reset_index(drop=True)
    whole = frame[["born", "interviewed"]].join(births_of(frame))
    cut, all_dated = (bt.fertility_rates(each, before=months).table.iloc[-1] for each in (newest(whole, count), whole))
    said = float(cut["status"].partition("roughly ")[2].partition("%")[0] or 0.5)
    missed = 100 * (1 - cut["births"] / all_dated["births"])
    assert missed / 2 <= said <= 2 * max(missed, 0.5)
