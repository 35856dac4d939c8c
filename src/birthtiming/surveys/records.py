"""The raw records of women and of births that a recipe asks for, with every other record counted."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.cells import Cells
from birthtiming.histories.checks import column_name
from birthtiming.surveys.files import checksum
from birthtiming.surveys.formats import read_table
from birthtiming.surveys.raw_table import RawTable, Wanted
from birthtiming.surveys.recipe import Recipe
from birthtiming.surveys.values import Rows, Spec, for_birth, raw_columns


def birth_slots(recipe: Recipe) -> list[Spec]:
    """The descriptions of `birth_1`, `birth_2`, ... where a woman's births lie along her own row."""
    slots = recipe.content.get("birth_columns")
    return [for_birth(slots["date"], number + 1) for number in range(slots["count"])] if slots else []


def key_columns(section: Spec) -> list[str]:
    key = section.get("key", [])
    return [column_name(name) for name in ([key] if isinstance(key, str) else key)]


@dataclass
class Records:
    recipe: Recipe
    paths: Mapping[str, Path]
    options: Mapping[str, Any]  # From the command line, over the recipe's.
    checksums: Mapping[str, str]  # File name -> SHA-256, over the recipe's.
    named_by_user: frozenset[Path]
    left_out: Counter[str] = field(default_factory=Counter)
    notes: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    found_checksums: dict[Path, str] = field(default_factory=dict)
    _tables: dict[str, RawTable] = field(default_factory=dict)

    def all_of(self, section: str) -> Rows:
        """The records of this section's type."""
        settings = self.recipe.content[section]
        table = self._table(settings["file"])
        rows = self._rows(table, settings["file"])
        rows = rows.take(rows.matching(settings.get("record_type", {})))
        for rule in settings.get("refuse", ()):
            if (found := rows.matching(rule["where"])).any():
                raise InputError(
                    f"{rows.source}, row {rows.frame.index[found][0]}, column {next(iter(rule['where']))}: "
                    f"{rule['reason']}"
                )
        for name in key_columns(settings):
            if (empty := rows.raw(name).isna().to_numpy()).any():
                raise rows.cells(rows.raw(name)).error(empty, name, "is no key", "Give every record its woman's key")
        if settings.get("one_row_a_birth"):
            rows = self._once_each(rows, settings)
        return rows

    def kept(self, rows: Rows, section: str) -> np.ndarray:
        keep = np.ones(len(rows.frame), dtype=bool)
        for rule in self.recipe.content[section].get("leave_out", ()):
            goes = rows.matching(rule["where"]) if "where" in rule else ~rows.matching(rule["unless"])
            self.left_out[rule["reason"]] += int((goes & keep).sum())
            keep &= ~goes
        return keep

    def _rows(self, table: RawTable, file: str) -> Rows:
        made = pd.DataFrame(index=table.frame.index)
        return Rows(
            table.frame, made, str(self.paths[file]), table.labels, self.recipe.content.get("dates", {}), self.notes
        )

    def _needs(self, section: str) -> Iterator[tuple[str, bool]]:
        settings = self.recipe.content[section]
        yield from ((name, False) for name in key_columns(settings))
        rules = [
            *settings.get("leave_out", ()),
            *settings.get("refuse", ()),
            {"where": settings.get("record_type", {})},
        ]
        specs: list[Any] = [
            {"where": rule.get("where", rule.get("unless")), "optional": rule.get("optional")} for rule in rules
        ]
        if section == "births":
            specs += [settings["date"], settings.get("children", {})]
        else:
            specs += [*self.recipe.content["columns"].values(), *birth_slots(self.recipe)]
        for spec in specs:
            yield from raw_columns(spec)

    def _table(self, file: str) -> RawTable:
        """Each file is read once, though it may hold both kinds of record."""
        if file in self._tables:
            return self._tables[file]
        content = self.recipe.content
        sections = [name for name in ("women", "births") if content.get(name, {}).get("file") == file]
        needs = [need for section in sections for need in self._needs(section)]
        names = {name for name, _ in needs}
        options = {key: value for section in reversed(sections) for key, value in content[section].items()}
        if "fields" in options:
            options["fields"] = {k: v for section in sections for k, v in content[section].get("fields", {}).items()}
        dictionary = self.paths[options["dictionary"]] if "dictionary" in options else None
        if dictionary:
            self._verify(options["dictionary"])
        wanted = Wanted(frozenset(name for name, optional in needs if not optional), names.__contains__)
        try:
            table = read_table(self.paths[file], wanted, options | dict(self.options), dictionary)
        except InputError:
            self._verify(file)  # The wrong file is the likelier cause.
            raise
        self._verify(file, table.sha256)
        self._tables[file] = table
        self.warnings += table.warnings
        self.left_out["empty row"] += table.empty_rows
        rows = self._rows(table, file)
        typed = np.any([rows.matching(content[section].get("record_type", {})) for section in sections], axis=0)
        self.left_out["record of another type"] += int((~typed).sum())
        return table

    def _verify(self, file: str, found: str | None = None) -> None:
        entry, path = self.recipe.files[file], self.paths[file]
        name = Path(entry["path"]).name
        expected = self.checksums.get(name, entry.get("sha256"))
        if expected is None:
            return
        found = self.found_checksums[path] = found or checksum(path)
        if found == expected.lower():
            return
        if path not in self.named_by_user:
            raise InputError(
                f"{path} has the checksum {found}, not {expected}. Download it again. If it is a corrected "
                f"release, accept it in the config with: checksums: {{{name}: {found}}}"
            )
        self.warnings.append(f"{path} is not the release of {name} that the recipe was written for")

    def _once_each(self, rows: Rows, settings: Spec) -> Rows:
        """A woman's own columns are repeated on each of her births, and must agree."""
        key = key_columns(settings)
        first = ~rows.frame.duplicated(key).to_numpy()
        for name, _ in self._needs("women"):
            if name in rows.frame and name not in key:
                differs = ~first & ~rows.frame.duplicated([*key, name]).to_numpy()
                if differs.any():
                    raise Cells(rows.frame, rows.source).error(
                        differs, name, "differs from her earlier rows", "Make them agree"
                    )
        return rows.take(first)
