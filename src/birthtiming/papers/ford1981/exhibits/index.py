"""The index of Ford's exhibits, in her order, and then of ours."""

from functools import partial

from birthtiming.papers.claims import make_claim_entries
from birthtiming.papers.claims_by_survey import make_cycles_entry
from birthtiming.papers.ford1981.exhibits import extra_tables, figures, tables
from birthtiming.papers.ford1981.exhibits.errata import list_errata
from birthtiming.papers.ford1981.samples import BEGAN, MARRIED, PAPER
from birthtiming.papers.results import Entry

_TABLES = (
    "Birth probabilities by birth order and age",
    "Birth probabilities by race",
    "Birth probabilities by Hispanic origin",
    "Birth probabilities by education",
    "Birth probabilities of white women by education",
    "Birth probabilities of black women by education",
    "Birth probabilities by farm origin",
    "Birth probabilities of white women by farm origin",
    "Birth probabilities of black women by farm origin",
    "Birth probabilities of white women by religion",
    "Birth probabilities by premarital conception",
)
_LEAD_PANELS = {3: 1}  # Figure -> panel. Second births by race, in the middle age group.
_FIGURES = (
    "Second birth to third birth, by age",
    "First marriage to first birth, by age and race",
    "First birth to second birth, by age and race",
    "Second birth to third birth, by age and race",
    "Third birth to fourth birth, by age and race",
    "Fourth birth to fifth birth, by age and race",
    "Fifth birth to sixth birth, by race",
)
_APPENDIX = (
    ("table_i", "Table I", "Approximate standard errors for white and all women", "all_races"),
    ("table_ii", "Table II", "Approximate standard errors for black women", "black"),
)
ENTRIES = [
    *make_claim_entries(PAPER),
    *(Entry(f"table_{n}", f"Table {n}", title, partial(tables.make_table, n)) for n, title in enumerate(_TABLES, 1)),
    Entry(
        "table_12",
        "Table 12",
        "Birth probabilities by the year the interval began",
        partial(tables.make_table_12, BEGAN),
    ),
    *(
        Entry(f"figure_{n}", f"Figure {n}", title, partial(figures.chart_interval, n), lead_panel=_LEAD_PANELS.get(n))
        for n, title in enumerate(_FIGURES, 1)
    ),
    *(
        Entry(name, label, title, None, partial(tables.make_appendix_table, name, population))
        for name, label, title, population in _APPENDIX
    ),
    Entry("figure_i", "Figure I", "Relative standard errors of numbers of women", figures.chart_total_errors),
    make_cycles_entry(
        PAPER, 1973, "Difference in the probability of a birth", "Her trends are of particular years, and are left out."
    ),
    Entry("extra_marriage_year", "Added", "Table 12 by year of first marriage", partial(tables.make_table_12, MARRIED)),
    Entry("extra_tests", "Added", "Tests of the differences that the prose claims", extra_tables.tabulate_tests),
    Entry(
        "extra_counterfactual", "Added", "Each group's curve at the other's ages", extra_tables.tabulate_standardised
    ),
    Entry("extra_unions", "Added", "What counting informal unions does", extra_tables.tabulate_unions),
    Entry("extra_counts", "Added", "Our numbers of women against Table 12's", extra_tables.tabulate_counts),
    Entry(
        "extra_births",
        "Added",
        "Our women's births against US rates",
        extra_tables.tabulate_births,
        with_population=True,
    ),
    Entry("extra_own_groups", "Added", "Birth probabilities of your own groups", tables.tabulate_own_groups),
    Entry("slips", "Slips", "Where the printed numbers disagree", None, list_errata),
]
