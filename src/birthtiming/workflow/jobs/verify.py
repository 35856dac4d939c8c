"""The job that compares a run with the reference results in config/reference. No exhibit reads those."""

import hashlib
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.report.columns import DOUBTFUL
from birthtiming.report.exhibit import Exhibit, Table, load_exhibits
from birthtiming.report.tables.exhibit_files import to_csv_text
from birthtiming.resources import CONFIG, write_text

REFERENCE = CONFIG / "reference"
# A number has moved if it differs from its reference by more than ABSOLUTE + RELATIVE x the reference.
ABSOLUTE, RELATIVE = 1e-4, 1e-3
_NO_KEYS = ("published", "published_error", "monte_carlo_error", "status", "note", "finding", "flagged")
_COLUMNS = ["paper", "dataset", "exhibit", "cell", "reference", "ours"]


def _list_numbers(table: Table) -> tuple[list[str], np.ndarray]:
    """List a table's numbers with their names. A doubtful fit's are NaN: where its search stops varies by machine."""
    cells = table.cells
    columns = (
        [name for name in ("ours", "std_error") if name in cells]
        if "ours" in cells
        else list(cells.select_dtypes("number").columns)
    )
    keys = table.keys or [name for name in cells.columns if name not in (*columns, *_NO_KEYS)]
    values = cells[columns].to_numpy(dtype=float, copy=True)
    if "mark" in cells:
        values[cells["mark"].astype(str).str.contains(DOUBTFUL).to_numpy()] = np.nan
    if "flagged" in cells:
        values[cells["flagged"].to_numpy(dtype=bool)] = np.nan
    rows = [
        "; ".join(
            f"{key}={to_text(value)}"
            for key, value in zip(keys, row, strict=True)
            if not isinstance(value, float) or value.is_integer()
        )
        for row in cells[keys].to_numpy(dtype=object)
    ]
    return [f"{row}; {column}" for row in rows for column in columns], values.ravel()


def _make_reference(exhibit: Exhibit) -> dict[str, Any]:
    names, values = _list_numbers(exhibit.table) if exhibit.table else ([], np.zeros(0))
    layout = hashlib.sha256("\n".join(names).encode()).hexdigest()[:12]
    return {
        "title": exhibit.dataset_title,
        **({"release": exhibit.release} if exhibit.release else {}),
        "layout": layout,
        "values": [float(f"{v:.5g}") if np.isfinite(v) else None for v in values],
    }


def _locate_reference(exhibit: Exhibit, folder: Path) -> Path:
    return folder / f"{exhibit.paper}.{exhibit.dataset}.json"


def write_reference(paths: Sequence[str], folder: Path = REFERENCE) -> None:
    """Write the reference file of each dataset, from its saved exhibits."""
    for path in paths:
        exhibits = load_exhibits([path])
        lines = [f'"{each.name}":{json.dumps(_make_reference(each), separators=(",", ":"))}' for each in exhibits]
        write_text(_locate_reference(exhibits[0], folder), "{\n" + ",\n".join(lines) + "\n}\n")


def _find_moved(exhibit: Exhibit, reference: dict[str, Any] | None) -> Iterator[tuple[Any, ...]]:
    about = (exhibit.paper, exhibit.dataset, exhibit.name)
    if reference is None or reference["layout"] != _make_reference(exhibit)["layout"]:
        yield (*about, "it has other cells than the reference", np.nan, np.nan)
    elif exhibit.table:
        names, ours = _list_numbers(exhibit.table)
        theirs = np.array(reference["values"], dtype=float)
        same = np.isclose(np.where(np.isfinite(ours), ours, np.nan), theirs, RELATIVE, ABSOLUTE, equal_nan=True)
        yield from ((*about, names[at], theirs[at], ours[at]) for at in np.flatnonzero(~same))


def _keep_same_release(exhibits: Sequence[Exhibit], references: dict[str, Any]) -> list[Exhibit]:
    """Keep the exhibits whose population data are the reference's. Each release differs, and a user may have none."""
    same = [each for each in exhibits if references.get(each.name, {}).get("release", "") == each.release]
    if others := len(exhibits) - len(same):
        place = f"{exhibits[0].paper}.{exhibits[0].dataset}"
        print(f"Not compared, for want of the same population data: {others} exhibits of {place}", file=sys.stderr)
    return same


def verify(paths: Sequence[str], listing: str, folder: Path = REFERENCE) -> None:
    """List in `listing` each number that has moved from its reference, and fail if there is any."""
    moved, compared, numbers = [], 0, 0
    for path in paths:
        exhibits = load_exhibits([path])
        file = _locate_reference(exhibits[0], folder)
        references = json.loads(file.read_bytes()) if file.is_file() else {}
        if {each["title"] for each in references.values()} != {exhibits[0].dataset_title}:
            print(f"Not compared, for want of a reference on the same surveys: {file.stem}", file=sys.stderr)
            continue
        exhibits = _keep_same_release(exhibits, references)
        compared += bool(exhibits)
        numbers += sum(len(references.get(exhibit.name, {}).get("values", ())) for exhibit in exhibits)
        moved += [row for exhibit in exhibits for row in _find_moved(exhibit, references.get(exhibit.name))]
    table = pd.DataFrame(moved, columns=_COLUMNS)
    write_text(listing, to_csv_text(table))
    if not compared:
        raise InputError("No dataset of this run has a reference, so nothing was verified.")
    if moved:
        counts = table[_COLUMNS[:3]].agg("/".join, axis="columns").value_counts(sort=False)
        lines = "".join(f"\n  {key}: {count}" for key, count in counts.head(20).items())
        raise InputError(
            f"{len(moved):,} results in {len(counts)} exhibits moved from the reference. {listing} lists them.{lines}"
        )
    print(
        f"Verified: {numbers:,} numbers of {compared} datasets are within {ABSOLUTE:g} + {RELATIVE:g} x the reference.",
        file=sys.stderr,
    )
