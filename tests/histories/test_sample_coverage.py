"""Mothers only, wives only, the same women twice, and what else the checks of the whole table find."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.histories.validation.validate import to_histories
from support.made_up import as_long, assert_same_women, parity_of, save, says, with_design, women

WOMEN = women()
MOTHERS = WOMEN.dropna(subset="birth_1")
ALL_WOMEN_MODELS = (bt.fit_coale_mcneil, bt.fit_poisson_qs, bt.fit_birth_process)
LONG = """
files: {data: births.csv}
women: {file: data, key: woman, one_row_a_birth: true}
births: {file: data, key: woman, date: child}
columns: {born: born, interviewed: interviewed, parity: {from: parity, optional: true}}
"""


@pytest.fixture
def read_long(tmp_path, write):
    def read(rows, name="births.csv", **options):
        return bt.read_survey(write("recipe.yaml", LONG), save(rows.sort_values("woman"), tmp_path / name, **options))

    return read


def test_a_file_of_births_flags_the_models_that_need_the_childless(read_long):
    histories = read_long(as_long(WOMEN).dropna())
    assert says(histories.warnings, "no woman is childless", "upward Poisson-QS")
    for model in ALL_WOMEN_MODELS:
        for as_of in (None, "2005-01"):  # Cut back, some are childless, and they are still selected.
            assert says(model(histories, as_of=as_of).flags, "only mothers", "upward")
    assert (
        bt.fit_life_table(histories, order=2).status == bt.fit_coale_mcneil(histories, mothers_only=True).status == "ok"
    )
    assert says(bt.fit_life_table(MOTHERS.assign(married=MOTHERS["birth_1"] - 9), order=1).flags, "only mothers")


def test_an_ever_married_sample_is_noticed_and_the_doubt_can_be_overruled():
    wives = WOMEN.assign(married=np.fmin(WOMEN["birth_1"] - 12, WOMEN["interviewed"] - 3))
    for model in ALL_WOMEN_MODELS:
        assert says(model(wives).flags, "only ever-married", "upward")
    assert bt.fit_life_table(wives, order=1).status == bt.fit_poisson_qs(wives.assign(all_married=0)).status == "ok"


@pytest.mark.parametrize("again", [1, 0.2])
def test_the_same_women_twice_in_one_file(again):
    twice = pd.concat([WOMEN, WOMEN.sample(frac=again, random_state=0)])
    assert says(bt.fit_life_table(twice.assign(id=range(len(twice))), order=2).flags, "twice", "too small")


@pytest.mark.parametrize("other", [WOMEN, WOMEN[::-1], WOMEN[::3]], ids=["same", "reversed", "a part"])
def test_the_same_women_in_two_files_are_refused(other):
    with pytest.raises(bt.InputError, match="hold the same women"):
        bt.fit_poisson_qs([WOMEN, other])


def test_two_surveys_of_one_population_are_pooled():
    assert bt.fit_poisson_qs([WOMEN, women(seed=1)]).n == 2400


def test_a_womans_single_dateless_row_is_no_birth_unless_parity_says_so(read_long):
    histories = read_long(as_long(WOMEN))
    assert_same_women(histories, WOMEN)
    assert histories.left_out == {"row with no birth in it": len(WOMEN) - len(MOTHERS)}
    said = WOMEN.assign(parity=parity_of(WOMEN).mask((parity_of(WOMEN) == 0) & (WOMEN.index % 50 == 0), 1))
    assert_same_women(read_long(as_long(said)), said)


def test_a_dateless_row_beside_dated_ones_is_a_birth(read_long):
    rows = as_long(WOMEN)
    mother = MOTHERS.index[0]
    histories = read_long(pd.concat([rows, rows[rows["woman"] == mother].head(1).assign(child=np.nan)]))
    assert histories.frame["parity"][mother] == parity_of(WOMEN)[mother] + 1


def test_rows_that_pad_everyone_to_one_number_and_a_code_for_the_childless(read_long):
    padded = WOMEN.rename_axis("woman").reset_index().melt(["woman", "born", "interviewed"], value_name="child")
    assert_same_women(read_long(padded), WOMEN)
    assert_same_women(read_long(as_long(WOMEN).fillna(9999), "births.sav", missing_ranges={"child": [9999]}), WOMEN)


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        *(
            (name, "weight")
            for name in ("weights", "wt", "Sample Weight", "wieght", "pweight", "weight_final", "dweight")
        ),
        *((name, "stratum") for name in ("strata", "stratum_id")),
        *((name, "psu") for name in ("cluster", "PSU_ID")),
    ],
)
def test_a_column_named_like_a_weight_stratum_or_psu_earns_a_warning(tmp_path, command, name, meant):
    _, _, said = command("coale-mcneil", save(WOMEN.assign(**{name: 1}), tmp_path / "women.csv"))
    assert f"'{name.lower()}' is not used as the {meant}" in said and "unweighted" in said


def test_other_columns_and_a_whole_design_raise_no_alarm():
    measures = WOMEN.assign(height=160, birth_weight=3000, weight_kg=60, status=1, street=2)
    assert not bt.fit_coale_mcneil(measures).warnings
    fit = bt.fit_coale_mcneil(with_design(WOMEN).assign(weight2=1, cluster=1))
    assert not fit.warnings and "unweighted" not in fit.summary()


@pytest.mark.parametrize(
    ("usual", "code", "noticed"),
    [
        (17, 99, True),
        (17, 998, True),
        (2, 9, True),
        (17, -9, True),
        (50, 9999, True),
        (2, -1, True),
        (6, 8, True),
        (80, 99, True),
        (96, 99, False),
        (7, 9, False),
    ],
)
def test_a_missing_value_code_in_a_covariate(usual, code, noticed):
    frame = WOMEN.assign(x=np.where(WOMEN.index % 61 == 0, code, WOMEN.index % usual))
    assert says(bt.fit_coale_mcneil(frame, mean="x").warnings, f"column x: {code},", "20 women") == noticed


@pytest.mark.parametrize("twin", ["SÃO PAULO", "São  Paulo"])
def test_labels_that_differ_only_in_their_spelling(twin):
    frame = WOMEN.assign(town=np.resize(["São Paulo", "Rio", twin], len(WOMEN)))
    assert says(bt.fit_life_table(frame, order=2, by="town").warnings, "column town", "differ only")


def test_a_category_of_a_few_women():
    frame = WOMEN.assign(town=np.where(WOMEN.index % 200, "large", "small"))
    for options in ({"mean": "town"}, {"by": "town"}):
        assert says(bt.fit_coale_mcneil(frame, **options).warnings, "column town", "'small' (6)")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["labelled sums", "bare sums", "means that look like a woman"])
def test_a_row_of_totals_is_named_and_left_out(tmp_path, ending, kind):
    frame = WOMEN.head(60).assign(id=range(60))
    sums = frame.sum().to_dict()
    last = {
        "labelled sums": sums | {"id": "Total"},
        "bare sums": sums | {"id": None},
        "means that look like a woman": {"born": 990, "interviewed": 1380, "id": "Mean"},
    }[kind]
    histories = bt.read_histories(save(pd.concat([frame, pd.DataFrame([last])]), tmp_path / f"women.{ending}"))
    assert_same_women(histories, frame)
    assert histories.left_out == {"row of totals": 1} and says(histories.warnings, "row 62", "totals")


@pytest.mark.parametrize("size", [15, 60, 400, 70_000])
def test_clean_samples_raise_no_alarm(size):
    for seed in range(20 if size < 1000 else 1):
        frame = women(size, seed, (0.008, 0.035)[seed % 2])
        assert (
            to_histories(
                frame.assign(parity=parity_of(frame)).filter(regex="born|interviewed|parity|birth_[123]$")
            ).warnings
            == ()
        )


def test_real_surveys_raise_no_alarm(nsfg, real_file):
    dhs = bt.read_survey("dhs", real_file("dhs/zzir_subset.dta"))
    for histories in (*map(nsfg, ("1982", "2002", "2011_2013", "2013_2015")), dhs, bt.read_survey("botswana1988")):
        counted = (
            "are implausible",
            "is unknown for",
            "dates that the survey estimated",
            "deliveries with no",
        )
        assert [warning for warning in histories.warnings if not any(each in warning for each in counted)] == []
        assert bt.fit_coale_mcneil(histories).status == "ok"


def test_even_a_small_file_of_births_is_one_of_mothers(read_long):
    assert read_long(as_long(MOTHERS[MOTHERS["born"] < 950].head(25))).is_marked("mothers_only")


def test_a_covariate_asked_only_of_mothers_and_a_few_stray_childless():
    asked = WOMEN.assign(x=(WOMEN.index % 2).where(WOMEN["birth_1"].notna()))
    assert bt.fit_poisson_qs(asked, by="x").table["status"].str.contains("only mothers").all()
    assert says(bt.fit_birth_process(asked, covariates="x").flags, "only mothers")
    assert says(bt.fit_poisson_qs(pd.concat([MOTHERS, WOMEN.drop(MOTHERS.index).head(5)])).flags, "only mothers")


def test_a_few_unknown_dates_do_not_hide_an_ever_married_sample(tmp_path):
    wives = WOMEN.assign(married=np.fmin(WOMEN["birth_1"] - 12, 1377).mask(WOMEN.index % 50 == 0, 9998))
    histories = bt.read_histories(save(wives, tmp_path / "wives.sav", missing_ranges={"married": [9998]}))
    assert says(bt.fit_poisson_qs(histories).flags, "only ever-married")


def test_births_twice_a_births_file_cut_short_and_a_long_file_taken_for_women(read_long, tmp_path, write):
    rows = as_long(WOMEN).sort_values("woman", kind="stable")
    assert says(bt.fit_poisson_qs(read_long(pd.concat([rows, rows.dropna()]))).flags, "same births")
    assert says(bt.fit_coale_mcneil(rows.rename(columns={"child": "birth_1"})).flags, "same women")
    save(rows.drop_duplicates("woman"), tmp_path / "women.csv")
    save(rows.dropna().query("woman < 800"), tmp_path / "births.csv")
    two_files = LONG.replace("}\nwomen: {file: data", ", own: women.csv}\nwomen: {file: own").replace(
        "true}\nbirths", "false}\nbirths"
    )
    assert says(bt.fit_coale_mcneil(bt.read_survey(write("two.yaml", two_files))).flags, "seem to be absent")


def test_a_cohort_born_in_one_month_is_not_women_repeated(rng):
    first = 1100 + np.round(rng.gamma(4, 20, 4000))
    assert not to_histories(pd.DataFrame({"born": 900, "interviewed": 1500, "birth_1": first})).is_marked(
        "women_repeated"
    )


def test_pooled_surveys_that_differ_in_a_column():
    other = women(seed=1)
    married = WOMEN.assign(married=WOMEN["birth_1"] - 12, x=WOMEN.index % 2)
    assert says(bt.fit_life_table([married, other], order=2).flags, "undated marriage")
    assert says(bt.fit_coale_mcneil([married, other], mean="x").warnings, "has no x")
    with pytest.raises(bt.InputError, match=r"x is numeric in .*text or labels"):
        bt.fit_coale_mcneil([married, other.assign(x=np.resize(["no", "yes"], len(other)))], mean="x")


@pytest.mark.parametrize(
    ("sizes", "mothers", "said"),
    [
        ([5], 1, "five or more children in one month (1 in all)"),
        ([5, 6, 5], 1, "five or more children in one month (3 in all)"),
        ([3, 3], 1, "at several deliveries (1 in all)"),
        ([4], 6, "quadruplets in one month (6 in all)"),
        ([3], 30, "triplets in one month (30 in all)"),
        ([3, 2], 2, None),
        ([4], 1, None),
    ],
)
def test_implausible_multiple_births(sizes, mothers, said):
    dates = np.repeat(1200 + 30 * np.arange(len(sizes)), sizes)
    theirs = pd.DataFrame({"born": 900 + np.arange(mothers), "interviewed": 1380})
    theirs = theirs.assign(**{f"birth_{at}": date + theirs.index for at, date in enumerate(dates, 1)})
    warnings = to_histories(pd.concat([WOMEN, theirs])).warnings
    assert says(warnings, "implausible", said) if said else not warnings


@pytest.mark.parametrize(
    ("form", "count", "noticed"),
    [
        *(
            (form, 8, True)
            for form in ("repwt{}", "REPWTP{}", "pwgtp{}", "wt_rep_{:02}", "bsw{}", "jk{}", "wtbs_{:03}")
        ),
        ("finwt{}", 50, True),
        *((form, 20, False) for form in ("weight_{}", "bw{}", "report{}", "b4_{:02}")),
    ],
)
def test_replicate_weights_in_a_table_with_no_psu(form, count, noticed):
    frame = WOMEN.assign(weight=1, **{form.format(at + 1): 1.0 for at in range(count)})
    assert says(to_histories(frame).warnings, "replicate weights", "too small") == noticed
    assert not to_histories(with_design(frame)).warnings


def test_replicate_weights_that_are_not_read(tmp_path, command, read_long):
    frame = WOMEN.assign(**{f"repwt{at}": 1.0 for at in range(1, 9)})
    assert command("rates", save(frame, tmp_path / "women.csv"))[2].count("'repwt1' to 'repwt8'") == 1
    assert says(read_long(as_long(frame)).warnings, "'repwt1' to 'repwt8'")
