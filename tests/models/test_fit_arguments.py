"""The arguments of the fits and their commands: each is honoured, or refused with an InputError."""

import inspect
import io
from functools import partial

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.models.base.protocol import load_predict
from support.made_up import save, says, women
from support.requests import JUNK, assert_done_or_refused

WOMEN = women().assign(a=lambda w: w.index % 2, b=lambda w: w.index % 3, x=lambda w: w.index % 9)
MODELS = [
    partial(bt.fit_life_table, order=2),
    bt.fit_coale_mcneil,
    bt.fit_poisson_qs,
    partial(bt.fit_birth_process, transitions=1),
]


@pytest.fixture
def file(tmp_path):
    return save(WOMEN, tmp_path / "women.csv")


@pytest.mark.parametrize("model", MODELS)
def test_crossed_groups_are_the_cells_of_both_columns(model, tmp_path):
    fit = model(WOMEN, by=["a", "b"])
    cell = fit.table.query("a == 1 and b == 2").drop(columns=["a", "b"]).reset_index(drop=True)
    pd.testing.assert_frame_equal(cell, model(WOMEN.query("a == 1 and b == 2")).table)
    assert list(fit.table)[:2] == ["a", "b"] and len(fit.table[["a", "b"]].drop_duplicates()) == 6
    fit.save(tmp_path / "fit.json")
    pd.testing.assert_frame_equal(bt.Fit.load(tmp_path / "fit.json").table, fit.table)


@pytest.mark.parametrize("model", MODELS)
def test_a_group_that_cannot_be_fitted_stops_no_other_and_is_counted(model):
    west = WOMEN["birth_1"].isna() & (WOMEN.index % 9 == 0)
    fit = model(WOMEN.assign(region=np.where(west, "West", "East")), by="region")
    pd.testing.assert_frame_equal(fit.table.drop(columns="region"), model(WOMEN[~west]).table)
    assert fit.status == "region West: not fitted" and says(fit.warnings, "region West was not fitted:")
    assert fit.left_out["her group was not fitted"] == west.sum()
    assert fit.n + sum(fit.left_out.values()) == len(WOMEN)


def test_a_group_keeps_the_orders_that_it_has():
    fit = bt.fit_life_table(WOMEN.assign(small=WOMEN["birth_3"].isna()), order=[2, 4], months=24, by="small")
    assert fit.table[["small", "order"]].to_numpy().tolist() == [[False, 2], [False, 4], [True, 2]]
    assert fit.status == "small True: order 4: not fitted"


@pytest.mark.parametrize("model", [partial(bt.fit_coale_mcneil), MODELS[3]], ids=["coale_mcneil", "birth_process"])
def test_a_number_times_itself_is_its_square(model):
    option = "mean" if model.func is bt.fit_coale_mcneil else "covariates"
    fit, by_hand = model(WOMEN, **{option: "x + x:x"}), model(WOMEN.assign(sq=WOMEN["x"] ** 2), **{option: "x + sq"})
    assert fit.table["term"][2] == "x:x"
    np.testing.assert_allclose(fit.estimates, by_hand.estimates)
    np.testing.assert_allclose(
        fit.predict({"x": 3}, ages=25)["std_error"], by_hand.predict({"x": 3, "sq": 9}, ages=25)["std_error"]
    )


@pytest.mark.parametrize(
    "formula", ["x*x", "x:a:x", "x + C(x)", "C(b):C(b)", "town:town", "C(b, ref=0) + a:C(b, ref=1)"]
)
def test_a_term_that_formulaic_would_drop_is_refused(formula):
    with pytest.raises(bt.InputError, match=r"repeats|both|no square|two references"):
        bt.fit_coale_mcneil(WOMEN.assign(town=np.where(WOMEN["a"], "u", "v")), mean=formula)


def test_a_single_value_is_a_list_of_one(file):
    for model, name, value in (
        (MODELS[0], "months", 24),
        (bt.fit_poisson_qs, "years", 2010),
        (bt.fit_poisson_qs, "knots", 2000),
        (MODELS[3], "duration", 1),
    ):
        pd.testing.assert_frame_equal(model(WOMEN, **{name: value}).table, model(WOMEN, **{name: [value]}).table)
    for model, name, value in zip(MODELS, ("months", "ages", "years", "ages"), (24, 25, 2010, 25), strict=True):
        fit = model(WOMEN)
        pd.testing.assert_frame_equal(fit.predict(**{name: value}), fit.predict(**{name: np.array([value])}))
    assert list(bt.read_histories(save(WOMEN.assign(ab=1), file), covariates="ab").frame)[-2:] == ["dates_asked", "ab"]


