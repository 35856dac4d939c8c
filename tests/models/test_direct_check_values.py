"""The DHS model file, against the R packages DHS.rates, demogsurv, survey and survival, and DHS's own R code."""

import pytest

import birthtiming as bt


@pytest.fixture(scope="module")
def women(real_file):
    return bt.read_survey("dhs", real_file("dhs/zzir_subset.dta"))


@pytest.fixture(scope="module")
def indicators(women):
    return bt.fertility_indicators(women).table.set_index(["measure", "group"])


def printed(values, digits):
    """Equal when rounded, but for a value that lies on the edge."""
    return pytest.approx(values, abs=0.51 * 10**-digits)


def rows(fit, measure):
    return fit.table[fit.table["measure"] == measure]


def test_total_fertility_with_both_errors(women):
    linearised, jackknife = (rows(bt.fertility_rates(women, jackknife=each), "tfr").iloc[0] for each in (False, True))
    assert (linearised["estimate"], linearised["std_error"]) == printed((4.718102, 0.180495), 6)
    assert (jackknife["estimate"], jackknife["std_error"]) == printed((4.718102, 0.217022), 6)
    assert linearised["status"] == "ok"


def test_the_rates_and_their_errors(women):
    rates = 1000 * rows(bt.fertility_rates(women), "rate")[["estimate", "std_error"]]
    assert list(rates["estimate"]) == printed([119.016, 207.366, 215.534, 188.036, 124.942, 60.445, 28.282], 3)
    assert list(rates["std_error"]) == printed([7.442, 12.304, 7.978, 10.296, 7.799, 7.205, 6.119], 3)


def test_rural_and_urban(women):
    totals = rows(bt.fertility_rates(women, by="urban", jackknife=True), "tfr")
    assert list(totals["estimate"]) == printed([5.70262, 3.50818], 5)
    assert list(totals["std_error"]) == printed([0.14390, 0.30473], 5)


def test_general_fertility(women):
    general = rows(bt.fertility_rates(women, jackknife=True), "gfr").iloc[0]
    assert (1000 * general["estimate"], 1000 * general["std_error"]) == printed((163.0965, 7.5251), 4)


def test_other_periods(women):
    totals = rows(bt.fertility_rates(women, before="1:180", each=5), "tfr")
    assert list(totals["estimate"]) == printed([4.88601, 5.99866, 5.45139], 5)
    assert list(totals["status"]) == ["ok", "partial: it lacks ages 45-49", "partial: it lacks ages 40-49"]
    assert rows(bt.fertility_rates(women, years="2010:2014"), "tfr")["estimate"].item() == printed(5.04181, 5)


def test_intervals(indicators):
    shares = 100 * indicators.loc["interval_share", "estimate"]
    assert list(shares) == printed([4.519, 11.847, 33.497, 21.763, 11.591, 16.783], 3)
    assert indicators["estimate"]["median_interval", "all"] == printed(36.06, 2)


def test_the_median_age_at_first_birth(indicators):
    medians = indicators.loc["median_age_first_birth", "estimate"]
    assert list(medians[["25-49", "20-49"]]) == printed([19.46, 19.47], 2)


def test_children_ever_born(indicators):
    mean = indicators.loc["children_ever_born"].loc["40-49"]
    assert (mean["estimate"], mean["std_error"]) == printed((5.6790, 0.1356), 4)


def test_parity_progression(indicators):
    cohort, period = (list(indicators.loc[f"{kind}_progression", "estimate"]) for kind in ("cohort", "period"))
    assert cohort[:6] == printed([0.97128, 0.96148, 0.92889, 0.91399, 0.83075, 0.78979], 5)
    assert period[:5] == printed([0.96488, 0.90896, 0.87395, 0.86682, 0.80087], 5)


def test_the_period_table_of_the_first_birth_ends_at_the_progression_from_parity_0(women):
    assert bt.fit_life_table(women, first_birth=True, before=60).table["cumulative"].iloc[-1] == printed(0.96488, 5)
