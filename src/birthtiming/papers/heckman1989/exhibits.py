"""Heckman and Walker's exhibits, in their order, then ours."""

from functools import partial

from birthtiming.papers.heckman1989 import recomputed, simulations, tables
from birthtiming.papers.heckman1989.printed import TABLES
from birthtiming.papers.heckman1989.slips import slips
from birthtiming.papers.results import Entry, Maker

_NUMBERED: dict[int, tuple[str, Maker, Maker | None]] = {
    1: ("Cases, and parities at the survey", partial(tables.samples, 1), recomputed.table_1),
    2: ("Shares who reach parities 2 and 3", partial(tables.samples, 2), None),
    3: ("The variables", tables.definitions, None),
    6: (
        "Stability of the demographic model across cohorts",
        partial(tables.stability, 6),
        partial(recomputed.stability, 6),
    ),
    11: (
        "Stability of the economic coefficients across cohorts",
        partial(tables.stability, 11),
        partial(recomputed.stability, 11),
    ),
    12: ("Change between cohorts: coefficients and covariates", simulations.table_12, recomputed.table_12),
    13: ("What higher wages, or their stand-ins, do to lifetime fertility", simulations.table_13, recomputed.table_13),
    14: ("What higher wages, or their stand-ins, do to third births by age", simulations.table_14, recomputed.table_14),
}
for _name, (_estimates, _fit) in TABLES.items():
    _NUMBERED[_estimates] = (
        f"Estimates of the {_name} model",
        partial(tables.coefficients, _name),
        partial(recomputed.stayers, _name),
    )
    _NUMBERED[_fit] = (
        f"Predicted and actual parities, {_name} model",
        partial(tables.goodness, _name),
        partial(recomputed.goodness, _name),
    )

ENTRIES = [
    *(Entry(f"table_{n}", f"Table {n}", *_NUMBERED[n]) for n in sorted(_NUMBERED)),
    Entry("figure_1", "Figure 1", "The covariates that change with time", simulations.figure_1),
    Entry(
        "figure_2",
        "Figure 2",
        "Third births when the female wage, or its stand-in, rises",
        partial(simulations.split_figure, -1),
    ),
    Entry(
        "figure_3",
        "Figure 3",
        "Third births when male income, or its stand-in, rises",
        partial(simulations.split_figure, 0),
    ),
    Entry(
        "extra_critical_values", "Added", "Critical values of the chi-square tests", None, recomputed.critical_values
    ),
    Entry("extra_parity_tests", "Added", "The parity tests, corrected", tables.parity_tests),
    Entry("extra_ranking", "Added", "The specifications, ranked by fit", tables.ranking),
    Entry("extra_scenarios", "Added", "Scenarios from the config", simulations.scenarios),
    Entry("slips", "Slips", "Where the printed numbers disagree", None, slips),
]
