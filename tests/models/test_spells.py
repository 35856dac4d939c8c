"""The export of spells, against a count that goes month by month, and against R's check values."""

import io
import logging
from functools import partial

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support import made_up

FIRST_COLUMNS = ["id", "order", "start", "stop", "exposure", "birth", "age_at_start"]
CUTS = [9, 12, 18, 24, 30, 36, 48, 60, 84, 120]


def one_woman(*births, born=1000, **columns):
    dates = {f"birth_{at}": [month] for at, month in enumerate(births, 1)}
    return pd.DataFrame({"born": born, "interviewed": 1380, **dates, **columns})


def list_rows(frame, *names):
    return frame[list(names)].to_numpy().tolist()


@pytest.fixture(scope="module")
def mothers():
    """With twins, children of both sexes, deaths, and interviews in several months."""
    frame, rng = made_up.women(250, seed=4), np.random.default_rng(1)
    births = made_up.births_of(frame).to_numpy().copy()
    twin = (rng.random(births.shape) < 0.1)[:, 1:] & ~np.isnan(births[:, 1:])
    births[:, 1:][twin] = births[:, :-1][twin]
    frame = frame.assign(interviewed=frame["interviewed"] + rng.integers(0, 9, len(frame)))
    for at, month in enumerate(births.T, 1):
        age = np.floor(rng.random(len(frame)) * np.minimum(frame["interviewed"] - month, 70))
        frame[f"birth_{at}"] = month
        frame[f"child_sex_{at}"] = pd.Series(rng.choice(["male", "female"], len(frame))).where(month == month)
        frame[f"child_died_{at}"] = age.where(rng.random(len(frame)) < 0.3)
    return frame


def walk_months(frame, period_of, lag=9):
    """A row for each month at risk in which `period_of` gives a period."""
    rows = []
    for number, woman in enumerate(frame.to_dict("records"), 1):
        children = [at for at in range(1, 21) if pd.notna(woman.get(f"birth_{at}"))]
        deliveries = sorted({woman[f"birth_{at}"] for at in children})
        for order, (opened, ended) in enumerate(zip(deliveries, [*deliveries[1:], np.inf], strict=False), 2):
            own = [at for at in children if woman[f"birth_{at}"] == opened]
            sexes = {woman[f"child_sex_{at}"] for at in own}
            for month in range(int(opened) + 1, int(min(ended, woman["interviewed"] - 1)) + 1):
                if (period := period_of(woman, month)) is not None:
                    duration = month - opened
                    dead = all(duration > woman[f"child_died_{at}"] + lag for at in own)
                    sex, piece = next(iter(sexes)) if len(sexes) == 1 else "mixed", sum(duration > cut for cut in CUTS)
                    age = (opened - woman["born"]) // 12
                    rows.append((number, order, age, sex, float(dead), period, piece, duration, month == ended))
    keys = ["id", "order", "age_at_start", "child_sex", "child_dead", "period", "piece"]
    months = pd.DataFrame(rows, columns=[*keys, "duration", "birth"]).groupby(keys, sort=False)
    counts = {"stop": ("duration", "max"), "exposure": ("duration", "size"), "birth": ("birth", "sum")}
    return months.agg(**counts).reset_index().eval("start = stop - exposure")


def five_years_before(woman, month):
    return "" if woman["interviewed"] - month <= 60 else None


def two_years_each(woman, month):
    back = (woman["interviewed"] - month - 7) // 24
    return ["7-30", "31-54", "55-66"][back] + " months before" if 7 <= woman["interviewed"] - month <= 66 else None


def calendar_years(woman, month):
    year = 1900 + (month - 1) // 12
    return (
        None
        if not 2008 <= year <= 2015
        else "2008-2010"
        if year < 2011
        else "2011-2013"
        if year < 2014
        else "2014-2015"
    )


@pytest.mark.parametrize(
    ("options", "period_of"),
    [
        ({}, five_years_before),
        ({"before": "7:66", "each": 2, "max_age": 60, "lag": 0}, two_years_each),
        ({"years": (2008, 2015), "each": 3, "max_age": 60}, calendar_years),
    ],
)
def test_the_rows_are_those_of_a_count_by_month(mothers, options, period_of):
    rows, expected = bt.spells(mothers, **options), walk_months(mothers, period_of, options.get("lag", 9))
    names = [*FIRST_COLUMNS, "child_sex", "child_dead", *["period"] * ("each" in options)]
    assert list(rows) == names
    assert list_rows(rows, *names) == list_rows(expected, *names)
    assert set(rows["child_sex"]) == {"male", "female", "mixed"}
    assert rows["id"].nunique() + sum(rows.attrs["left_out"].values()) == len(mothers)


def test_a_birth_lies_in_the_piece_that_ends_with_its_month():
    rows = bt.spells(one_woman(1330, 1354), order=2, cuts=[12, 24])
    assert list_rows(rows, "start", "stop", "exposure", "birth") == [[0, 12, 12, 0], [12, 24, 12, 1]]


def test_the_month_of_the_interview_is_never_at_risk():
    rows = bt.spells(one_woman(1360, 1380), cuts=0)
    assert list_rows(rows, "order", "start", "stop", "birth") == [[2, 0, 19, 0]]


