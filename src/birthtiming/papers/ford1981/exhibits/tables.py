"""Ford's Tables 1 to 12, I and II."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from birthtiming.inference.small_samples import MIN_WOMEN
from birthtiming.models.life_table.cohort_curve import MIN_AT_RISK
from birthtiming.models.life_table.postestimation import is_marital
from birthtiming.papers.ford1981.exhibits.curve_cells import (
    SAMPLE,
    THOUSANDS,
    correlate_months,
    make_curve_cells,
    read_published_cells,
)
from birthtiming.papers.ford1981.published import CURVE, appendix_std_error
from birthtiming.papers.ford1981.samples import (
    AGE_GROUPS,
    ALL,
    ALL_AGES,
    BEGAN,
    MARITAL,
    PAPER,
    PERIOD_AGE_GROUPS,
    PREMARITAL,
    Key,
    is_covered,
    parse_period,
)
from birthtiming.papers.published import join_printed, read_printed
from birthtiming.papers.results import MARKS_NOTE, Results
from birthtiming.report.exhibit import Table, Unavailable
from birthtiming.report.replication.placebo_tests import Scoring

_EDUCATION = (ALL, "less_than_high_school", "high_school", "more_than_high_school")
_FARM = (ALL, "farm", "nonfarm")
# Table -> subgroups, groups and birth orders.
LAYOUT: dict[int, tuple[Sequence[str], Sequence[str], range]] = {
    1: ([ALL], [ALL], range(1, 7)),
    2: (["white", "black"], [ALL], range(1, 7)),
    3: ([ALL], (ALL, "hispanic", "non_hispanic"), range(1, 4)),
    4: ([ALL], _EDUCATION, range(1, 5)),
    5: (["white"], _EDUCATION, range(1, 5)),
    6: (["black"], _EDUCATION, range(1, 4)),
    7: ([ALL], _FARM, range(1, 7)),
    8: (["white"], _FARM, range(1, 6)),
    9: (["black"], _FARM, range(1, 6)),
    10: (["white"], (ALL, "protestant", "catholic"), range(1, 7)),
    11: ([ALL], (ALL, PREMARITAL, MARITAL), range(2, 5)),
}
_NOTE = (
    "Cumulative probabilities of a birth. * marks a relative standard error above 25%, the paper's rule, or no birth. "
    f"{MARKS_NOTE} Few are under {MIN_WOMEN} in all, or under {MIN_AT_RISK} still at risk. The CSV has 95% intervals."
)
_FORMULA_NOTE = " It has the error by her formula too."


def _count_women(results: Results, curves: Sequence[tuple[str, Key]]) -> int:
    """Count the women who began the first interval shown. In the simulated survey each curve has its own: count all."""
    fits = [(subgroup, key, results.fits.get(subgroup, {}).get(str(key))) for subgroup, key in curves]
    sizes = [(subgroup, key, fit.n) for subgroup, key, fit in fits if fit]
    if results.evidence != "simulated":
        first = min(key.order for _, key, _ in sizes)
        sizes = [entry for entry in sizes if entry[1].order == first]
        sizes = [entry for entry in sizes if (entry[1].group, entry[1].age) == (ALL, ALL_AGES)] or sizes
    return sum(size for _, _, size in sizes)


def _lay_out(results: Results, curves: Sequence[tuple[str, Key]], number: int | None, note: str = "") -> Table:
    """Lay out these curves, beside the printed table of that `number` if there is one."""
    cells = make_curve_cells(results, curves)
    if number:
        theirs = read_published_cells([number], results.settings["weights_count_women"])
        if results.evidence == "extension" and number == 12:
            theirs = theirs.iloc[:0]
        cells = join_printed(cells, theirs, [*CURVE, "month"])
        is_count = cells["month"].isin([THOUSANDS, SAMPLE])
        same_women = [
            is_covered(group, age, results.settings["born_from"])
            for group, age in zip(cells["group"], cells["age_group"], strict=True)
        ]
        cells = cells.assign(scored=~is_count & np.array(same_women), digits=np.where(is_count, 0, 2))
    if not any(is_marital(fit) for fits in results.fits.values() for fit in fits.values() if fit.fitted):
        note += " The survey has no dates of marriage, so these are all births, from order 2."
    across = "population" if cells["group"].nunique() == 1 else "group"
    blocks = ["group" if across == "population" else "population", "birth_order"]
    return Table(
        cells,
        ["month"],
        [across, "age_group"],
        blocks,
        2,
        f"{_NOTE}{_FORMULA_NOTE * results.settings['weights_count_women']} {note}".strip(),
        _count_women(results, curves),
        extras=["formula_error"],
        scoring=Scoring(
            among="group" if number == 12 else "age_group",
            curve=CURVE,
            correlations=partial(correlate_months, results),
            words={"group": "period"},
        ),
    )


def _list_curves(subgroups: Iterable[str], groups: Iterable[str], orders: Iterable[int]) -> list[tuple[str, Key]]:
    return [
        (subgroup, Key(group, order, age))
        for order, subgroup, group in product(orders, subgroups, groups)
        for age in (ALL_AGES, *AGE_GROUPS[order])
    ]


def _list_groups(results: Results, subgroup: str) -> list[str]:
    fits = results.fits.get(subgroup, {})
    return list(dict.fromkeys(Key.parse(name).group for name, fit in fits.items() if fit.fitted))


def make_table(number: int, results: Results) -> Table:
    """Make one of Tables 1 to 11, as LAYOUT defines it."""
    subgroups, groups, orders = LAYOUT[number]
    for subgroup in subgroups:
        if not set(groups[1:] or groups) & set(_list_groups(results, subgroup)):
            names = ", ".join(groups[1:] or subgroups).replace("_", " ")
            lacking = f"This dataset lacks the column that defines these groups, or has no women in them: {names}."
            whole = results.fits.get(subgroup, {}).get(str(Key(ALL, 2, ALL_AGES)))
            failure = whole.status if whole and not whole.fitted else ""
            raise Unavailable(results.first_failure or failure or lacking)
    assumed = (
        "The scan lost the farm and nonfarm columns. These women are drawn from white women's (Table 8), and get "
        "no verdict."
    )
    note = assumed if number == 7 and results.evidence == "simulated" else ""
    return _lay_out(results, _list_curves(subgroups, groups, orders), number, note)


def make_table_12(by: str, results: Results) -> Table:
    """Make Table 12 by the year in which the interval began (BEGAN), or by the year of first marriage (MARRIED)."""
    groups = [group for group in _list_groups(results, ALL) if (period := parse_period(group)) and period[0] == by]
    if not groups:
        raise Unavailable(results.first_failure or "This dataset has no women classified by these years.")
    groups.sort(reverse=True)
    curves = [
        (ALL, Key(group, order, age)) for order, ages in PERIOD_AGE_GROUPS.items() for group in groups for age in ages
    ]
    if by != BEGAN:
        return _lay_out(results, curves, None, "Periods are years of first marriage, as the paper's heading says.")
    note = (
        "Periods are years in which the interval began: the paper's counts show that it classified so, whatever its "
        "heading says."
    )
    return _lay_out(results, curves, 12, note)


def tabulate_own_groups(results: Results) -> Table:
    """Tabulate the curves of the subgroups and groups that a user has added to the config."""
    printed_groups = {group for _, groups, _ in LAYOUT.values() for group in groups}
    usual = set(product((ALL, "white", "black"), printed_groups))
    added = [
        (subgroup, group)
        for subgroup in results.fits
        for group in _list_groups(results, subgroup)
        if (subgroup, group) not in usual and not parse_period(group) and (group == ALL or (ALL, group) not in usual)
    ]
    failed = [
        subgroup for subgroup in results.fits if (subgroup, ALL) not in usual and not _list_groups(results, subgroup)
    ]
    if failed and not added:
        raise Unavailable(f"No woman is in {', '.join(failed)}.")
    if not added:
        raise Unavailable("The config adds no subgroups or groups to the paper's.")
    shown = added + [(name, ALL) for name in failed]
    curves = [curve for subgroup, group in shown for curve in _list_curves([subgroup], [group], range(1, 7))]
    return _lay_out(results, curves, None, f"Not fitted: {', '.join(failed)}." if failed else "")


def make_appendix_table(name: str, population: str, results: Results) -> Table:
    """Recompute the standard errors of Table I or II from Appendix I's formula."""
    cells = read_printed(PAPER, name).rename(columns={"std_error": "published"})
    inferred = cells.groupby("women")["status"].transform("first") != "clear"
    ours = appendix_std_error(cells["probability"], cells["women"], pd.Series(population, cells.index))
    cells = pd.DataFrame(
        {
            "women": cells["women"].map("{:,}".format) + np.where(inferred, " (inferred)", ""),
            "probability": [f"{p:.2f}" if p == 0.5 else f"{p:.2f} or {1 - p:.2f}" for p in cells["probability"]],
            "ours": ours,
            "std_error": 0.0,
            "published": cells["published"],
            "rounding": 0.001,
            "scored": ~inferred | (cells["probability"] != 0.5),
        }
    )
    note = (
        "The scan lost all row labels but the first. They are inferred from the last column, which therefore gets "
        "no verdict."
    )
    return Table(cells, ["women"], ["probability"], note=note)
