"""Births in long format, with a row a birth: linking them to their mothers, and reshaping them to wide format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.validation.birth_order import MAX_CHILDREN
from birthtiming.histories.validation.missing_codes import find_code_for_empty
from birthtiming.histories.validation.parse_cells import Cells, ColumnSource, to_text
from birthtiming.histories.validation.quality_flags import BIRTHS_END_EARLY, MOTHERS_ONLY
from birthtiming.surveys.appended_surveys import AppendedSurvey
from birthtiming.surveys.recipes.child_columns import add_long_children
from birthtiming.surveys.recipes.column_spec import STATED_KEYS, list_keys, list_sources
from birthtiming.surveys.recipes.column_values import EvaluatedColumn, RawRows
from birthtiming.surveys.recipes.records import Records, list_survey_keys
from birthtiming.surveys.recipes.table_builder import TableBuilder, add_stated_intervals

_MIN_WOMEN = 20  # With so many, a file that has a birth in every row is taken for a file of births.
_UNDATED = "deliveries with no date ({count} in all) count towards parity. A fit that needs the date omits the mother"


@dataclass(frozen=True)
class LinkedBirths:
    """Birth records, each with the position of its mother."""

    rows: RawRows
    mother: np.ndarray  # By row: her position among the women.

    def select_mothers(self, women: np.ndarray) -> "LinkedBirths":
        """Keep the births of the women in a boolean mask, and number their mothers among those women."""
        theirs = women[self.mother]
        return LinkedBirths(self.rows.take(theirs), (np.cumsum(women) - 1)[self.mother[theirs]])


def link_births(
    records: Records, women: RawRows, left_out: RawRows, surveys: Sequence[AppendedSurvey], drop_impossible: bool
) -> LinkedBirths:
    """Link each birth record to its mother, by the recipe's keys.

    The births of the women in `left_out` are counted and dropped. A record that matches no woman is an error, or with
    `drop_impossible` is counted and dropped.
    """
    content = records.recipe.content
    if not (women_key := list_keys(content["women"])):
        raise InputError(
            f"{records.recipe.path}: 'births' needs a 'key' under 'women' too. Name the column that links them."
        )
    births, key = records.select_records("births"), list_keys(content["births"])
    births = births.take(records.apply_exclusions(births, "births"))
    ids, keys, left_out_keys = women.build_keys(women_key), births.build_keys(key), left_out.build_keys(women_key)
    if pd.api.types.is_numeric_dtype(ids) != pd.api.types.is_numeric_dtype(keys):
        ids, keys, left_out_keys = ids.map(to_text), keys.map(to_text), left_out_keys.map(to_text)
    if len(surveys) > 1:
        survey_keys = list_survey_keys(content)
        for name in (name for name in survey_keys if name in births.frame and name in women.frame):
            if not (ids.duplicated().any() or left_out_keys.isin(ids).any()):
                break
            ids, keys, left_out_keys = (
                each.map(to_text).astype(str) + " " + rows.get_labelled(name).map(to_text).astype(str)
                for each, rows in ((ids, women), (keys, births), (left_out_keys, left_out))
            )
        if pd.concat([ids[survey.mask].drop_duplicates() for survey in surveys]).duplicated().any():
            raise InputError(
                f"The surveys in {women.source} use the same values of {' and '.join(key)}, so a birth in "
                f"{births.source} could belong to several women. Give the births {' and '.join(survey_keys)} too."
            )
    first = ~ids.duplicated().to_numpy()  # A repeated id is refused with the other checks.
    found = pd.Index(ids[first]).get_indexer(keys)
    gone = (found < 0) & keys.isin(left_out_keys).to_numpy()
    records.left_out["birth record of a woman who was left out"] += int(gone.sum())
    orphans = Cells(births.frame, births.source, drop_impossible=drop_impossible)
    orphans.reject((found < 0) & ~gone, key[0], "matches no woman", "Check that the two files belong together")
    records.left_out.update(orphans.left_out)
    return LinkedBirths(births.take(found >= 0), np.flatnonzero(first)[found[found >= 0]])


def spread_births(records: Records, table: TableBuilder, linked: LinkedBirths) -> np.ndarray:
    """Add `birth_1`, `birth_2`, ... to the table, and return each woman's number of undated births.

    A multiple birth fills one column for each child born alive.
    """
    settings, women, mother = records.recipe.content["births"], table.women, linked.mother
    made = women.made.iloc[mother].set_axis(linked.rows.frame.index)
    births = replace(linked.rows, made=made, origin=women.origin, counts=women.counts)
    spec = table.choose_source(births, "the date of a birth", settings["date"])
    if spec is None or not any(name in births.frame for name in list_sources(spec)):
        raise InputError(f"{births.source} has no column with the births' dates. Add it, or correct the recipe.")
    dates = births.evaluate(spec, is_date=True)
    if "children" in settings:
        children = _parse_live_births(births.evaluate(settings["children"]).values.rename("children"), births)
        records.left_out["birth record with no child born alive"] += int((children == 0).sum())
    else:
        children = (~_find_padding_rows(dates, mother, women)).astype(int)
        records.left_out["row with no birth in it"] += int((children == 0).sum())
    dateless = dates.values.isna().to_numpy()
    women.counts[_UNDATED] += int(np.count_nonzero(dateless & (children > 0)))

    child = np.repeat(np.arange(len(mother)), children)
    child = child[np.argsort(mother[child], kind="stable")]
    parity = np.bincount(mother[child], minlength=len(women.frame))
    if parity.max(initial=0) > MAX_CHILDREN:
        raise InputError(
            f"{births.source}: the key {women.made['id'].iloc[parity.argmax()]} has over {MAX_CHILDREN} births. "
            "Check the recipe's 'key'."
        )
    in_one_file = records.recipe.content["women"].get("one_row_a_birth")
    if in_one_file and len(parity) >= _MIN_WOMEN and parity.all() and MOTHERS_ONLY.column not in women.made:
        women.made[MOTHERS_ONLY.column] = 1.0
    if not in_one_file and {"parity", BIRTHS_END_EARLY.column}.isdisjoint(women.made) and _has_childless_tail(parity):
        women.made[BIRTHS_END_EARLY.column] = 1.0
    slot = np.arange(len(child)) - (np.cumsum(parity) - parity)[mother[child]]
    column = " and ".join(list_sources(spec))
    for number in range(max(parity.max(initial=0), 1)):
        record = np.full(len(women.frame), -1)
        record[mother[child[slot == number]]] = child[slot == number]
        name, values = f"birth_{number + 1}", dates.values.array.take(record, allow_fill=True)
        assumed = None if dates.assumed is None else np.append(dates.assumed, False)[record]
        table.add_column(name, pd.Series(values, women.frame.index), column, precision=dates.precision, assumed=assumed)
        table.origins[name] = ColumnSource(births.source, np.append(births.frame.index, 0)[record], column)
    if all(key in settings and settings[key].lower() in births.frame for key in STATED_KEYS):
        interval, months_ago = (births.to_numbers(settings[key])[child] for key in STATED_KEYS)
        columns = " and ".join(settings[key] for key in STATED_KEYS)
        add_stated_intervals(table, mother[child], births.to_months(dates.values)[child], interval, months_ago, columns)
    dated = ~dateless[child]
    add_long_children(table, records.recipe.content, births, child[dated], mother[child[dated]], slot[dated])
    return np.bincount(mother, children * dateless, len(women.frame)).astype(np.int64)


def _has_childless_tail(parity: np.ndarray) -> bool:
    """Tell whether the women's file ends in a run of childless women that the rest would never give by chance.

    That is the sign of a file of births that was cut short.
    """
    mothers = np.flatnonzero(parity)
    if not len(mothers):
        return False
    run, childless = len(parity) - 1 - mothers[-1], 1 - len(mothers) / (mothers[-1] + 1)
    # Where the rest has hardly a childless woman, the file is sorted by age or by parity.
    last_tenth = parity[mothers[-1] - mothers[-1] // 10 : mothers[-1] + 1]
    return bool(
        run >= 30 and childless > 0.02 and childless**run < 1e-12 and np.mean(last_tenth == 0) < childless + 0.15
    )


def _parse_live_births(children: pd.Series, births: RawRows) -> np.ndarray:
    cells = births.to_cells(children)
    counts = cells.parse_numbers("children")
    if (bad := ~np.isin(counts, np.arange(10))).any():
        raise cells.make_error(bad, "children", "is not a number of children born alive", "Recode it under 'codes'")
    return counts.astype(int)


def _find_padding_rows(dates: EvaluatedColumn, mother: np.ndarray, women: RawRows) -> np.ndarray:
    """Mark the dateless rows that only keep a woman in a long file, or pad her rows to everyone's number."""
    dateless, rows = dates.values.isna().to_numpy(), np.bincount(mother, minlength=len(women.frame))
    no_birth = np.zeros(len(mother), dtype=bool) if dates.none is None else dates.none.copy()
    if rows.all():  # Otherwise the childless have no row, and a row is a birth.
        may_be_empty = dateless & ((rows[mother] == 1) | (rows.min() == rows.max()))
        codes = dates.unknown.reindex(dates.values.index)
        fillers = find_code_for_empty(codes[may_be_empty].to_numpy(dtype=object))
        no_birth |= may_be_empty & (codes.isna() | codes.isin(fillers)).to_numpy()
    if "parity" in women.made:
        parity = pd.to_numeric(women.made["parity"], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        spare = (parity - np.bincount(mother, ~dateless, len(parity)))[mother]
        place = pd.Series(dateless).groupby(mother).cumsum().to_numpy()
        no_birth = np.where(np.isnan(spare), no_birth, dateless & (place > spare))
    return no_birth
