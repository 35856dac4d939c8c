"""The raw records of women, births and households that a recipe asks for, with every other record counted."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import DateStyle
from birthtiming.histories.dates.origins import Calendar
from birthtiming.histories.validation.parse_cells import Cells, assign_columns
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.surveys.io.data_frames import read_frame
from birthtiming.surveys.io.dispatch import read_table
from birthtiming.surveys.io.open_files import compute_checksum, find_dictionary
from birthtiming.surveys.io.raw_table import MissingColumnsError, RawTable, WantedColumns, normalise_name
from birthtiming.surveys.recipes.codebook import reconcile_codes
from birthtiming.surveys.recipes.column_spec import (
    Spec,
    get_survey_spec,
    iter_sources,
    iter_specs,
    list_date_sources,
    list_keys,
    list_sources,
    to_list,
)
from birthtiming.surveys.recipes.column_values import RawRows
from birthtiming.surveys.recipes.load import OWN_DICTIONARY, Recipe
from birthtiming.surveys.recipes.national_calendars import add_suffix, list_suffixed_calendars
from birthtiming.surveys.replicate_columns import ReplicateRequest

_SECTIONS = ("women", "births", "households")


def map_aliases(content: Spec) -> dict[str, str]:
    """Map each alias under the recipe's `other_names` to the recipe's own name for that raw column."""
    listed = content.get("other_names", {})
    return {
        normalise_header(other): normalise_header(name) for name, others in listed.items() for other in to_list(others)
    }


def list_survey_keys(content: Spec) -> list[str]:
    """List the raw columns that, with her key, identify a woman among several surveys."""
    rounds = content["columns"]["interviewed"] if content.get("surveys", {}).get("rounds") else {}
    return [*list_sources(get_survey_spec(content) or {}), *list_sources(rounds)]


@dataclass
class Records:
    """A recipe's files and the options for reading them. It gathers the counts and warnings as they are read."""

    recipe: Recipe
    paths: Mapping[str, Path]
    options: Mapping[str, Any]  # From the command line, over the recipe's.
    checksums: Mapping[str, str]  # File name -> SHA-256, over the recipe's.
    named_by_user: frozenset[Path]
    style: DateStyle = field(default_factory=DateStyle)
    origin: Calendar | None = None
    covariates: Sequence[str] = ()  # Raw columns to keep besides those that the recipe makes.
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # By role, in place of the files.
    left_out: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # The other columns that describe women.
    found_checksums: dict[Path, str] = field(default_factory=dict)
    replicates: ReplicateRequest | None = None
    _tables: dict[str, RawTable] = field(default_factory=dict)

    def read_women(self) -> tuple[RawRows, RawRows]:
        """Read the files, and return the women who are kept and those whom the recipe leaves out."""
        self._read_files()
        everyone = self.select_records("women")
        kept = self.apply_exclusions(everyone, "women")
        return everyone.take(kept), everyone.take(~kept)

    def _read_files(self) -> None:
        """Read each file once, though it may hold two kinds of record. One error names every absent column."""
        content, faults = self.recipe.content, []
        for file in dict.fromkeys(content[section]["file"] for section in _SECTIONS if section in content):
            try:
                if file in self.paths:
                    self._tables[file] = self._read_file(file)
            except MissingColumnsError as fault:
                faults.append(str(fault))
        if faults:
            raise InputError(" ".join([*faults, content.get("expects", "")]).strip())

    def select_records(self, section: str) -> RawRows:
        """Select the records of this section's type, and check their keys and the recipe's rules under `refuse`."""
        content = self.recipe.content
        settings = content[section]
        table = self._tables[settings["file"]]
        if section == "women" and (file := content.get("households", {}).get("file")) in self._tables:
            key = list_keys(content["households"])
            table = merge_households(table, self._tables[file], key, str(self.paths[file]))
        rows = self._build_rows(table, settings["file"], section)
        rows = rows.take(rows.match_filter(settings.get("record_type", {})))
        for rule in settings.get("refuse", ()):
            self._check_refusal_rule(rows, rule)
        for name in list_keys(settings):
            column = rows.get_raw(name)
            if (empty := column.isna().to_numpy()).any():
                raise rows.to_cells(column).make_error(empty, name, "is not a key", "Give every record its woman's key")
        if settings.get("one_row_a_birth"):
            rows = self._collapse_to_women(rows, settings)
        return rows

    def _check_refusal_rule(self, rows: RawRows, rule: Spec) -> None:
        if rule.get("other_calendar") and self.origin is not None:
            return
        if "if_absent" in rule and not rows.has_values(list(rule["where"])):
            self.warnings.append(rule["if_absent"])
        if (found := rows.match_filter(rule["where"])).any():
            raise InputError(
                f"{rows.source}, row {rows.frame.index[found][0]}, column {next(iter(rule['where']))}: {rule['reason']}"
            )

    def apply_exclusions(self, rows: RawRows, section: str) -> np.ndarray:
        """Apply a section's `leave_out` rules, and return the mask of kept rows. A row counts under one reason."""
        keep = np.ones(len(rows.frame), dtype=bool)
        for rule in self.recipe.content[section].get("leave_out", ()):
            excluded = rows.match_filter(rule["where"]) if "where" in rule else ~rows.match_filter(rule["unless"])
            self.left_out[rule["reason"]] += int((excluded & keep).sum())
            keep &= ~excluded
        return keep

    def _build_rows(self, table: RawTable, file: str, section: str) -> RawRows:
        content, source, made = self.recipe.content, str(self.paths[file]), pd.DataFrame(index=table.frame.index)
        said: list[str] = []
        codes = reconcile_codes(table, iter_specs(content, section), content.get("labels", {}), source, said)
        self.warnings += [warning for warning in said if warning not in self.warnings]
        return RawRows(
            table.frame, made, source, table, content.get("dates", {}), self.style, self.origin, Counter(), codes
        )

    def _iter_needed_columns(self, section: str) -> Iterator[tuple[str, bool]]:
        """Yield each raw column of this section, and whether the file may lack it."""
        content = self.recipe.content
        yield from ((name, False) for name in list_keys(content[section]))
        if section == "households":
            yield from ((name, True) for name, optional in self._iter_needed_columns("women") if optional)
            return
        for _, spec in iter_specs(content, section):
            yield from iter_sources(spec)
        survey = get_survey_spec(content)
        if section == "births":
            yield from ((name, True) for name in list_survey_keys(content))
            return
        yield from iter_sources(survey or {})
        yield from ((name, False) for name in list_keys(content.get("households", {})))
        yield from ((name, True) for name in self.covariates)
        for calendar in list_suffixed_calendars(content):
            yield from ((add_suffix(name, calendar), True) for name in list_date_sources(content))

    def _select_required(self, needs: Sequence[tuple[str, bool]], present: Sequence[str] = ()) -> frozenset[str]:
        """Select the columns that the file must have.

        A file that has the interview only in a national calendar needs its other dates in that calendar.
        """
        content = self.recipe.content
        required = frozenset(name for name, optional in needs if not optional)
        interview, dates = list_sources(content["columns"]["interviewed"]), list_date_sources(content)
        for calendar in list_suffixed_calendars(content):
            if any(add_suffix(name, calendar) in present for name in interview):
                return required - set(dates)  # `SurveyDates` names those that are absent, and the calendar.
        return required

    def _read_file(self, file: str) -> RawTable:
        content = self.recipe.content
        sections = [name for name in _SECTIONS if content.get(name, {}).get("file") == file]
        needs = [need for section in sections for need in self._iter_needed_columns(section)]
        names = {name for name, _ in needs}
        spellings = {normalise_name(name): name for name in sorted(names)}
        spellings |= {normalise_name(other): name for other, name in map_aliases(content).items() if name in names}
        read = self._choose_reader(file, sections)
        replicates = None if sections == ["births"] else self.replicates
        wanted = WantedColumns(
            self._select_required(needs),
            lambda name: name in names or bool(replicates and replicates.matches(name)),
            spellings=spellings,
        )
        try:
            try:
                table = read(wanted)
            except MissingColumnsError as absent:
                if (fewer := self._select_required(needs, absent.present)) == wanted.required:
                    raise
                wanted = replace(wanted, required=fewer)
                table = read(wanted)
        except InputError:
            self._verify_checksum(file)  # The wrong file is the likelier cause.
            raise
        self._verify_checksum(file, table.sha256)
        self.warnings += table.warnings
        self.left_out.update(table.left_out)
        if sections != ["births"]:
            self.unread += wanted.skipped
        if all("record_type" in content[section] for section in sections):
            typed = [
                self._build_rows(table, file, each).match_filter(content[each]["record_type"]) for each in sections
            ]
            self.left_out["record of another type"] += int((~np.any(typed, axis=0)).sum())
        return table

    def _choose_reader(self, file: str, sections: Sequence[str]) -> Callable[[WantedColumns], RawTable]:
        """Give the function that reads the wanted columns of this file, or of the data frame in its place."""
        content = self.recipe.content
        options = {key: value for section in reversed(sections) for key, value in content[section].items()}
        options |= self.options
        if file in self.frames:
            return partial(read_frame, self.frames[file], self.paths[file], decimal=options.get("decimal"))
        if "fields" in options:
            options["fields"] = {k: v for section in sections for k, v in content[section].get("fields", {}).items()}
        dictionary = self.paths.get(OWN_DICTIONARY) if "women" in sections else None
        if "dictionary" in options:
            dictionary = self.paths[options["dictionary"]]
            self._verify_checksum(options["dictionary"])
        elif dictionary is None and "women" not in sections and "fields" not in options:
            dictionary = find_dictionary(self.paths[file])
        return partial(read_table, self.paths[file], options=options, dictionary=dictionary)

    def _verify_checksum(self, file: str, found: str | None = None) -> None:
        """Compare a file's checksum with the expected one. A mismatch is only a warning if the user named the file."""
        entry, path = self.recipe.files[file], self.paths[file]
        name = Path(entry["path"]).name
        expected = self.checksums.get(name, entry.get("sha256"))
        if expected is None or file in self.frames:
            return
        found = self.found_checksums[path] = found or compute_checksum(path)
        if found == expected.lower():
            return
        if path not in self.named_by_user:
            raise InputError(
                f"{path} has the checksum {found}, not {expected}. Download it again. If it is a corrected "
                f"release, accept it in the config with: checksums: {{{name}: {found}}}"
            )
        self.warnings.append(f"{path} is not the release of {name} that the recipe expects. Check its codes")

    def _collapse_to_women(self, rows: RawRows, settings: Spec) -> RawRows:
        """Keep each woman's first row of a long file. Her own columns are repeated on each birth, and must agree."""
        surveys = [name for name in list_sources(get_survey_spec(self.recipe.content) or {}) if name in rows.frame]
        key = [*list_keys(settings), *surveys]
        first = ~rows.frame.duplicated(key).to_numpy()
        for name, _ in self._iter_needed_columns("women"):
            if name in rows.frame and name not in key:
                differs = ~first & ~rows.frame.duplicated([*key, name]).to_numpy()
                if differs.any():
                    cells = Cells(rows.frame, rows.source)
                    raise cells.make_error(differs, name, "differs from her earlier rows", "Make them agree")
        return rows.take(first)


def merge_households(women: RawTable, households: RawTable, key: list[str], source: str) -> RawTable:
    """Merge into the women's table the columns that a survey keeps only in its file of households.

    A woman whose household is absent has empty cells.
    """
    keys = households.frame[key]
    Cells(keys, source, droppable=False).reject(
        keys.duplicated().to_numpy(), key[-1], "repeats a household", "Give each household one row"
    )
    found = pd.MultiIndex.from_frame(keys).get_indexer(pd.MultiIndex.from_frame(women.frame[key]))
    household_row = np.where(found < 0, -1, households.frame.index[found])

    def align(column: pd.Series) -> pd.Series:
        return column.reindex(household_row).set_axis(women.frame.index)

    names = [name for name in households.frame.columns if name not in women.frame]
    return replace(
        women,
        frame=assign_columns(women.frame, {name: align(households.frame[name]) for name in names}),
        labels={name: households.labels[name] for name in names if name in households.labels} | dict(women.labels),
        unknown={name: align(households.unknown[name]).dropna() for name in names if name in households.unknown}
        | women.unknown,
    )
