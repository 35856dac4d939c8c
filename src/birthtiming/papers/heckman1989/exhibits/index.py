"""Heckman and Walker's exhibits, in their order, then ours."""

from functools import partial

from birthtiming.papers.claims import claims_entries
from birthtiming.papers.heckman1989 import frailty_bias, wages
from birthtiming.papers.heckman1989.counterfactuals import AT_MEANS, OVER_WOMEN
from birthtiming.papers.heckman1989.exhibits import (
    estimate_tables,
    figures,
    model_ranking,
    parity_tables,
    population_tables,
    recomputed,
    sample_tables,
    simulation_tables,
)
from birthtiming.papers.heckman1989.exhibits import recomputed as recomputed_estimates
from birthtiming.papers.heckman1989.exhibits import recomputed as recomputed_parities
from birthtiming.papers.heckman1989.exhibits.errata import slips
from birthtiming.papers.heckman1989.fit_names import COMBINED, DEMOGRAPHIC, ECONOMIC
from birthtiming.papers.heckman1989.published import PAPER, TABLES
from birthtiming.papers.results import Entry, Maker


def _table(
    number: int | None,
    title: str,
    from_survey: Maker,
    from_print: Maker | None = None,
    from_population: Maker | None = None,
) -> Entry:
    return Entry(f"table_{number}", f"Table {number}", title, from_survey, from_print, from_population)


def _estimates(specification: str) -> Entry:
    return _table(
        TABLES[specification].estimates,
        f"Estimates of the {specification} model",
        partial(estimate_tables.coefficients, specification),
        partial(recomputed_estimates.stayers, specification),
    )


def _parities(specification: str) -> Entry:
    return _table(
        TABLES[specification].parities,
        f"Predicted and actual parities, {specification} model",
        partial(parity_tables.goodness, specification),
        partial(recomputed_parities.goodness, specification),
        population_tables.table_5
        if specification == DEMOGRAPHIC
        else None,  # The actual shares are alike in all three.
    )


def _stability(specification: str, of_what: str) -> Entry:
    return _table(
        TABLES[specification].stability,
        f"Stability of {of_what} across cohorts",
        partial(estimate_tables.stability, specification),
        partial(recomputed_estimates.stability, specification),
    )


ENTRIES = [
    *claims_entries(PAPER),
    _table(
        1,
        "Cases, and parities at the survey",
        sample_tables.table_1,
        recomputed_estimates.table_1,
        population_tables.table_1,
    ),
    _table(2, "Shares who reach parities 2 and 3", sample_tables.table_2, from_population=population_tables.table_2),
    _table(3, "The variables", sample_tables.table_3),
    _estimates(DEMOGRAPHIC),
    _parities(DEMOGRAPHIC),
    _stability(DEMOGRAPHIC, "the demographic model"),
    _estimates(ECONOMIC),
    _parities(ECONOMIC),
    _estimates(COMBINED),
    _parities(COMBINED),
    _stability(ECONOMIC, "the economic coefficients"),
    _table(
        12,
        "Change between cohorts: coefficients and covariates",
        simulation_tables.table_12,
        recomputed.table_12,
    ),
    _table(
        13,
        "What higher wages, or their stand-ins, do to lifetime fertility",
        partial(simulation_tables.table_13, AT_MEANS),
        recomputed.table_13,
    ),
    _table(
        14,
        "What higher wages, or their stand-ins, do to third births by age",
        partial(simulation_tables.table_14, AT_MEANS),
        recomputed.table_14,
    ),
    Entry("figure_1", "Figure 1", "Wages, or their stand-ins, over time", figures.figure_1, None, wages.figure_1),
    Entry(
        "figure_2",
        "Figure 2",
        "Third births when the female wage, or its stand-in, rises",
        figures.figure_2,
        lead_panel=0,
    ),
    Entry("figure_3", "Figure 3", "Third births when male income, or its stand-in, rises", figures.figure_3),
    Entry("extra_wages", "Added", "Our assumed wages beside actual ones", from_population=wages.beside_the_assumed),
    Entry(
        "extra_piecemeal", "Added", "Piecemeal and joint estimates, beside the truth", frailty_bias.on_simulated_women
    ),
    Entry("extra_piecemeal_survey", "Added", "Piecemeal and joint estimates in a survey", frailty_bias.on_a_survey),
    Entry(
        "extra_forecast_figure",
        "Added",
        "Our extrapolation of Table 4, and what the cohorts did",
        from_population=population_tables.forecast_figure,
    ),
    Entry(
        "extra_forecast",
        "Added",
        "Our extrapolation of Table 4, and its misses",
        from_population=population_tables.forecast_table,
    ),
    Entry(
        "extra_table_13", "Added", "Table 13, averaged over the women", partial(simulation_tables.table_13, OVER_WOMEN)
    ),
    Entry(
        "extra_table_14", "Added", "Table 14, averaged over the women", partial(simulation_tables.table_14, OVER_WOMEN)
    ),
    Entry(
        "extra_critical_values",
        "Added",
        "Critical values of the chi-square tests",
        from_print=recomputed_parities.critical_values,
    ),
    Entry("extra_parity_tests", "Added", "The parity tests, corrected", parity_tables.parity_tests),
    Entry("extra_ranking", "Added", "The specifications, ranked by fit", model_ranking.ranking),
    Entry("extra_scenarios", "Added", "Scenarios from the config", simulation_tables.scenarios),
    Entry("slips", "Slips", "Where the printed numbers disagree", from_print=slips),
]
