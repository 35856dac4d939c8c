"""The index of Bloom and Trussell's exhibits, in their order, and then of ours."""

from functools import partial

from birthtiming.papers.bloom1983.exhibits import extra_tables, figures, population_tables, tables
from birthtiming.papers.bloom1983.exhibits.errata import list_errata
from birthtiming.papers.bloom1983.samples import PAPER
from birthtiming.papers.claims import make_claim_entries
from birthtiming.papers.claims_by_survey import make_cycles_entry
from birthtiming.papers.results import Entry

_CYCLES = (
    "Each survey's women are aged 30-44 in it, as first births now come later. The youngest are left out if the fit "
    "is flagged. If it stays flagged, as by a share of mothers above 1, the covariates act on the mean alone."
)
ENTRIES = [
    *make_claim_entries(PAPER),
    Entry(
        "table_1",
        "Table I",
        "The Coale-McNeil model without covariates",
        tables.make_table_1,
        from_population=population_tables.make_table_1,
    ),
    Entry("table_2", "Table II", "With covariates, mothers only (the NSFG's layout)", partial(tables.make_table, 2)),
    Entry("table_3", "Table III", "With covariates, all women (the NLS's layout)", partial(tables.make_table, 3)),
    Entry("table_4", "Table IV", "With covariates, by cohort (the CPS's layout)", partial(tables.make_table, 4)),
    Entry("figure_1", "Figure 1", "Mean age at first birth", partial(figures.chart_parameter, "mu"), lead_panel=0),
    Entry("figure_2", "Figure 2", "Proportion childless", partial(figures.chart_parameter, "e")),
    Entry("figure_3", "Figure 3", "What affects the mean age at first birth", partial(figures.chart_effects, "mu")),
    Entry("figure_4", "Figure 4", "What affects the proportion childless", partial(figures.chart_effects, "e")),
    Entry(
        "text",
        "Text",
        "The share of first births at ages 25-34",
        extra_tables.tabulate_late_births,
        extra_tables.recompute_late_births,
    ),
    make_cycles_entry(PAPER, 1980, "Difference: in years, or in the share or the log likelihood", _CYCLES),
    Entry("extra_trends", "Added", "Trends over the cohorts", tables.tabulate_trends),
    Entry(
        "extra_completed",
        "Added",
        "Projected childlessness, and the completed cohorts",
        from_population=population_tables.chart_childlessness,
    ),
    Entry("extra_unprinted_fits", "Added", "Race alone, and covariates on sigma", tables.tabulate_unprinted),
    Entry("extra_nested_tests", "Added", "Likelihood-ratio and Wald tests", extra_tables.tabulate_nested_tests),
    Entry("extra_fit_tests", "Added", "Goodness of fit, and homogeneity of cohorts", extra_tables.tabulate_fit_tests),
    Entry("extra_schedules", "Added", "Observed and fitted first births by age", figures.chart_schedules),
    Entry(
        "extra_counterfactual",
        "Added",
        "Change between cohorts: composition and coefficients",
        extra_tables.tabulate_decomposition,
    ),
    Entry("extra_projections", "Added", "Projected against observed childlessness", extra_tables.tabulate_back_test),
    Entry("slips", "Slips", "Where the printed numbers disagree", None, list_errata),
]
