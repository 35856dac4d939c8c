"""The job that turns a raw table of population data into a plain CSV."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from birthtiming.resources import write_text
from birthtiming.surveys.io.open_files import compute_checksum, get_unpacked_name
from birthtiming.surveys.population_tables import read_hfd, read_yearly_series


def read_population(task: Mapping[str, Any], raw: str, table: str, notes: str) -> None:
    """Write the table, and notes of its rows, release and checksum."""
    path = Path(raw)
    found = (read_yearly_series if "series" in task["layout"] else read_hfd)(path, task["layout"])
    write_text(table, found.table.assign(release=found.release).to_csv(index=False, lineterminator="\n"))
    about = {
        "rows": len(found.table),
        "other_countries": found.other_countries,
        "release": found.release,
        "checksums": {get_unpacked_name(path): compute_checksum(path)},
    }
    write_text(notes, json.dumps(about, indent=1))
