"""Which tables of population data a run has, and which it leaves out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, suggest
from birthtiming.resources import CONFIG, load_yaml
from birthtiming.surveys.io.open_files import find
from birthtiming.surveys.recipes.load import data_folder


@dataclass(frozen=True)
class PopulationTable:
    layout: Mapping[str, Any]
    title: str
    path: Path | None  # None if the file is absent.
    how_to_get: str


def find_population(names: Iterable[str], data: str | None) -> dict[str, PopulationTable]:
    known, found = load_yaml(CONFIG / "population.yaml"), {}
    for name in names:
        if name not in known["tables"]:
            raise InputError(f"The config names the population table '{name}'. {suggest(name, known['tables'])}")
        layout = known["tables"][name]
        found[name] = PopulationTable(
            layout,
            title=f"{layout['title']}, from {layout['credit']}",
            path=find(data_folder(data) / layout["path"]),
            how_to_get=f"Missing: {layout['path']}. {layout['obtain']}",
        )
    return found
