"""Mean ages, birth orders, marital rates and early first births on the DHS model file.

The values are those of R's survey package, or of a separate program in Python where a test says so.
"""

import pandas as pd
import pytest

import birthtiming as bt
from support.papers import one, rows

FILE = "dhs/zzir_wider.dta"


@pytest.fixture(scope="module")
def women(real_file):
    return bt.read_survey("dhs", real_file(FILE))


def printed(values, digits=6):
    return pytest.approx(values, abs=0.51 * 10**-digits)


def with_error(table, **where):
    row = one(table, **where)
    return row["estimate"], row["std_error"]


@pytest.mark.parametrize(("single", "expected"), [(False, (29.020658, 0.163949)), (True, (28.881461, 0.145708))])
def test_the_mean_age(women, single, expected):
    table = bt.fertility_rates(women, mean_age=True, single_ages=single).table
    assert with_error(table, measure="mean_age") == printed(expected)


def test_totals_and_mean_ages_by_order(women):
    table = bt.fertility_rates(women, mean_age=True, orders=True).table
    totals, means = (rows(table, measure=each).set_index("order") for each in ("tfr", "mean_age"))
    assert list(totals.index) == ["all", "1", "2", "3", "4", "5+"]
    assert list(totals["estimate"]) == printed([4.718102, 0.784300, 0.791924, 0.735442, 0.592868, 1.813569])
    assert list(means["estimate"]) == printed([29.020658, 20.585410, 24.284699, 26.950438, 29.310030, 35.481536])
    assert list(totals["std_error"][["1", "5+"]]) == printed([0.043085, 0.098218])
    assert list(means["std_error"][["1", "5+"]]) == printed([0.230145, 0.271428])
    assert set(table["status"]) == {"ok"}


def test_marital_rates(women):
    """The rates and the total at 20-49 are from Python."""
    table = bt.fertility_rates(women, marital=True, mean_age=True, orders=True).table
    assert one(table, measure="tfr", ages="15-49", order="1")["estimate"] == printed(1.304691)
    table = rows(table, order="all")
    assert with_error(table, measure="tfr", ages="15-49") == printed((6.104737, 0.121247))
    assert with_error(table, measure="mean_age") == printed((27.075679, 0.199175))
    assert one(table, measure="tfr", ages="20-49")["estimate"] == printed(4.630793)
    expected = [294.789, 273.742, 233.243, 197.730, 130.629, 62.544, 28.272]
    assert list(1000 * rows(table, measure="rate")["estimate"]) == printed(expected, 3)


def test_the_few_young_wives_of_an_ever_married_sample_are_no_age_truncation(women):
    wives = women.frame.dropna(subset="married").assign(ever_married_only=1)
    assert set(bt.fertility_rates(wives, marital=True, mean_age=True, by="urban").table["status"]) == {"ok"}


def test_early_first_births(women):
    """DHS's model Table 5.9 prints the same, to a tenth of a percent."""
    table = bt.fertility_indicators(women, early_births=True).table
    table = table[table["measure"].str.startswith("first_birth_before_")]
    young, older = rows(table, group="20-24"), rows(table, group="25-49")
    assert list(young["estimate"]) == printed([0.089721, 0.336409, 0.547711])
    assert list(young["std_error"]) == printed([0.011065, 0.019883, 0.024930])
    assert list(older["estimate"]) == printed([0.097578, 0.365848, 0.550564, 0.709109, 0.852253])
    assert one(older, measure="first_birth_before_18")["std_error"] == printed(0.011373)


@pytest.mark.slow
@pytest.mark.parametrize(("less", "expected"), [(0, 36.063992), (1, 35.063992)])
def test_the_median_interval_takes_b11_as_given_where_b19_is_filled(real_file, tmp_path, less, expected):
    """The values are from Python."""
    raw = pd.read_stata(real_file(FILE), convert_categoricals=False)
    slots = [name.removeprefix("b3_") for name in raw if name.startswith("b3_")]
    ages = {f"b19_{slot}": raw["v008"] - raw[f"b3_{slot}"] for slot in slots}
    intervals = {f"b11_{slot}": raw[f"b11_{slot}"] - less for slot in slots}
    raw[["v005", "v008", "v011", "v201"]].join(raw.filter(like="b3_")).assign(**ages, **intervals).to_csv(
        tmp_path / "women.csv", index=False
    )
    table = bt.fertility_indicators(bt.read_survey("dhs", tmp_path / "women.csv")).table
    assert one(table, measure="median_interval")["estimate"] == printed(expected)


@pytest.mark.parametrize(("all_births", "expected"), [(False, 32.58), (True, 34.81)])
def test_life_tables_keep_to_first_marriage_once_the_file_has_v509(women, all_births, expected):
    table = bt.fit_life_table(women, order=2, all_births=all_births, summary=True).table
    assert one(table, measure="median")["estimate"] == printed(expected, 2)
