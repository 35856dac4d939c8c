"""Unknown is not "did not happen", in any format."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import assert_same_women, births_of, parity_of, save, says, women

WOMEN = women(300, level=0.012)
UNKNOWN = (parity_of(WOMEN) == 1) & (WOMEN.index % 2 == 0)  # Her only birth has no date.
TRUTH = WOMEN.assign(parity=parity_of(WOMEN), birth_1=WOMEN["birth_1"].mask(UNKNOWN))
BIRTHS = list(births_of(WOMEN))
RECIPE = """
files: {data: women.csv}
women: {file: data}
birth_columns: {count: 9, date: {from: "birth_{n}", optional: true%s}}
columns: {born: born, interviewed: interviewed}
"""


def coded(code, frame=WOMEN, where=UNKNOWN, column="birth_1"):
    cells = frame[column] if isinstance(code, int) else frame[column].astype(object)
    return frame.assign(**{column: cells.mask(where, code)})


def tagged_xport(folder):
    """The library writes no tags, so the first byte of each such number is set afterwards."""
    path = save(coded(4096), folder / "women.xpt")
    path.write_bytes(path.read_bytes().replace(b"\x44\x10" + bytes(6), b"A" + bytes(7)))
    return path


def libreoffice_errors(folder):
    plain, path = save(coded("#N/A"), folder / "plain.ods"), folder / "women.ods"
    text = rb'office:value-type="string"[^>]*>(<text:p>#N/A)'
    error = rb'office:value-type="string" office:string-value="" calcext:value-type="error">\1'
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for part in source.namelist():
            target.writestr(part, re.sub(text, error, source.read(part)))
    return path


FILES = {
    "SPSS, a value": lambda at: save(coded(9998), at / "women.sav", missing_ranges={"birth_1": [9998]}),
    "SPSS, a range": lambda at: save(
        coded(9998), at / "women.sav", missing_ranges={"birth_1": [{"lo": 9000, "hi": 9999}]}
    ),
    "Stata": lambda at: save(coded("b"), at / "women.dta", missing_user_values={"birth_1": ["b"]}),
    "SAS": lambda at: save(coded("B"), at / "women.sas7bdat", missing_user_values={"birth_1": ["B"]}),
    "SAS transport": tagged_xport,
    "xlsx": lambda at: save(coded("#DIV/0!"), at / "women.xlsx"),
    "xlsx, never calculated": lambda at: save(coded("=900+1"), at / "women.xlsx"),
    "xls": lambda at: save(coded("#N/A"), at / "women.xls"),
    "ods": libreoffice_errors,
    "flat": lambda at: save(coded(".a"), at / "women.dat"),
    **{f"CSV {code}": lambda at, code=code: save(coded(code), at / "women.csv") for code in (".a", "#N/A", "#WERT!")},
}


@pytest.mark.parametrize("form", FILES)
def test_an_unknown_date_is_a_birth_and_is_counted(tmp_path, write, form):
    path = FILES[form](tmp_path)
    for histories in (bt.read_histories(path), bt.read_survey(write("recipe.yaml", RECIPE % ""), path)):
        assert_same_women(histories, TRUTH)
        assert says(histories.warnings, f"no date is given for {UNKNOWN.sum()} of the births")
    assert bt.fit_coale_mcneil(histories).left_out == {"undated delivery": UNKNOWN.sum()}


@pytest.mark.parametrize("dtype", ["int8", "int16", "int32", "float32", "float64"])
def test_statas_tags_in_each_type_of_number(tmp_path, dtype):
    plain, tag = {
        "int8": (101, 102),
        "int16": (32_741, 32_742),
        "int32": (2_147_483_621, 2_147_483_622),
        "float32": (2.0**127, 2.0**127 * (1 + 2.0**-12)),
        "float64": (2.0**1023, 2.0**1023 * (1 + 2.0**-12)),
    }[dtype]
    path = tmp_path / "women.dta"
    WOMEN.head(3).assign(school=np.array([77, 78, 79], dtype)).to_stata(path, write_index=False)
    content = path.read_bytes()
    for old, new in ((78, plain), (79, tag)):
        content = np.array(new, dtype).tobytes().join(content.rsplit(np.array(old, dtype).tobytes(), 1))
    path.write_bytes(content)
    histories = bt.read_histories(path)
    assert histories.frame["school"].fillna(0).tolist() == [77, 0, 0]
    assert histories.warnings == ("school is unknown for 1 of the women, so a fit that needs it cannot use them",)


def declared(frame, path, *codes):
    return bt.read_histories(save(frame, path / "women.sav", missing_ranges={name: list(codes) for name in frame}))


@pytest.mark.parametrize("who", ["everyone", "mothers", "the childless"])
def test_a_code_that_fills_the_later_columns_is_no_such_birth(tmp_path, who):
    mother = parity_of(WOMEN) > 0
    filled = {"everyone": mother | ~mother, "mothers": mother, "the childless": ~mother}[who]
    frame = coded(9998)
    frame.loc[filled, BIRTHS] = frame.loc[filled, BIRTHS].fillna(9997)
    histories = declared(frame, tmp_path, 9997, 9998)
    assert_same_women(histories, TRUTH)
    assert says(histories.warnings, "9997", "no such birth")


def test_parity_decides_where_one_code_means_both(tmp_path):
    histories = declared(TRUTH.fillna(9999), tmp_path, 9999)
    assert_same_women(histories, TRUTH)
    childless = declared(coded(9998).assign(parity=parity_of(WOMEN).mask(UNKNOWN, 0)), tmp_path, 9998)
    assert not childless.incomplete.any() and not childless.warnings


@pytest.mark.parametrize(("form", "code"), [("SPSS, a value", "9998"), ("Stata", "'.b'")])
def test_the_recipes_none_codes_take_precedence(tmp_path, write, form, code):
    histories = bt.read_survey(write("recipe.yaml", RECIPE % f", none: [{code}]"), FILES[form](tmp_path))
    assert_same_women(histories, TRUTH.drop(columns="parity"))


def test_many_undated_births_flag_every_model():
    frame = women()
    frame = frame.assign(parity=parity_of(frame), birth_1=frame["birth_1"].mask(frame.index % 6 == 0))
    for model in (bt.fit_coale_mcneil, bt.fit_poisson_qs, bt.fit_birth_process, bt.fit_life_table):
        assert says(model(frame).flags, "undated birth", "downward")
        assert says(model(frame, as_of="2010-01").flags, "undated births", "downward")


def test_an_unknown_end_of_marriage_is_no_intact_marriage(tmp_path):
    frame = WOMEN.assign(married=(WOMEN["birth_1"] - 12).mask(WOMEN.index % 10 == 0), marriage_ended=np.nan)
    unknown = frame["married"].notna() & (frame.index % 7 == 0)
    histories = declared(coded(9998, frame, unknown, "marriage_ended"), tmp_path, 9998)
    for model, options in ((bt.fit_life_table, {"order": 2}), (bt.fit_birth_process, {"covariates": "in_union"})):
        fit = model(histories, **options)
        assert fit.left_out["marriage began or ended undated"] == unknown.sum()
        np.testing.assert_allclose(fit.estimates, model(frame[~unknown], **options).estimates)
    assert bt.fit_life_table(histories, order=2, all_births=True).n == (parity_of(frame) > 0).sum()


def test_a_code_in_place_of_every_empty_date_of_marriage_is_no_marriage(tmp_path):
    frame = WOMEN.assign(married=WOMEN["birth_1"] - 12)
    histories = declared(frame.fillna({"married": 9999}), tmp_path, 9999)
    pd.testing.assert_frame_equal(bt.fit_life_table(histories).table, bt.fit_life_table(frame).table)
    assert "marriage_undated" not in histories.frame


def test_an_unknown_date_of_arrival_marks_an_immigrant(tmp_path):
    frame = women().assign(arrived=lambda w: np.where(w.index % 20 == 0, 9998, np.where(w.index % 9, np.nan, 1300)))
    assert bt.fit_poisson_qs(declared(frame, tmp_path, 9998)).left_out == {"immigrant whose arrival is unknown": 60}


def test_an_unknown_number_of_children_is_not_zero(tmp_path):
    silent = WOMEN.index % 25 == 0
    frame = WOMEN.assign(parity=parity_of(WOMEN).mask(silent, 99))
    frame.loc[silent, BIRTHS] = np.nan
    assert declared(frame, tmp_path, 99).left_out == {"number of children unknown": silent.sum()}
    not_asked = WOMEN.assign(parity=parity_of(WOMEN).replace(0, 99))
    assert_same_women(declared(not_asked, tmp_path, 99), WOMEN)


def test_a_date_that_every_woman_needs_shows_its_code(tmp_path):
    with pytest.raises(bt.InputError, match="row 1, column born: '9998', a code for an unknown value, is missing"):
        declared(coded(9998, where=WOMEN.index == 0, column="born"), tmp_path, 9998)


def test_a_wholly_unknown_history_is_no_childless_woman(tmp_path):
    lost = WOMEN.index % 7 == 0
    frame = WOMEN.copy()
    frame.loc[lost, BIRTHS] = 9997
    fit = bt.fit_coale_mcneil(declared(frame, tmp_path, 9997))
    assert fit.left_out == {"undated delivery": lost.sum()} and says(fit.flags, "undated")
