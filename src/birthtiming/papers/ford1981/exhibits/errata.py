"""Where Ford's printed numbers disagree with each other."""

from birthtiming.papers.errata import Slip, slips_table
from birthtiming.papers.ford1981.published import CURVE, formula_error, named, probabilities
from birthtiming.papers.ford1981.samples import ALL, ALL_AGES, PAPER
from birthtiming.papers.published import printed
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Fault, Table


def slips(results: Results) -> Table:
    cells, women = probabilities().dropna(subset="cumulative_probability"), named(printed(PAPER, "women"))
    clear = cells[(cells["status"] == "clear") & (cells["cumulative_probability"] > 0)]
    # The relative error falls as the probability rises, so rounding can move it between these two.
    low, high = (
        formula_error(value, 1000 * clear["women_thousands"], clear["population"]) / value
        for value in (clear["cumulative_probability"] + 0.005, clear["cumulative_probability"] - 0.005)
    )
    starred, plain = clear["unreliable_flag"] == 1, clear["unreliable_flag"] == 0
    recent = women[women["group"] == "began_1970_1973"].groupby("birth_order")["women_thousands"].sum()
    soon = cells.query("group == 'began_1970_1973' and birth_order == 2 and month == 18")[
        "cumulative_probability"
    ].max()
    claims = printed(PAPER, "claims").set_index("quantity")["value"]
    response = 100 * claims["screened_households"] / (claims["dwelling_units"] - claims["not_eligible_units"])
    found = [
        Slip(
            "Asterisks",
            "They should mark a relative standard error above 25%. By the formula of Appendix I, and allowing for "
            f"rounding, {(starred & (high < 0.25)).sum()} of {starred.sum()} marked cells above zero fall below "
            f"that, and {(plain & (low > 0.25)).sum()} of {plain.sum():,} unmarked cells above it. She may have used "
            "other errors.",
            Fault.ASSUMED,
        ),
        Slip(
            "Table 12",
            "It is headed by year of first marriage, but looks classified by the year the interval began. Of "
            f"{recent[1]:,.0f} thousand women married in 1970-73, {recent[4]:,.0f} thousand would have had a third "
            f"birth by the survey and {recent[5]:,.0f} thousand a fourth, though at most {soon:.2f} have a second "
            "within 18 months of the first.",
            Fault.PAPER,
        ),
        Slip(
            "Appendix I",
            f"The screener response is given as {claims['screener_response_percent']}%, but its counts give "
            f"{response:.1f}%.",
            Fault.SCAN,
        ),
    ]
    for frame, keys, value in ((cells, [*CURVE, "month"], "cumulative_probability"), (women, CURVE, "women_thousands")):
        for key, repeats in frame[frame["group"] == ALL].groupby(keys):
            if repeats[value].nunique() > 1:
                ages = "all ages" if key[3] == ALL_AGES else f"ages {key[3]}"
                what = f"month {key[4]}" if len(key) > 4 else "thousands of women"
                shown = ", ".join(
                    f"{row[value]:.{2 if len(key) > 4 else 0}f} in Table {row['table']}"
                    for _, row in repeats.iterrows()
                )
                found.append(
                    Slip(
                        "Repeated cells",
                        f"{str(key[0]).replace('_', ' ').capitalize()} women, order {key[2]}, {ages}, {what}: {shown}.",
                        Fault.SCAN,
                    )
                )
    return slips_table(found)
