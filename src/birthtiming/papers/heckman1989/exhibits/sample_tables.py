"""Tables 1 to 3, from a survey: the samples and the variables."""

import pandas as pd

from birthtiming.models.birth_process.predict import get_model
from birthtiming.papers.heckman1989.exhibits.select_fits import add_printed, get_series_note, join_sentences
from birthtiming.papers.heckman1989.published import PAPER
from birthtiming.papers.heckman1989.samples import CASES, label_parity, label_parity_by_age
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Scoring

_MEANINGS = {
    "duration": "Months spent in the current spell, over 100",
    "bdur1": "Length of the first conception interval, in months over 100",
    "bdur2": "Length of the second conception interval, in months over 100",
    "in_union": "1 from the month of first marriage or union until it ends",
    "years_since_1970": "Calendar year less 1970",
}


def make_table_1(results: Results) -> Table:
    """Make Table 1: each cohort's number of women, in all and by parity."""
    theirs = read_printed(PAPER, "table1")
    rows = [CASES if pd.isna(parity) else label_parity(int(parity)) for parity in theirs["parity"]]
    cells = _select_cells(results, 1, theirs.assign(row=rows, published=theirs["count"]))
    return _build_table(results, cells, digits=0)


def make_table_2(results: Results) -> Table:
    """Make Table 2: the shares who reach parities 2 and 3 by ages 25 and 30."""
    theirs = read_printed(PAPER, "table2")
    rows = list(map(label_parity_by_age, theirs["parity_at_least"], theirs["age"]))
    cells = _select_cells(results, 2, theirs.assign(row=rows, published=theirs["proportion"], rounding=0.001))
    if "published" in cells:
        cells = cells.assign(scored=results.evidence == "original", published_error=cells["std_error"])
    return _build_table(results, cells, digits=3)


def _select_cells(results: Results, number: int, theirs: pd.DataFrame) -> pd.DataFrame:
    ours = results.require_frame("samples", "This dataset has no women.")
    return add_printed(results, ours[ours["table"] == number].drop(columns="table"), theirs, ["row"])


def _build_table(results: Results, cells: pd.DataFrame, digits: int) -> Table:
    drawn = "The women drawn from Table 7, none with more than three births."
    note = join_sentences(drawn, get_series_note(results)) if results.evidence == "simulated" else ""
    counts = results.frames["samples"]
    total = int(counts["ours"][counts["row"] == CASES].sum())
    return Table(cells, ["row"], ["cohort"], digits=digits, note=note, women=total, scoring=Scoring(among="cohort"))


def make_table_3(results: Results) -> Table:
    """Make Table 3: the meaning of each variable that the fits use."""
    fits = [fit for each in results.fits.values() for fit in each.values() if fit.fitted]
    used = dict.fromkeys(
        ["duration", "bdur1", "bdur2", *(name for fit in fits for name in get_model(fit).list_variables())]
    )
    meanings = _MEANINGS | dict(results.settings["meanings"])
    rows = [(name, meanings.get(name, "A column of the survey or of its series")) for name in used if fits]
    return Table(pd.DataFrame(rows, columns=["variable", "meaning"]), note=get_series_note(results))
