"""The index of Schmertmann, Swicegood and Bean's exhibits, in their order, and then of ours."""

from functools import partial

from birthtiming.papers.claims import make_claim_entries
from birthtiming.papers.results import Entry, TableMaker
from birthtiming.papers.schmertmann2004.exhibits import extra_tables, figures, tables, vital_statistics
from birthtiming.papers.schmertmann2004.exhibits.errata import list_errata
from birthtiming.papers.schmertmann2004.hypothesis_tests import BIRTHS, PARITIES
from birthtiming.papers.schmertmann2004.published import PAPER

_NATIVITY, _ORIGIN = ("ALL", "NATIVE", "ALL_FB"), ("ALL_FB", "MEX", "OFB")
_FIGURES: tuple[tuple[str, TableMaker], ...] = (
    ("Total fertility of all women", partial(figures.chart_tfr, ["ALL"], True)),
    ("Fertility schedules of all women", partial(figures.chart_schedules, ["ALL"], True)),
    ("Five-year rates of all women", figures.chart_five_year_rates),
    ("Total fertility of white and black non-Hispanic women", partial(figures.chart_tfr, ["WNH", "BNH"], True)),
    ("Total fertility by birthplace", partial(figures.chart_tfr, _NATIVITY, False)),
    ("Fertility schedules by birthplace", partial(figures.chart_schedules, _NATIVITY, False)),
    ("Total fertility of the foreign-born by origin", partial(figures.chart_tfr, _ORIGIN, False)),
    ("Fertility schedules of the foreign-born by origin", partial(figures.chart_schedules, _ORIGIN, False)),
)
ENTRIES = [
    *make_claim_entries(PAPER),
    Entry("table_1", "Table 1", "Women and births in the surveys", tables.make_table_1, tables.recompute_table_1),
    *(
        Entry(f"figure_{n}", f"Figure {n}", title, maker, maker, lead_panel=0 if n == 1 else None)
        for n, (title, maker) in enumerate(_FIGURES, 1)
    ),
    Entry("table_b1", "Table B1", "Time-series coefficients", tables.make_table_b1),
    Entry("text", "Text", "The rates and ages that the prose gives", tables.tabulate_prose, tables.tabulate_prose),
    Entry("extra_total_fertility", "Added", "Total fertility by year, beside Table B1's", tables.tabulate_tfr),
    Entry("extra_vital_statistics", "Added", "Total fertility against NCHS", vital_statistics.tabulate_tfr),
    Entry(
        "extra_vital_errors",
        "Added",
        "Errors against NCHS, beside the best constant's",
        vital_statistics.tabulate_errors,
        vital_statistics.tabulate_errors,
    ),
    Entry(
        "extra_single_ages",
        "Added",
        "Fitted rates and US rates by single age",
        vital_statistics.chart_single_ages,
        from_population=vital_statistics.chart_single_ages,
        with_population=True,
    ),
    Entry(
        "extra_single_age_errors",
        "Added",
        "Errors against US rates by single age",
        vital_statistics.tabulate_age_errors,
        from_population=vital_statistics.tabulate_age_errors,
        with_population=True,
    ),
    Entry("extra_tests", "Added", "Chi-square tests of births and of parities", extra_tables.tabulate_tests),
    Entry("extra_births", "Added", "Observed and expected births", partial(extra_tables.tabulate_cells, BIRTHS)),
    Entry("extra_parities", "Added", "Observed and Poisson parities", partial(extra_tables.tabulate_cells, PARITIES)),
    Entry(
        "extra_counterfactual",
        "Added",
        "National fertility without immigrants, or with other origins",
        extra_tables.tabulate_immigrants,
    ),
    Entry("extra_thinning", "Added", "What hiding the dates does", extra_tables.tabulate_thinning),
    Entry("extra_knots", "Added", "What the knots and the half-cell rule do", extra_tables.tabulate_knots),
    Entry("extra_last_age", "Added", "What estimating the upper age does", extra_tables.tabulate_last_age),
    Entry("extra_direct_rates", "Added", "Direct rates beside the fitted ones", extra_tables.tabulate_direct_rates),
    Entry("extra_own_groups", "Added", "Total fertility of your own subgroups", figures.chart_own_subgroups),
    Entry("slips", "Slips", "Where the printed numbers disagree", None, list_errata),
]
