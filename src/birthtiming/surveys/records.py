"""The raw records of women and of births that a recipe asks for, with every other record counted."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.births import MAX_CHILDREN
from birthtiming.histories.calendars import Calendar
from birthtiming.histories.cells import Cells
from birthtiming.histories.checks import column_name
from birthtiming.histories.dates import DateStyle
from birthtiming.surveys.files import checksum
from birthtiming.surveys.formats import read_table
from birthtiming.surveys.households import with_households
from birthtiming.surveys.raw_table import AbsentColumns, RawTable, Wanted, loose_name
from birthtiming.surveys.recipe import OWN_DICTIONARY, Recipe
from birthtiming.surveys.values import Rows, Spec, as_spec, for_birth, raw_columns, source_columns

_SECTIONS = ("women", "births", "households")


def birth_slots(recipe: Recipe) -> list[Spec]:
    """The descriptions of `birth_1`, `birth_2`, ... where a woman's births lie along her own row."""
    slots, columns = recipe.content.get("birth_columns"), recipe.content["columns"]
    if not slots:
        return []
    specs = [as_spec(for_birth(slots["date"], number + 1)) for number in range(MAX_CHILDREN)]
    counted, further = specs[: slots["count"]], specs[slots["count"] :]
    if "birth_last" not in columns and "cases" not in specs[0]:
        counted[0] = {**counted[0], "optional": False}
    if columns.keys() & {"parity", "dates_asked", "birth_last"} or source_columns(specs[0]) == source_columns(specs[1]):
        return counted
    # Nothing would count the births in columns past the recipe's last, so any such are read too.
    return counted + [{**spec, "optional": True} for spec in further]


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
    style: DateStyle = field(default_factory=DateStyle)
    origin: Calendar | None = None
    covariates: Sequence[str] = ()  # Raw columns to keep besides those that the recipe makes.
    left_out: Counter[str] = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # The other columns that describe women.
    found_checksums: dict[Path, str] = field(default_factory=dict)
    _tables: dict[str, RawTable] = field(default_factory=dict)

    def read_files(self) -> None:
        """Each file is read once, though it may hold two kinds of record. One error names every absent column."""
        content, faults = self.recipe.content, []
        for file in dict.fromkeys(content[section]["file"] for section in _SECTIONS if section in content):
            try:
                if file in self.paths:
                    self._tables[file] = self._read(file)
            except AbsentColumns as fault:
                faults.append(str(fault))
        if faults:
            raise InputError(" ".join([*faults, content.get("expects", "")]).strip())

    def all_of(self, section: str) -> Rows:
        """The records of this section's type."""
        content = self.recipe.content
        settings = content[section]
        table = self._tables[settings["file"]]
        if section == "women" and (file := content.get("households", {}).get("file")) in self._tables:
            key = key_columns(content["households"])
            table = with_households(table, self._tables[file], key, str(self.paths[file]))
        rows = self._rows(table, settings["file"])
        rows = rows.take(rows.matching(settings.get("record_type", {})))
        for rule in settings.get("refuse", ()):
            self._apply_refusal(rows, rule)
        for name in key_columns(settings):
            if (empty := rows.raw(name).isna().to_numpy()).any():
                raise rows.cells(rows.raw(name)).error(empty, name, "is no key", "Give every record its woman's key")
        if settings.get("one_row_a_birth"):
            rows = self._once_each(rows, settings)
        return rows

    def _apply_refusal(self, rows: Rows, rule: Spec) -> None:
        if rule.get("other_calendar") and self.origin is not None:
            return
        if "if_absent" in rule and not rows.has_values(list(rule["where"])):
            self.warnings.append(rule["if_absent"])
        if (found := rows.matching(rule["where"])).any():
            raise InputError(
                f"{rows.source}, row {rows.frame.index[found][0]}, column {next(iter(rule['where']))}: {rule['reason']}"
            )

    def kept(self, rows: Rows, section: str) -> np.ndarray:
        keep = np.ones(len(rows.frame), dtype=bool)
        for rule in self.recipe.content[section].get("leave_out", ()):
            goes = rows.matching(rule["where"]) if "where" in rule else ~rows.matching(rule["unless"])
            self.left_out[rule["reason"]] += int((goes & keep).sum())
            keep &= ~goes
        return keep

    def choose(self, rows: Rows, name: str, spec: str | Spec) -> Spec | None:
        """Of `first_of`, the first that is filled for everyone, or else for anyone. None if there is no such."""
        spec = as_spec(spec)
        if "first_of" not in spec:
            return spec
        choices = [as_spec(choice) for choice in spec["first_of"]]
        names = [" and ".join(source_columns(choice)) for choice in choices]
        partly = [at for at, choice in enumerate(choices) if rows.has_values(source_columns(choice))]
        wholly = [at for at in partly if rows.frame[source_columns(choices[at])].notna().all(axis=None)]
        if not partly:
            if spec.get("optional"):
                return None
            raise InputError(f"{rows.source} has no values in {' or '.join(names)}, which {name} needs. Add one.")
        at = (wholly or partly)[0]
        if at:
            self.warnings.append(f"{name} is taken from {names[at]}, for want of {' or '.join(names[:at])}")
        return {key: value for key, value in spec.items() if key != "first_of"} | dict(choices[at])

    def _rows(self, table: RawTable, file: str) -> Rows:
        made, dates = pd.DataFrame(index=table.frame.index), self.recipe.content.get("dates", {})
        return Rows(table.frame, made, str(self.paths[file]), table, dates, self.style, self.origin, self.counts)

    def _needs(self, section: str) -> Iterator[tuple[str, bool]]:
        """The raw columns of this section, and whether the file may lack each."""
        content = self.recipe.content
        settings = content[section]
        yield from ((name, False) for name in key_columns(settings))
        if section == "households":
            yield from ((name, True) for name, optional in self._needs("women") if optional)
            return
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
            specs += [*content["columns"].values(), *birth_slots(self.recipe)]
            specs += [{"from": name} for name in key_columns(content.get("households", {}))]
            specs += [{"from": name, "optional": True} for name in self.covariates]
        for spec in specs:
            yield from raw_columns(spec)

    def _read(self, file: str) -> RawTable:
        content = self.recipe.content
        sections = [name for name in _SECTIONS if content.get(name, {}).get("file") == file]
        needs = [need for section in sections for need in self._needs(section)]
        names = {name for name, _ in needs}
        options = {key: value for section in reversed(sections) for key, value in content[section].items()}
        if "fields" in options:
            options["fields"] = {k: v for section in sections for k, v in content[section].get("fields", {}).items()}
        dictionary = self.paths.get(OWN_DICTIONARY) if "women" in sections else None
        if "dictionary" in options:
            dictionary = self.paths[options["dictionary"]]
            self._verify(options["dictionary"])
        wanted = Wanted(
            frozenset(name for name, optional in needs if not optional),
            names.__contains__,
            spellings={loose_name(name): name for name in sorted(names)},
        )
        try:
            table = read_table(self.paths[file], wanted, options | dict(self.options), dictionary)
        except InputError:
            self._verify(file)  # The wrong file is the likelier cause.
            raise
        self._verify(file, table.sha256)
        self.warnings += table.warnings
        self.left_out.update(table.left_out)
        if sections != ["births"]:
            self.unread += wanted.passed_over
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
