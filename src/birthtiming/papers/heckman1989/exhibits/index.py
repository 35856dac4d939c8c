"""The list of Heckman and Walker's exhibits, in their order, and then of ours."""

from functools import partial

from birthtiming.papers.claims import make_claim_entries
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
from birthtiming.papers.heckman1989.exhibits.errata import make_errata_table
from birthtiming.papers.heckman1989.fit_names import COMBINED, DEMOGRAPHIC, ECONOMIC
from birthtiming.papers.heckman1989.published import PAPER, TABLES
from birthtiming.papers.results import Entry, TableMaker


def _list_table(
    number: int | None,
    title: str,
    from_survey: TableMaker,
    from_print: TableMaker | None = None,
    from_population: TableMaker | None = None,
) -> Entry:
    return Entry(f"table_{number}", f"Table {number}", title, from_survey, from_print, from_population)


def _list_extra(
    name: str,
    title: str,
    from_survey: TableMaker | None = None,
    from_print: TableMaker | None = None,
    from_population: TableMaker | None = None,
) -> Entry:
    """List an exhibit that is not in the paper."""
    return Entry(f"extra_{name}", "Added", title, from_survey, from_print, from_population)


def _list_estimates(specification: str) -> Entry:
    return _list_table(
        TABLES[specification].estimates,
        f"Estimates of the {specification} model",
        partial(estimate_tables.tabulate_coefficients, specification),
        partial(recomputed.tabulate_stayers, specification),
    )


def _list_parities(specification: str) -> Entry:
    return _list_table(
        TABLES[specification].parities,
        f"Predicted and actual parities, {specification} model",
        partial(parity_tables.tabulate_goodness_of_fit, specification),
        partial(recomputed.tabulate_goodness_of_fit, specification),
        # The actual shares are the same in all three tables.
        population_tables.make_table_5 if specification == DEMOGRAPHIC else None,
    )


def _list_stability(specification: str, of_what: str) -> Entry:
    return _list_table(
        TABLES[specification].stability,
        f"Stability of {of_what} across cohorts",
        partial(estimate_tables.tabulate_stability, specification),
        partial(recomputed.tabulate_stability, specification),
    )


ENTRIES = [
    *make_claim_entries(PAPER),
    _list_table(
        1,
        "Cases, and parities at the survey",
        sample_tables.make_table_1,
        recomputed.make_table_1,
        population_tables.make_table_1,
    ),
    _list_table(
        2,
        "Shares who reach parities 2 and 3",
        sample_tables.make_table_2,
        from_population=population_tables.make_table_2,
    ),
    _list_table(3, "The variables", sample_tables.make_table_3),
    _list_estimates(DEMOGRAPHIC),
    _list_parities(DEMOGRAPHIC),
    _list_stability(DEMOGRAPHIC, "the demographic model"),
    _list_estimates(ECONOMIC),
    _list_parities(ECONOMIC),
    _list_estimates(COMBINED),
    _list_parities(COMBINED),
    _list_stability(ECONOMIC, "the economic coefficients"),
    _list_table(
        12,
        "Change between cohorts: coefficients and covariates",
        simulation_tables.make_table_12,
        recomputed.make_table_12,
    ),
    _list_table(
        13,
        "What higher wages, or their stand-ins, do to lifetime fertility",
        partial(simulation_tables.make_table_13, AT_MEANS),
        recomputed.make_table_13,
    ),
    _list_table(
        14,
        "What higher wages, or their stand-ins, do to third births by age",
        partial(simulation_tables.make_table_14, AT_MEANS),
        recomputed.make_table_14,
    ),
    Entry(
        "figure_1", "Figure 1", "Wages, or their stand-ins, over time", figures.make_figure_1, None, wages.make_figure_1
    ),
    Entry(
        "figure_2",
        "Figure 2",
        "Third births when the female wage, or its stand-in, rises",
        figures.make_figure_2,
        lead_panel=0,
    ),
    Entry("figure_3", "Figure 3", "Third births when male income, or its stand-in, rises", figures.make_figure_3),
    _list_extra("wages", "Our assumed wages beside actual ones", from_population=wages.chart_assumed_wages),
    _list_extra("piecemeal", "Piecemeal and joint estimates, beside the truth", frailty_bias.chart_simulated_bias),
    _list_extra("piecemeal_survey", "Piecemeal and joint estimates in a survey", frailty_bias.chart_survey_bias),
    _list_extra(
        "forecast_figure",
        "Our extrapolation of Table 4, and what the cohorts did",
        from_population=population_tables.chart_forecast,
    ),
    _list_extra(
        "forecast", "Our extrapolation of Table 4, and its misses", from_population=population_tables.tabulate_forecast
    ),
    _list_extra("table_13", "Table 13, averaged over the women", partial(simulation_tables.make_table_13, OVER_WOMEN)),
    _list_extra("table_14", "Table 14, averaged over the women", partial(simulation_tables.make_table_14, OVER_WOMEN)),
    _list_extra(
        "critical_values", "Critical values of the chi-square tests", from_print=recomputed.tabulate_critical_values
    ),
    _list_extra("parity_tests", "The parity tests, corrected", parity_tables.tabulate_parity_tests),
    _list_extra("ranking", "The specifications, ranked by fit", model_ranking.tabulate_ranking),
    _list_extra("scenarios", "Scenarios from the config", simulation_tables.tabulate_scenarios),
    Entry("slips", "Slips", "Where the printed numbers disagree", from_print=make_errata_table),
]