@pytest.mark.parametrize("model", [partial(bt.fit_coale_mcneil, mean="a"), partial(MODELS[3], covariates="a")])
def test_predict_takes_what_a_user_would_pass(model, file):
    fit = model(WOMEN)
    expected = fit.predict(pd.DataFrame({"a": [1]}), ages=25)
    for data in ({"a": 1}, {"A": [1]}, [{"a": 1}], pd.Series({"a": 1})):
        pd.testing.assert_frame_equal(fit.predict(data, ages=25), expected, check_dtype=False)
    pd.testing.assert_frame_equal(fit.predict(bt.read_histories(file), ages=25), fit.predict(WOMEN, ages=25))
    with pytest.raises(bt.InputError, match="takes a as a number, and 'yes'"):
        fit.predict({"a": "yes"})
    with pytest.raises(bt.InputError, match=r"takes no 'age'\. Did you mean 'ages'"):
        fit.predict({"a": 1}, age=25)


@pytest.mark.parametrize("model", [bt.fit_life_table, bt.fit_coale_mcneil, bt.fit_poisson_qs, bt.fit_birth_process])
def test_bad_arguments_to_a_fit_raise_only_input_errors(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    histories = bt.read_histories(save(WOMEN.head(300), tmp_path / "women.csv"))
    assert_done_or_refused(model, histories=histories)
    fit = model(histories)
    names = ["data", *list(inspect.signature(load_predict(fit.model).predict).parameters)[3:], "level"]
    assert_done_or_refused(fit.predict, names=names)
    assert_done_or_refused(fit.save)
    fit.save("fit.json")
    assert_done_or_refused(bt.Fit.load, path="fit.json")
    for method, name in ((fit.save, "fit.json"), (fit.plot, "fit.png")):
        with pytest.raises(bt.InputError, match="cannot be written"):
            method(tmp_path / "women.csv" / name)


def test_bad_arguments_to_a_reader_raise_only_input_errors(tmp_path):
    path = save(WOMEN.head(20), tmp_path / "women.csv")
    assert_done_or_refused(bt.read_histories, path=path)
    assert_done_or_refused(bt.read_survey, recipe="botswana1988", names=["recipe", "covariates", "date_origin"])


@pytest.mark.parametrize("column", ["born", "birth_1", "parity", "id", "weight", "stratum", "x", "b", "simulated"])
def test_a_malformed_cell_raises_only_input_errors(column):
    frame = WOMEN.head(150).assign(id=range(150), weight=1, stratum=1, simulated=1, parity=np.nan)

    def fit_with(cell):
        cells = frame[column].astype(object)
        cells.iat[3] = cell
        bt.fit_coale_mcneil(frame.assign(**{column: cells}), mean="x", by="b")

    for junk in (*JUNK, 1j, (1, 2), pd.NaT, pd.NA, pd.Timestamp("1990-01-01"), pd.Timedelta(1), True, 1e300):
        try:
            fit_with(junk)
        except bt.InputError as error:
            assert "data frame" in str(error) or "takes x as a number" in str(error)


def test_the_command_crosses_groups_and_adds_up_repeated_options(command, file):
    out = command("life-table", file, "--by", "a", "--by", "b", "--order", 2, "--months", 24, "--months", 36)[1]
    assert len(pd.read_csv(io.StringIO(out))) == 12
    out = command("birth-process", file, *["--transitions", "1", "--covariates", "1=a", "--covariates", "1=x"])[1]
    assert pd.read_csv(io.StringIO(out))["term"][1:3].tolist() == ["a", "x"]


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ("--bootstrap 1000000000", "bootstrap"),
        ("--fixed proportion=0.8 --fixed proportion=0.9", "twice"),
        ("--fixed proportion=nan", "proportion"),
        ("--plot fit.docx", ".png"),
        *((f"--output fit.{ending}", ending) for ending in ("xls", "DOCX", "sav", "csv.gz", "png")),
    ],
)
def test_the_command_refuses_what_it_cannot_do_and_writes_nothing(command, file, monkeypatch, options, word):
    monkeypatch.chdir(file.parent)
    status, out, err = command("coale-mcneil", file, *options.split())
    assert (status, out, list(file.parent.iterdir())) == (2, "", [file]) and word in err


@pytest.mark.parametrize(("ending", "mark"), [("csv", ","), ("txt", ","), ("run3", ","), ("tsv", "\t")])
def test_other_endings_get_csv_and_tsv_gets_tabs(command, file, ending, mark):
    command("coale-mcneil", file, "--output", file.with_name(f"fit.{ending}"))
    assert file.with_name(f"fit.{ending}").read_text() == command("coale-mcneil", file)[1].replace(",", mark)


def test_a_column_with_the_name_of_one_of_the_tables_own():
    table = bt.fit_life_table(WOMEN.assign(order=WOMEN["a"] + 1), order=2, months=24, by="order").table
    assert table[["by_order", "order"]].to_numpy().tolist() == [[1, 2], [2, 2]]
    predicted = bt.fit_coale_mcneil(WOMEN.assign(age=WOMEN["x"]), mean="age").predict({"age": 3}, ages=25)
    assert predicted[["given_age", "age"]].to_numpy().tolist() == [[3, 25]]
