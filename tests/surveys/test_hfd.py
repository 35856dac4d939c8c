"""The Human Fertility Database's text files. All but the last test's are made up."""

import gzip

import numpy as np
import pytest

from birthtiming import InputError
from birthtiming.surveys.population_tables import read_hfd
from support import hfd

COHORTS = hfd.made_up_text(
    "United States, Cohort fertility tables",
    "Cohort x b1x l0x",
    [1950, 1951],
    lambda year, age: ". ." if age > 50 else f"0 {10000 - 100 * age - (year - 1950)}",
)
RATES = hfd.made_up_text("Period rates", "Code Year Age ASFR", ["SWE 1970", "USA 1970"], lambda year, age: age / 1000)


def read(write, content, table="us_cohorts", name="table.txt"):
    return read_hfd(write(name, content), hfd.LAYOUTS[table])


def test_open_age_groups_and_missing_values_are_parsed(write):
    found = read(write, COHORTS)
    survivors = found.table.set_index(["cohort", "age"])["l0x"]
    assert (survivors[1950, 12], survivors[1951, 40], found.release) == (8800, 5999, "01/02/2003")
    assert np.isnan(survivors[1951, 55]) and len(survivors) == 88


def test_other_countries_are_counted(write):
    found = read(write, RATES, "us_rates")
    assert (len(found.table), found.other_countries, found.table["asfr"].iloc[-1]) == (44, 44, 0.055)


@pytest.mark.parametrize(
    "content",
    [
        COHORTS.replace("\n", "\r\n").encode(),
        COHORTS.replace("\n", "\n\n").encode("utf-8-sig"),
        COHORTS.replace("  ", "\t").encode("utf-16"),
        gzip.compress(COHORTS.encode()),
    ],
    ids=["windows", "blank lines and a mark", "tabs in utf-16", "gzipped"],
)
def test_line_endings_encodings_and_compression_change_nothing(write, content):
    assert read(write, content, name="other.txt").table.equals(read(write, COHORTS).table)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no column 'Cohort'"),
        ("<html>Please log in</html>", "no column 'Cohort'"),
        (COHORTS.replace("l0x", "l1x"), "no column 'l0x'"),
        (COHORTS.replace("United States", "Sweden"), "should be of United States"),
        (COHORTS.replace("0 8800", "8800"), "line 4: 3 values for 4 columns"),
        (COHORTS.replace("8800", "8,800"), "line 4, column l0x: '8,800' is not a number from 0 to 10,000"),
        (COHORTS.replace("8800", "18800"), "'18800' is not a number"),
        (COHORTS.replace("12-", "twelve"), "'twelve' is not a year or an age"),
        (COHORTS[: COHORTS.rindex("1951")], "the cohort 1951 has 43 rows"),
        (COHORTS.replace("1951", "1950"), "the cohort 1950 has 88 rows"),
        (COHORTS[: COHORTS.index("1950")], "no rows for United States"),
    ],
    ids=lambda value: value[:25] if len(value) < 70 else "",
)
def test_a_damaged_file_is_refused_with_the_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        read(write, content)


def test_a_file_of_rates_without_the_country_is_refused(write):
    with pytest.raises(InputError, match="no rows for USA"):
        read(write, RATES.replace("USA", "AUT"), "us_rates")


def test_the_real_rates_sum_to_total_fertility(real_file):
    rates = hfd.real_table("us_rates", real_file)
    assert rates.query("year == 1960")["asfr"].sum() == pytest.approx(3.667, abs=0.001)
