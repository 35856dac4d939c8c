"""Made-up women in the layouts of DHS, MICS and IPUMS-DHS."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.layouts import ipums_extract
from support.made_up import (
    as_dhs,
    as_long,
    assert_same_women,
    newest_first,
    parity_of,
    save,
    says,
    with_design,
    women,
    zipped,
)

WOMEN = women(400)
DHS = as_dhs(WOMEN)
TRUTH = bt.fit_coale_mcneil(with_design(WOMEN)).table


def assert_true(histories):
    assert_same_women(histories, WOMEN)
    pd.testing.assert_frame_equal(bt.fit_coale_mcneil(histories).table, TRUTH)


@pytest.fixture
def dhs(tmp_path):
    return lambda frame, **options: bt.read_survey("dhs", save(frame, tmp_path / "women.csv"), **options)


@pytest.mark.parametrize("ending", ["DTA", "SAV", "SAS7BDAT", "DAT"])
def test_every_dhs_format_is_read_zipped_or_not_with_or_without_the_recipe(tmp_path, ending):
    spelling = {"SAV": lambda name: name.upper().replace("_", "$"), "SAS7BDAT": str.upper}.get(ending, str)
    path = save(DHS.rename(columns=spelling), tmp_path / f"ZZIR71FL.{ending}")
    (tmp_path / "downloads").mkdir()
    archive = zipped(tmp_path / "downloads/ZZIR71.ZIP", *tmp_path.glob("ZZIR71FL.*"))
    for file in (path, archive):
        for histories in (bt.read_survey("dhs", file), bt.read_histories(file)):
            assert_true(histories)
            assert not histories.warnings


def test_a_flat_file_and_its_dictionary_on_the_command_line(tmp_path, command):
    path = save(DHS, tmp_path / "ZZIR71FL.DAT")
    dictionary = path.with_suffix(".DCT").rename(tmp_path / "LAYOUT.DCT")
    status, out, err = command("coale-mcneil", path, dictionary, "--recipe", "dhs")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), TRUTH)
    assert status == 0 and "design: weight from v005, stratum from v022, psu from v021" in err


@pytest.mark.parametrize("spelling", ["b3.{:02}", "b3_{}"])
def test_birth_columns_are_found_under_the_names_from_r_and_from_a_reshape(dhs, spelling):
    assert_true(dhs(DHS.rename(columns={f"b3_{at:02}": spelling.format(at) for at in range(1, 21)})))


@pytest.mark.parametrize(
    ("lacking", "said"),
    [
        (["v021"], "psu is taken from v001"),
        (["v022"], "stratum is taken from v023"),
        (["v022", "v023"], "stratum is taken from v024 and v025"),
        (["v201"], "parity is taken from v224"),
        (["v201", "v224"], "without v201"),
        (["v020"], "without v020"),
        (["v000"], "without v000"),
    ],
)
def test_an_absent_column_falls_back_to_the_next_with_a_warning(dhs, lacking, said):
    for frame in (DHS.drop(columns=[*lacking, "caseid"]), DHS.assign(**dict.fromkeys(lacking, np.nan))):
        histories = dhs(frame)
        assert_true(histories)
        assert len(histories.warnings) == 1 and says(histories.warnings, said)


def test_an_extract_with_no_design_columns_warns_about_its_standard_errors(dhs):
    histories = dhs(DHS.filter(regex="v005|v008|v011|b3"))
    np.testing.assert_allclose(bt.fit_coale_mcneil(histories).estimates, TRUTH["estimate"])
    assert says(histories.warnings, "no clusters", "too small") and says(histories.warnings, "no strata")


def test_one_error_names_every_absent_column_and_the_users_path(dhs, tmp_path):
    absent = f"{tmp_path}/women.csv has no column 'b3_01', nor 'v005', nor 'v011'"
    with pytest.raises(bt.InputError, match=f"{re.escape(absent)}.*births \\(BR\\)"):
        dhs(as_dhs(WOMEN, slots=0).drop(columns=["v005", "v011"]))
    with pytest.raises(bt.InputError, match=re.escape(f"{tmp_path}/women.csv has no column 'v999', nor 'v888'")):
        bt.fit_coale_mcneil(dhs(DHS), mean="v999", by="v888")


def test_any_raw_column_is_a_group_or_a_covariate(tmp_path, command):
    path = save(DHS, tmp_path / "women.dta", variable_value_labels={"v190": dict(enumerate("edcba", 1))})
    truth = with_design(WOMEN).assign(v190=DHS["v190"], v024=DHS["v024"])
    fit, expected = (bt.fit_coale_mcneil(each, mean="v024", by="v190") for each in (bt.read_survey("dhs", path), truth))
    assert list(fit.parts) == list("edcba")
    np.testing.assert_allclose(fit.table["estimate"], expected.table["estimate"])
    out = command("coale-mcneil", path, "--mean", "V024", "--by", "V190")[1]
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out))["estimate"], expected.table["estimate"])
    assert command("read", "dhs", path, "--covariates", "v190")[1].splitlines()[0].endswith(",v190")


def test_a_file_that_changed_is_not_read_again_for_a_column(dhs):
    histories = dhs(DHS)
    dhs(DHS[::-1])
    with pytest.raises(bt.InputError, match="has changed since it was read"):
        bt.fit_coale_mcneil(histories, by="v190")


def test_the_model_file_cut_to_six_births_keeps_its_fertility(real_file, dhs):
    whole = pd.read_stata(real_file("dhs/zzir_subset.dta"), convert_categoricals=False)
    cut = whole.drop(columns=[f"b3_{at:02}" for at in range(7, 21)])
    rates = [bt.fit_poisson_qs(dhs(frame), years=2013).table["tfr"][0] for frame in (whole, cut)]
    assert rates[1] == pytest.approx(rates[0], rel=0.02)
    with pytest.raises(bt.InputError, match=r"seems to be cut.*b3_06"):
        dhs(cut.drop(columns="v201"))


def mics_files(folder, sixth_round, names=("wm.sav", "bh.sav"), change=lambda frame: frame):
    """With three women who were not interviewed. In round 5 the stratum is only in the file of households."""
    frame = with_design(WOMEN).assign(HH1=lambda w: w["psu"], HH2=WOMEN.index // 80, LN=WOMEN.index // 40 % 2 + 1)
    result, children, date = ("WM17", "CM11", "BH4C") if sixth_round else ("WM7", "CM10", "CCDOB")
    own = frame.rename(columns={"born": "WDOB", "interviewed": "WDOI", "weight": "wmweight"})
    own = own.assign(CM10=0).assign(**{result: 1, children: parity_of(frame).replace(0, np.nan)})
    absent = pd.DataFrame({"HH1": 1, "HH2": 0, "LN": [7, 8, 9], result: 2, "wmweight": 0})
    women_file = pd.concat([own, absent]).filter(regex="^[A-Z]|wmweight" + "|stratum" * sixth_round)
    births = as_long(frame).dropna().rename(columns={"child": date})[["HH1", "HH2", "LN", date]]
    save(frame[["HH1", "HH2", "stratum"]].drop_duplicates(), folder / "hh.sav")
    return save(change(women_file), folder / names[0]), save(change(births), folder / names[1])


@pytest.mark.parametrize("sixth_round", [True, False])
def test_mics_women_and_births_are_read(tmp_path, sixth_round):
    women_file, _ = mics_files(tmp_path, sixth_round)
    for histories in (bt.read_survey("mics", women_file), bt.read_histories(women_file)):
        assert_true(histories)
        assert histories.left_out == {"interview not completed": 3}


@pytest.mark.parametrize("names", [("wm.sav", "bh.sav"), ("wm.dta", "bh.dta"), ("women.sav", "births.sav")])
def test_both_mics_files_on_the_command_line_are_one_survey(tmp_path, command, names):
    out = command("coale-mcneil", *mics_files(tmp_path, True, names), "--recipe", "mics")[1]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), TRUTH)


@pytest.mark.parametrize("recipe", [[], ["--recipe", "mics"]])
@pytest.mark.parametrize("order", [(0, 1), (1, 0), (2, 1, 0)])
@pytest.mark.slow
def test_mics_files_are_known_by_their_columns_in_any_order(tmp_path, command, recipe, order):
    files = [*mics_files(tmp_path, False, ("femmes.sav", "naissances.sav")), tmp_path / "hh.sav"]
    out = command("coale-mcneil", *(files[at] for at in order), *recipe)[1]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), TRUTH)


@pytest.mark.parametrize("line", ["ln", "wm4"])
def test_mics_of_round_three(tmp_path, line):
    names = {"wdoi": "cmcdoiw", "cm10": "ceb", "ln": line}
    files = mics_files(tmp_path, False, change=lambda frame: frame.rename(columns=str.lower).rename(columns=names))
    assert_true(bt.read_histories(files[0]))


def test_mics_whose_factors_r_has_renumbered(tmp_path):
    path, _ = mics_files(tmp_path, True)
    frame = pd.read_spss(path)
    labels = {"WM17": {1: "Absente", 2: "Rempli"}, "HH6": {1: "Rural", 2: "Urbain"}}
    histories = bt.read_histories(save(frame.assign(WM17=3 - frame["WM17"], HH6=2), path, variable_value_labels=labels))
    assert histories.left_out == {"interview not completed": 3} and histories.frame["urban"].eq(1).all()


def test_mics_in_nepals_calendar(tmp_path):
    files = mics_files(tmp_path, True, change=lambda frame: frame.assign(**frame.filter(regex="WDO|BH4C") + 681))
    assert_true(bt.read_histories(files[0]))


def test_mics_with_no_birth_history_dates_the_first_and_the_last(tmp_path):
    first, last = WOMEN["birth_1"], pd.Series(newest_first(WOMEN)[0])
    path, births = mics_files(tmp_path, True)
    births.unlink()
    histories = bt.read_histories(save(pd.read_spss(path).assign(WDOBFC=first, WDOBLC=last), path))
    pd.testing.assert_frame_equal(bt.fit_coale_mcneil(histories).table, TRUTH)
    np.testing.assert_array_equal(histories.frame["birth_last"], last.where(parity_of(WOMEN) > 2))
    assert says(histories.warnings, "without bh.sav")


def test_dhs_with_its_births_in_a_second_file(tmp_path, command):
    slots = list(DHS.filter(like="b3_"))
    births = DHS.melt(["caseid", "v008", "v011"], slots, value_name="b3").dropna().drop(columns="variable")
    files = save(births, tmp_path / "births.dta"), save(DHS.drop(columns=slots), tmp_path / "mothers.dta")
    assert_true(bt.read_survey("dhs", *files))
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(command("coale-mcneil", *files[::-1])[1])), TRUTH)
    for alone in files:
        with pytest.raises(bt.InputError, match="no column 'b3_01'"):
            bt.read_histories(alone)


def test_one_factor_above_one_marks_the_whole_survey_as_ever_married(dhs):
    histories = dhs(DHS.drop(columns="v020").assign(awfactt=np.where(DHS.index % 2, 150, 100), awfactu=102))
    assert bt.fertility_rates(histories, by="urban").table.groupby("urban")["estimate"].count().gt(0).tolist() == [1, 1]


def test_mics_without_its_births_says_where_they_should_be(tmp_path):
    women_file, _ = mics_files(tmp_path, True, ("wm.sav", "other.sav"))
    with pytest.raises(bt.InputError, match=r"needs bh.sav, which is not beside .*wm.sav"):
        bt.read_survey("mics", women_file)


def as_ipums(factor=100):
    frame = with_design(WOMEN)
    return pd.DataFrame(
        {"SAMPLE": 1, "IDHSPID": frame.index, "DOBCMC": frame["born"], "INTDATECMC": frame["interviewed"]}
        | {
            "CHEB": parity_of(frame),
            "PERWEIGHT": 4 * frame["weight"],
            "AWFACTT": np.where(frame.index % 2, factor, 100),
        }
        | {"IDHSPSU": frame["psu"], "IDHSSTRATA": frame["stratum"], "WEALTHQ": frame.index % 2 + 1}
        | {f"KIDDOBCMC_{at:02}": np.nan_to_num(dates, nan=9999) for at, dates in enumerate(newest_first(frame), 1)}
    )


def test_ipums_dhs_flat_with_its_codebook_and_as_csv(tmp_path, write):
    data, codebook = ipums_extract(as_ipums(), {"WEALTHQ": {1: "Poorest", 2: "Poorer"}})
    write("idhs_00001.xml", codebook)
    flat = bt.read_survey("ipums_dhs", write("idhs_00001.dat", data))
    for histories in (flat, bt.read_histories(save(as_ipums(), tmp_path / "idhs_00002.csv"))):
        assert_true(histories)
        assert not histories.warnings
    assert list(bt.fit_coale_mcneil(flat, by="WEALTHQ").parts) == ["Poorest", "Poorer"]


@pytest.mark.parametrize("scale", [1, 100])
def test_an_all_women_factor_marks_an_ever_married_sample_in_ipums(tmp_path, scale):
    frame = as_ipums(250).assign(AWFACTT=lambda w: w["AWFACTT"] / scale)
    histories = bt.read_survey("ipums_dhs", save(frame, tmp_path / "extract.csv"))
    assert set(histories.frame["all_women_factor"]) == {1, 2.5}
    with pytest.raises(bt.InputError, match="ever-married"):
        bt.fit_coale_mcneil(histories)


def test_a_raw_number_that_was_saved_with_the_word_missing(dhs):
    years = pd.Series(WOMEN.index % 15).astype(str).mask(WOMEN.index < 4, "missing")
    fit = bt.fit_coale_mcneil(dhs(DHS.assign(v133=years)), mean="v133")
    assert (fit.left_out, len(fit.table)) == ({"no value for v133": 4}, 4)
