"""The workbooks of Swedish wages and prices: the real ones, and made-up ones in their layout."""

import numpy as np
import openpyxl
import pytest

import birthtiming as bt
from birthtiming.surveys.population_tables import read_yearly_series
from support.hfd import LAYOUTS

WAGES = LAYOUTS["sweden_wages"]
MEN = [(1950, 9, 4.0), (1951, 9, 5.0), (1952, 9, None)]


def workbook(folder, men=MEN, women=((1951, 9, 3.5), (1952, 9, None)), sheets=("Table I.A10.1", "Table I.A10.2")):
    book = openpyxl.Workbook()
    for name, lines in zip(sheets, (men, women), strict=True):
        sheet = book.create_sheet(name)
        for line in (["Made up"], [], ["Year", "Mining", "Weighed average"], *lines):
            sheet.append(line)
    book.save(path := folder / "wages.xlsx")
    return path


def test_the_sheets_are_joined_by_year_and_an_empty_cell_is_missing(tmp_path):
    found = read_yearly_series(workbook(tmp_path), WAGES)
    np.testing.assert_array_equal(found.table, [[1950, 4, np.nan], [1951, 5, 3.5], [1952, np.nan, np.nan]])
    assert found.release == "1951"


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ((1951, 9, 6.0), "row 7: the year is repeated"),
        (("1953?", 9, 6.0), "row 7: the year is not"),
        ((1953, 9, "six"), "row 7: 'Weighed average' is not a number"),
        ((1953, 9, 0), "row 7: 'Weighed average' is not a number above zero"),
        ((1953, 9, "#DIV/0!"), "row 7: a cell holds an error"),
    ],
)
def test_a_bad_row_is_named(tmp_path, line, fault):
    with pytest.raises(bt.InputError, match=f"sheet 'Table I.A10.1', {fault}"):
        read_yearly_series(workbook(tmp_path, [*MEN, line]), WAGES)


def test_another_workbook_is_refused(tmp_path):
    with pytest.raises(bt.InputError, match=r"has no sheet 'Table I\.A10\.2'"):
        read_yearly_series(workbook(tmp_path, sheets=("Table I.A10.1", "Prices")), WAGES)
    with pytest.raises(bt.InputError, match="no year with a value in every series"):
        read_yearly_series(workbook(tmp_path, women=[(1960, 9, 3.0)]), WAGES)


def test_the_real_workbooks_give_what_a_separate_reading_did(real_file):
    wages, prices = (
        read_yearly_series(real_file(LAYOUTS[name]["path"]), LAYOUTS[name]).table.set_index("year")
        for name in ("sweden_wages", "sweden_prices")
    )
    assert (wages["women"] / wages["men"])[[1950, 1960, 1980]].tolist() == pytest.approx(
        [0.707, 0.698, 0.915], abs=5e-4
    )
    real = wages.div(prices["prices"], axis="index")
    assert (real.loc[1980] / real.loc[1950] - 1).tolist() == pytest.approx([1.62, 2.39], abs=0.005)
    assert prices["prices"][1914] == pytest.approx(100, abs=0.2)
