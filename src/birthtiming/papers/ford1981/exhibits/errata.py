"""Errata: where Ford's printed numbers disagree with each other."""

from collections.abc import Iterator

import pandas as pd

from birthtiming.papers.errata import Erratum, tabulate_errata
from birthtiming.papers.ford1981.published import CURVE, printed_std_error, read_counts, read_probabilities
from birthtiming.papers.ford1981.samples import ALL, ALL_AGES, PAPER
from birthtiming.papers.published import read_printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Fault, Table


def list_errata(results: Results) -> Table:
    """Check her asterisks, the heading of Table 12, the response rate, and the cells that several tables repeat."""
    cells, women = read_probabilities().dropna(subset="cumulative_probability"), read_counts()
    clear = cells[(cells["status"] == "clear") & (cells["cumulative_probability"] > 0)]
    # The relative error falls as the probability rises, so rounding can move it between these two.
    probability = clear["cumulative_probability"]
    low, high = (printed_std_error(value, clear) / value for value in (probability + 0.005, probability - 0.005))
    starred, plain = clear["unreliable_flag"] == 1, clear["unreliable_flag"] == 0
    recent = women[women["group"] == "began_1970_1973"].groupby("birth_order")["women_thousands"].sum()
    second_births = cells.query("group == 'began_1970_1973' and birth_order == 2 and month == 18")
    soon = second_births["cumulative_probability"].max()
    claims = read_printed(PAPER, "claims").set_index("quantity")["value"]
    response = 100 * claims["screened_households"] / (claims["dwelling_units"] - claims["not_eligible_units"])
    found = [
        Erratum(
            "Asterisks",
            "They should mark a relative standard error above 25%. By the formula of Appendix I, and allowing for "
            f"rounding, {(starred & (high < 0.25)).sum()} of {starred.sum()} marked cells above zero fall below "
            f"that, and {(plain & (low > 0.25)).sum()} of {plain.sum():,} unmarked cells above it. She may have used "
            "other errors.",
            Fault.ASSUMED,
        ),
        Erratum(
            "Table 12",
            "It is headed by year of first marriage, but looks classified by the year the interval began. Of "
            f"{recent[1]:,.0f} thousand women married in 1970-73, {recent[4]:,.0f} thousand would have had a third "
            f"birth by the survey and {recent[5]:,.0f} thousand a fourth, though at most {soon:.2f} have a second "
            "within 18 months of the first.",
            Fault.PAPER,
        ),
        Erratum(
            "Appendix I",
            f"The screener response is given as {claims['screener_response_percent']}%, but its counts give "
            f"{response:.1f}%.",
            Fault.SCAN,
        ),
        *_find_unequal_repeats(cells, [*CURVE, "month"], "cumulative_probability", digits=2),
        *_find_unequal_repeats(women, CURVE, "women_thousands", digits=0),
    ]
    return tabulate_errata(found)


def _find_unequal_repeats(cells: pd.DataFrame, keys: list[str], value: str, digits: int) -> Iterator[Erratum]:
    """Yield an erratum for each cell that several tables print with different values."""
    for key, repeats in cells[cells["group"] == ALL].groupby(keys):
        if repeats[value].nunique() > 1:
            women = str(key[0]).replace("_", " ").capitalize()
            ages = "all ages" if key[3] == ALL_AGES else f"ages {key[3]}"
            what = f"month {key[4]}" if len(key) > 4 else "thousands of women"
            shown = ", ".join(f"{row[value]:.{digits}f} in Table {row['table']}" for _, row in repeats.iterrows())
            yield Erratum("Repeated cells", f"{women} women, order {key[2]}, {ages}, {what}: {shown}.", Fault.SCAN)
