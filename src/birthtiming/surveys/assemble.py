"""From a recipe's records to the history table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.cells import Cells, show
from birthtiming.histories.checks import MAX_CHILDREN, check, column_name
from birthtiming.histories.dates import DateStyle
from birthtiming.histories.table import Histories, is_date
from birthtiming.surveys.records import Records, birth_slots, key_columns
from birthtiming.surveys.values import Rows, Spec, raw_columns

Origins = dict[str, tuple[str, np.ndarray, str]]


def assemble(records: Records, style: DateStyle, drop_impossible: bool) -> Histories:
    content = records.recipe.content
    everyone = records.all_of("women")
    kept = records.kept(everyone, "women")
    women = everyone.take(kept)
    origins: Origins = {}
    if key := key_columns(content["women"]):
        women.made["id"] = _keys(women, key)
        origins["id"] = (women.source, women.frame.index, " and ".join(key))

    def make(name: str, spec: str | Spec) -> np.ndarray:
        sources = list(dict.fromkeys(column for column, _ in raw_columns(spec)))
        if sources and not any(column in women.frame for column in sources):
            return np.zeros(len(women.frame), dtype=bool)  # An optional column that this file lacks.
        women.made[name], unknown = women.evaluate(spec, is_date(name))
        origins[name] = (women.source, women.frame.index, " and ".join(sources) or name)
        return unknown

    for name, spec in content["columns"].items():
        records.notes[f"women whose {name} is unknown, left empty"] += int(make(column_name(name), spec).sum())
    slots = birth_slots(records.recipe)
    undated = sum(make(f"birth_{number}", spec).astype(int) for number, spec in enumerate(slots, 1))
    if slots and "parity" not in women.made and np.any(undated):
        women.made["parity"] = undated + women.made.filter(regex=r"^birth_\d+$").count(axis="columns")
    records.notes["births with no date"] += int(np.sum(undated))
    if "births" in content:
        _add_births(records, women, _keys(everyone, key)[~kept], origins, drop_impossible)

    histories = check(Cells(women.made, women.source, style, drop_impossible, origins))
    if within := content.get("weights_within"):
        frame = histories.frame
        scaled = frame["weight"] / frame["weight"].groupby(histories.column(within, "weights_within")).transform("mean")
        histories = replace(histories, _frame=frame.assign(weight=scaled))
    notes = [f"{note}: {count:,}" for note, count in records.notes.items() if count]
    return replace(histories, source=records.recipe.name).noting(records.left_out, [*records.warnings, *notes])


def _keys(rows: Rows, key: list[str]) -> pd.Series:
    if len(key) == 1:
        return rows.raw(key[0])
    parts = [rows.raw(name).map({value: show(value) for value in rows.raw(name).unique()}) for name in key]
    return parts[0].astype(str).str.cat([part.astype(str) for part in parts[1:]], sep="-")


def _add_births(
    records: Records, women: Rows, left_out_keys: pd.Series, origins: Origins, drop_impossible: bool
) -> None:
    """Spread a table with a row a birth along the mothers' rows."""
    settings = records.recipe.content["births"]
    births = records.all_of("births")
    births = births.take(records.kept(births, "births"))
    key = key_columns(settings)
    if "id" not in women.made:
        raise InputError(
            f"{records.recipe.path}: 'births' needs a 'key' under 'women' too. Name the column that links them."
        )
    ids, keys = women.made["id"], _keys(births, key)
    if pd.api.types.is_numeric_dtype(ids) != pd.api.types.is_numeric_dtype(keys):
        ids, keys, left_out_keys = ids.map(show), keys.map(show), left_out_keys.map(show)
    first = ~ids.duplicated().to_numpy()  # A repeated id is refused with the other checks.
    found = pd.Index(ids[first]).get_indexer(keys)
    gone = (found < 0) & keys.isin(left_out_keys).to_numpy()
    records.left_out["birth record of a woman who was left out"] += int(gone.sum())
    orphans = Cells(births.frame, births.source, drop_impossible=drop_impossible)
    orphans.refuse((found < 0) & ~gone, key[0], "matches no woman", "Check that the two files belong together")
    records.left_out.update(orphans.left_out)

    births, mother = births.take(found >= 0), np.flatnonzero(first)[found[found >= 0]]
    births = replace(births, made=women.made.iloc[mother].set_axis(births.frame.index))
    dates, _ = births.evaluate(settings["date"], is_date=True)
    children = births.evaluate(settings.get("children", {"value": 1}))[0].rename("children")
    counts = births.cells(children).numbers("children")
    bad = ~np.isin(counts, np.arange(10))
    if bad.any():
        raise births.cells(children).error(
            bad, "children", "is no number of children born alive", "Recode it under 'codes'"
        )
    records.left_out["birth record with no child born alive"] += int((counts == 0).sum())
    records.notes["deliveries with no date"] += int((dates.isna() & (counts > 0)).sum())

    child = np.repeat(np.arange(len(mother)), counts.astype(int))
    child = child[np.argsort(mother[child], kind="stable")]
    parity = np.bincount(mother[child], minlength=len(ids))
    if parity.max(initial=0) > MAX_CHILDREN:
        raise InputError(
            f"{births.source}: the key {ids.iloc[parity.argmax()]} has over {MAX_CHILDREN} births. Check the "
            "recipe's 'key'."
        )
    slot = np.arange(len(child)) - (np.cumsum(parity) - parity)[mother[child]]
    column = " and ".join(name for name, _ in raw_columns(settings["date"]))
    for number in range(max(parity.max(initial=0), 1)):
        record = np.full(len(ids), -1)
        record[mother[child[slot == number]]] = child[slot == number]
        women.made[f"birth_{number + 1}"] = dates.array.take(record, allow_fill=True)
        origins[f"birth_{number + 1}"] = (births.source, np.append(births.frame.index, 0)[record], column)
    if "parity" not in women.made:
        women.made["parity"] = parity