def test_the_first_birth_runs_on_age_from_the_tenth_birthday():
    rows = bt.spells(one_woman(1000 + 12 * 18), order=1, before=(1, 400))
    assert list_rows(rows, "start", "stop", "birth") == [[120, 180, 0], [180, 216, 0], [216, 217, 1]]


def test_marriage_changes_no_spell(mothers):
    married = mothers.assign(married=mothers["born"] + 170, marriage_ended=mothers["born"] + 175)
    pd.testing.assert_frame_equal(bt.spells(married), bt.spells(mothers))


def test_an_unknown_attribute_is_an_empty_cell_and_drops_no_row():
    woman = one_woman(1330, 1360, child_sex_1=None, child_sex_2="female", child_died_1=-1, child_died_2=np.nan)
    rows = bt.spells(woman.assign(income=np.nan), cuts=0)
    assert rows[["child_sex", "child_dead"]].isna().to_numpy().tolist() == [[True, True], [False, False]]
    assert rows["income"].isna().all()


def test_a_column_with_the_name_of_one_of_ours_is_kept_under_another():
    rows = bt.spells(one_woman(1340, order=7), cuts=0)
    assert list_rows(rows, "order", "her_order") == [[2, 7]]
    assert any("her_order" in note for note in rows.attrs["notes"])


def test_rows_split_where_her_own_covariate_changes():
    changes = pd.DataFrame({"id": 5, "month": [1000, 1350], "at_work": [0, 1]})
    rows = bt.spells(one_woman(1340, id=5), cuts=0, changes=changes)
    assert list_rows(rows, "id", "start", "stop", "at_work") == [[5, 0, 9, 0], [5, 9, 39, 1]]


def test_simulated_women_stay_labelled(example):
    rows = bt.spells(example)
    assert (rows["simulated"] == 1).all() and "simulated women" in rows.attrs["notes"][0]


def test_psus_with_no_row_are_warned_of(caplog):
    frame = made_up.with_design(made_up.women(400))
    childless = frame.assign(**made_up.births_of(frame).mask(frame["psu"] <= 3, axis="index"))
    with caplog.at_level(logging.WARNING):
        bt.spells(childless)
    assert "3 of the PSUs have no row" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": [1, 2]}, "cannot be pooled"),
        ({"order": 1, "cuts": [15, 20]}, "months of age"),
        ({"order": 12}, "no woman is left"),
        ({"each": 6}, "longer than the whole period"),
        ({"covariates": "nothing"}, "no column 'nothing'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(bt.InputError, match=message):
        bt.spells(one_woman(1340), **options)


def test_a_survey_that_dates_only_its_first_births_gives_those_orders_alone():
    frame = made_up.women(400)
    first_two = frame[["born", "interviewed", "birth_1", "birth_2"]].assign(
        parity=made_up.parity_of(frame), dates_asked=2
    )
    with pytest.raises(bt.InputError, match="Give --order"):
        bt.spells(first_two)
    pd.testing.assert_frame_equal(bt.spells(first_two, order=2), bt.spells(frame, order=2))


def test_an_ever_married_sample_has_no_first_births():
    wives = made_up.women(400).assign(ever_married_only=1, all_women_factor=1.5)
    assert len(bt.spells(wives))
    with pytest.raises(bt.InputError, match="needs all women"):
        bt.spells(wives, order=1)


def test_the_check_values_from_r(real_file):
    rows = bt.spells(bt.read_histories(real_file("dhs/zzir_wider.dta")))
    intervals = len(rows[["id", "order"]].drop_duplicates())
    assert (intervals, rows["birth"].sum(), rows["exposure"].sum()) == (10_566, 4_524, 325_350)
    assert (rows["exposure"] @ rows["child_dead"], len(rows)) == (28_295, 45_590)


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "dta", "parquet"])
def test_the_command_writes_each_format(command, tmp_path, mothers, ending):
    women, path = made_up.with_design(mothers).head(60), tmp_path / f"spells.{ending}"
    women.to_csv(tmp_path / "women.csv", index=False)
    status, _, notes = command("spells", tmp_path / "women.csv", "--order", 2, 3, "--output", path)
    readers = {"xlsx": partial(pd.read_excel, engine="openpyxl"), "dta": pd.read_stata, "parquet": pd.read_parquet}
    found = readers[ending](path) if ending in readers else pd.read_csv(path, sep=None, engine="python")
    expected = bt.spells(women, order=[2, 3])
    assert status == 0 and "left out:" in notes
    assert list(found)[-3:] == ["weight", "stratum", "psu"]
    assert list_rows(found, *expected) == list_rows(expected, *expected)


def test_the_command_prints_a_doubt_once(command, tmp_path):
    made_up.women(400).to_csv(tmp_path / "women.csv", index=False)
    _, table, notes = command("spells", tmp_path / "women.csv", "--before", "1:120", "--each", 5, "--max-age", 49)
    assert notes.count("false decline") == 1
    assert set(pd.read_csv(io.StringIO(table))["period"]) == {"1-60 months before", "61-120 months before"}
