"""Plausibility checks of the whole table, for what is valid in every row and still looks wrong."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from difflib import get_close_matches

import numpy as np

from birthtiming.histories.dates.month_codes import format_month, to_month_code
from birthtiming.histories.replicate_weights import has_replicates
from birthtiming.histories.table import DATED_FROM, DESIGN, Histories
from birthtiming.histories.validation import _kernel, partial_histories, quality_flags, sample_coverage
from birthtiming.histories.validation.heaping import mark_heaping
from birthtiming.histories.validation.quality_flags import PROBLEMS, Problem

# In years. A birth outside this range is kept, with a warning.
_PLAUSIBLE_AGES = (12, 55)
_SHORTEST_PREGNANCY = 7
# By the children of a delivery: so many of them, and one more in so many births, are well beyond any population's.
_MOST_MULTIPLE = {3: ("triplets", 3, 300), 4: ("quadruplets", 1, 5000), 5: ("five or more children", 0, 500_000)}
_STATA_OFFSET = to_month_code(1960, 1)
_LATEST_LIKE_STATA = to_month_code(1969, 12)  # As Stata's months, later codes would lie past 2030.
_OTHER_NAMES = {
    "weight": re.compile(
        r"([dipw]|wm|psp|svy|samp|sample|sampling|survey|design|final|norm|per|pers|person|women|woman|ind)?"
        r"(weights?|wgts?|wghts?|wts?)(final|norm|normalised|normalized|sample|svy|survey|women|ind|adj|\d+)?"
        r"|poids|peso|pondera\w*|gewicht"
    ),
    "stratum": re.compile(r"(samp|sample|sampling|design)?(strat(a|as|e|um|ums)?|estrato|schicht)(id|no)?"),
    "psu": re.compile(r"(psus?|clusters?|clust|upm|grappe|conglomerado)(id|no|num|number)?"),
}
# Of numbered columns, without their numbers. Plain weights may be the children's, unless there are too many for that.
_REPLICATE = re.compile(
    r".*(rep|boot|jack|jk|brr|bs|sdr|fay).*(w|wt|wgt|weight)s?p?|.*(w|wt|wgt|weight)s?(rep\w*|boot\w*|jk|brr|bs|r)"
    r"|rep(licate)?|jk|jkn|brr|p?wgtp|rwg?t?|wfstr|wfsturwt"
)
_ANY_WEIGHT = re.compile(r".*(w|wt|wgt|weight|peso|poids)")
_FEWEST_REPLICATES, _MORE_THAN_CHILDREN = 4, 28


def check_plausibility(histories: Histories, counted_in_codes: bool, has_parity: bool) -> Histories:
    """Add warnings, and a data-quality column for each problem that the table shows.

    `counted_in_codes` says that the interviews were bare numbers, and nothing gave their origin.
    """
    warnings = [*_check_births(histories), *_check_interviews(histories, counted_in_codes)]
    signs: dict[Problem, Callable[[Histories], bool]] = {
        quality_flags.MOTHERS_ONLY: sample_coverage.has_only_mothers,
        quality_flags.ALL_MARRIED: sample_coverage.has_only_wives,
        quality_flags.WOMEN_REPEATED: sample_coverage.has_duplicate_women,
        quality_flags.RECENT_BIRTHS_ONLY: _has_only_recent_births,
        quality_flags.MONTHS_ASSUMED: _has_assumed_months,
        quality_flags.BIRTHS_REPEATED: _has_too_many_twins,
    }
    if not has_parity:
        signs[quality_flags.BIRTHS_CUT] = partial_histories.is_last_column_crowded
    histories = _mark_found(histories, signs)
    misplaced = quality_flags.BIRTHS_MISPLACED.column
    if misplaced not in histories.columns and (number := partial_histories.find_misplaced_birth(histories)):
        histories = histories.add_columns({misplaced: float(number)})
    histories = mark_heaping(sample_coverage.mark_men(histories))
    warnings += [each.warning for each in PROBLEMS if each.consequence and histories.is_marked(each.column)]
    return replace(histories, warnings=(*warnings, *histories.warnings))


def check_group(histories: Histories) -> Histories:
    """Check one group for heaping and for recent births only: it may be a survey that is stacked with others."""
    return mark_heaping(_mark_found(histories, {quality_flags.RECENT_BIRTHS_ONLY: _has_only_recent_births}))


def _mark_found(histories: Histories, signs: Mapping[Problem, Callable[[Histories], bool]]) -> Histories:
    found = [each.column for each, holds in signs.items() if each.column not in histories.columns and holds(histories)]
    return histories.add_columns(dict.fromkeys(found, 1.0)) if found else histories


def _has_too_many_twins(histories: Histories) -> bool:
    sample = histories.subsample()
    twins = np.count_nonzero(sample.births[:, 1:] == sample.births[:, :-1])
    return bool(twins >= max(20, 0.15 * int(sample.dated.sum())))


def _check_births(histories: Histories) -> list[str]:
    young, old = _PLAUSIBLE_AGES
    born, births = np.ascontiguousarray(histories.numbers("born")), np.ascontiguousarray(histories.births.T)
    kinds = (
        f"births to mothers under {young}",
        f"births to mothers of {old} or more",
        "deliveries under seven months after the one before",
    )
    *found, has_twins = _kernel.count_implausible_births(born, births, 12 * young, 12 * old, _SHORTEST_PREGNANCY)
    counts = dict(zip(kinds, found, strict=True)) | _count_multiple_births(histories, np.flatnonzero(has_twins))
    advice = "are implausible. They stay in the table, and may distort the results, so check their dates"
    return [f"{what} ({count:,} in all) {advice}" for what, count in counts.items() if count]


def _count_multiple_births(histories: Histories, mothers_of_twins: np.ndarray) -> dict[str, int]:
    if not len(mothers_of_twins):
        return {}
    births, total = histories.births[mothers_of_twins], int(histories.dated.sum())
    # By woman, the births that have so many in their month, up to and with them.
    runs = {size: np.count_nonzero(births[:, size - 1 :] == births[:, : 1 - size], axis=1) for size in range(3, 7)}
    at_least = {size: runs[size] - runs[size + 1] for size in _MOST_MULTIPLE}
    counts = {"women with triplets or more at several deliveries": int(np.count_nonzero(at_least[3] > 1))}
    for size, (what, few, one_in) in _MOST_MULTIPLE.items():
        if (count := int(np.sum(at_least[size] - at_least.get(size + 1, 0)))) > few + total // one_in:
            counts[f"deliveries of {what} in one month"] = count
    return counts


def _check_interviews(histories: Histories, counted_in_codes: bool) -> list[str]:
    interviewed, today = histories.numbers("interviewed"), date.today()
    first, last = interviewed.min(), interviewed.max()
    if counted_in_codes and last <= _LATEST_LIKE_STATA and first >= 0:
        return [
            f"as century-month codes, the interviews end in {format_month(last)}; as Stata's months since 1960, in "
            f"{format_month(last + _STATA_OFFSET)}. For Stata's, give --date-origin 1960-01 (date_origin); to "
            "confirm the codes, 1899-12"
        ]
    if future := np.count_nonzero(interviewed > to_month_code(today.year, today.month)):
        return [
            f"the file puts {future:,} of the interviews in the future, up to {format_month(last)}. If the dates are "
            "in another calendar, give --date-origin (date_origin)"
        ]
    if last - first > 60:  # Pooled surveys span years too, but none of them is a handful of women.
        low, high = np.quantile(interviewed, [0.005, 0.995])
        if strays := np.count_nonzero((interviewed < low - 60) | (interviewed > high + 60)):
            return [f"some interviews lie over five years from all the others: {strays:,}. Check for mistyped dates"]
    return []


def _has_only_recent_births(histories: Histories) -> bool:
    others_counted = histories.has_data(DATED_FROM) or histories.gap_by_design.any()
    return not others_counted and partial_histories.has_abrupt_start(histories.subsample())


def _has_assumed_months(histories: Histories) -> bool:
    if histories.is_marked(quality_flags.WHOLE_YEARS) or histories.is_marked(quality_flags.COARSE_BIRTHS):
        return False
    first_births = histories.subsample().births[:, 0]
    months = np.unique(first_births[~np.isnan(first_births)])
    return len(months) >= 12 and len(np.unique(months % 3)) == 1


def check_design_names(names: Iterable[str]) -> list[str]:
    """Warn of columns that look meant as the weight, stratum or PSU, where the table lacks that."""
    names = list(names)
    letters = {re.sub(r"[\W_]+", "", name): name for name in names}
    warnings = []
    for wanted in (name for name in DESIGN if name not in names):
        mistyped = [each for each in get_close_matches(wanted, letters, cutoff=0.82) if each[0] == wanted[0]]
        found = [name for each, name in letters.items() if _OTHER_NAMES[wanted].fullmatch(each) or each in mistyped]
        # weight_kg and the like are measures of the woman.
        if found := [name for name in found if not name.endswith(("kg", "lb", "lbs"))]:
            warnings.append(f"the column '{found[0]}' is not used as the {wanted}. If it is that, name it '{wanted}'")
    return warnings + check_replicate_weights(names)


def check_replicate_weights(names: Sequence[str]) -> list[str]:
    """Warn of replicate weights in a table with no `psu`. A public file often has them in place of its PSUs."""
    families = defaultdict(list)
    for name in () if "psu" in names or has_replicates(names) else names:
        if numbered := re.fullmatch(r"(.*\D)\d+", name):
            families[re.sub(r"[\W_\d]+", "", numbered[1])].append(name)
    return [
        f"the columns '{found[0]}' to '{found[-1]}' look like replicate weights, which are not used. With no 'psu', "
        "the standard errors ignore the clusters, and are probably too small. Give --replicates and --replicate-type"
        for stem, found in families.items()
        if (len(found) >= _FEWEST_REPLICATES and _REPLICATE.fullmatch(stem))
        or (len(found) >= _MORE_THAN_CHILDREN and _ANY_WEIGHT.fullmatch(stem))
    ][:1]
