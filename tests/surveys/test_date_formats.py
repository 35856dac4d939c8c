"""Dates by each package's own format codes, and counts from another origin."""

from datetime import date

import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import STATA_ZERO, assert_same_women, days_since, save, says, spelled, women

WOMEN = women(250)
STATA_DAYS = spelled(WOMEN, days_since("1960-01-01"))
SPSS_SECONDS = spelled(WOMEN, lambda year, month: 86_400.0 * (date(year, month, 1) - date(1582, 10, 14)).days)
YEARS = spelled(WOMEN, lambda year, month: year)
QUARTERS = (WOMEN - STATA_ZERO) // 3


def formatted(tmp_path, frame, ending, code, columns=None):
    return save(frame, tmp_path / f"women.{ending}", variable_format=dict.fromkeys(columns or frame, code))


@pytest.mark.parametrize(
    ("frame", "ending", "code"),
    [
        *((WOMEN - STATA_ZERO, "dta", code) for code in ("%tm", "%-tm", "%tmMon_CCYY")),
        *((STATA_DAYS, "dta", code) for code in ("%td", "%-tdDD/NN/CCYY", "%d", "%dD_m_Y")),
        (STATA_DAYS * 86_400_000.0, "dta", "%-tc"),
        (spelled(WOMEN, lambda year, month: 52 * (year - 1960) + (30.4 * month - 12) // 7), "dta", "%tw"),
        *((SPSS_SECONDS, "sav", code) for code in ("MOYR8", "MOYR6", "ADATE10", "DATETIME20", "QYR8")),
        *((STATA_DAYS, "sas7bdat", code) for code in ("MONYY7.", "YYMMN6.", "MMYYS7.", "DATE9.", "YEAR4.")),
        (STATA_DAYS * 86_400.0, "sas7bdat", "DTMONYY7."),
        (STATA_DAYS, "xpt", "MONYY5."),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_formatted_dates_become_month_codes(tmp_path, frame, ending, code):
    histories = bt.read_histories(formatted(tmp_path, frame, ending, code))
    assert_same_women(histories, WOMEN)
    assert not histories.warnings


def test_a_recipe_that_shifts_formatted_months_itself_still_gets_their_numbers(tmp_path, write):
    recipe = """
files: {data: women.dta}
women: {file: data}
birth_columns: {count: 12, date: {from: "birth_{n}", add: 721, optional: true}}
columns: {born: {from: born, add: 721}, interviewed: interviewed}
"""
    formatted(tmp_path, WOMEN - STATA_ZERO, "dta", "%-tm")
    assert_same_women(bt.read_survey(write("recipe.yaml", recipe)), WOMEN)


def test_an_interview_known_only_to_the_year_is_refused(tmp_path):
    with pytest.raises(bt.InputError, match="only the year of the interview"):
        bt.read_histories(formatted(tmp_path, YEARS, "dta", "%ty"))


@pytest.mark.parametrize("package", ["Stata", "SAS"])
def test_births_known_only_to_the_year_are_refused_by_every_model(tmp_path, package):
    births = [name for name in WOMEN if name.startswith("birth")]
    januaries = spelled(WOMEN, lambda year, month: (date(year, 1, 1) - date(1960, 1, 1)).days)
    dates, ending, code = (YEARS, "dta", "%ty") if package == "Stata" else (januaries, "sas7bdat", "YEAR4.")
    histories = bt.read_histories(formatted(tmp_path, WOMEN.assign(**dates[births]), ending, code, births))
    for model in (bt.fit_life_table, bt.fit_coale_mcneil, bt.fit_poisson_qs, bt.fit_birth_process):
        with pytest.raises(bt.InputError, match="only the year of births"):
            model(histories)


def test_quarterly_dates_allow_age_models_but_not_interval_models(tmp_path):
    histories = bt.read_histories(formatted(tmp_path, QUARTERS, "dta", "%tq"))
    fits = [bt.fit_coale_mcneil(each).estimates["mean"].iloc[0] for each in (histories, WOMEN)]
    assert fits[0] == pytest.approx(fits[1], abs=0.25)
    assert says(histories.warnings, "only the quarter")
    for model in (bt.fit_life_table, bt.fit_birth_process):
        with pytest.raises(bt.InputError, match="only the quarter of births"):
            model(histories)


def test_a_marriage_known_to_the_year_is_refused_only_where_it_is_used(tmp_path):
    histories = bt.read_histories(
        formatted(tmp_path, WOMEN.assign(married=YEARS["birth_1"] - 1), "dta", "%ty", ["married"])
    )
    with pytest.raises(bt.InputError, match=r"only the year of marriages.*--all-births"):
        bt.fit_life_table(histories, order=2)
    assert bt.fit_life_table(histories, order=2, all_births=True).status == "ok"


def test_years_that_were_saved_as_januaries_flag_the_intervals(tmp_path):
    frame = spelled(WOMEN, lambda year, month: f"{year}-01-01")
    histories = bt.read_histories(save(frame, tmp_path / "women.csv"))
    assert says(bt.fit_life_table(histories, order=2).flags, "months of the births seem to be assumed")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_spreadsheets_day_numbers_are_read_with_a_warning(tmp_path, ending):
    days = spelled(WOMEN, days_since("1899-12-30"))
    for frame in (days, spelled(WOMEN, "{}-{}".format).assign(birth_2=days["birth_2"])):
        histories = bt.read_histories(save(frame, tmp_path / f"women.{ending}"))
        assert_same_women(histories, WOMEN)
        assert says(histories.warnings, "spreadsheet's days", "2014-12")


def test_a_missing_code_among_day_numbers_is_not_read_as_a_date():
    days = spelled(WOMEN, days_since("1899-12-30"))
    with pytest.raises(bt.InputError, match="column born: '9999 among numbers of days'"):
        bt.fit_coale_mcneil(days.assign(born=days["born"].mask(days.index == 3, 9999)))


@pytest.mark.parametrize("origin", ["1960-01-01", "1970-01-01"])
def test_other_day_numbers_need_their_origin(tmp_path, origin):
    path = save(spelled(WOMEN, days_since(origin)), tmp_path / "women.csv")
    with pytest.raises(bt.InputError, match="--date-origin"):
        bt.read_histories(path)
    assert_same_women(bt.read_histories(path, date_origin=origin), WOMEN)


def test_statas_months_as_plain_numbers_are_noticed_and_can_be_read(tmp_path, write):
    path = save(WOMEN - STATA_ZERO, tmp_path / "women.csv")
    assert says(bt.read_histories(path).warnings, "1954-11", "Stata", "2014-12", "--date-origin 1960-01")
    assert not bt.read_histories(path, date_origin="1899-12").warnings
    recipe = """
files: {data: women.csv}
dates: {date_origin: 1960-01}
women: {file: data}
birth_columns: {count: 12, date: {from: "birth_{n}", optional: true}}
columns: {born: born, interviewed: interviewed}
"""
    for histories in (bt.read_histories(path, date_origin="1960-01"), bt.read_survey(write("recipe.yaml", recipe))):
        assert_same_women(histories, WOMEN)
        assert not histories.warnings


def test_interviews_in_the_future_or_far_from_the_rest_are_named():
    assert says(bt.fit_coale_mcneil(WOMEN + 480).warnings, "in the future", "2054-12")
    stray = women().assign(interviewed=lambda w: w["interviewed"].mask(w.index == 5, 1480))
    assert says(bt.fit_coale_mcneil(stray).warnings, "over five years from all the others", ": 1")


@pytest.mark.parametrize("ending", ["sav", "dta", "sas7bdat", "xpt", "dat", "csv"])
def test_the_encoding_reaches_every_reader(tmp_path, ending):
    path = save(WOMEN.head(4).assign(town=["QQdz", "Other"] * 2), tmp_path / f"women.{ending}")
    path.write_bytes(path.read_bytes().replace(b"QQdz", "Łódź".encode("cp1250")))
    assert bt.read_histories(path, encoding="cp1250").frame["town"][0] == "Łódź"
    with pytest.raises(bt.InputError, match="'klingon' is unknown"):
        bt.read_histories(path, encoding="klingon")


def test_a_recipes_not_after_works_without_plus(write):
    recipe = """
files: {data: women.csv}
women: {file: data}
columns:
  born: born
  interviewed: seen
  birth_1: {from: child, not_after: interviewed}
  married: {from: wed, not_after: birth_1}
"""
    write("women.csv", "born,seen,child,wed\n1950-01,1990-06,1990-08,1970-01\n1950-01,1990-06,,1971-01\n")
    frame = bt.read_survey(write("recipe.yaml", recipe)).frame
    pd.testing.assert_frame_equal(
        frame[["birth_1", "married"]], pd.DataFrame({"birth_1": [1086, None], "married": [841.0, 853.0]})
    )
