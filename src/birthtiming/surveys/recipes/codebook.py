"""Recoding by value labels, where a file's codes are not the recipe's, as when R has saved a factor.

A raw column is recoded once, before anything reads it. So codes, ranges, missing values and filters all follow.
A cell's *outcome* is what one use of the column makes of it: a new value, "unknown", "did not happen", or whether it
passes a filter. Outcomes are often keyed by the position of the use.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.subgroups import match_condition, normalise_code
from birthtiming.histories.table import Labels, is_reserved
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.histories.validation.validate import normalise_header
from birthtiming.surveys.io.raw_table import RawTable
from birthtiming.surveys.io.value_labels import UNKNOWN_LABELS, canonicalise, fold_label, list_opposites
from birthtiming.surveys.recipes.column_spec import Spec, to_list, to_spec

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_UNKNOWN, _NONE, _UNLISTED = object(), object(), object()
_MAX_DISTINCT_TEXTS = 1000  # With more, a column holds dates or ids.


@dataclass
class _ColumnUse:
    """One way in which a recipe reads a raw column: by a column's spec, or else by a filter's condition."""

    target: str  # The column of the history table. Empty for a rule.
    spec: Spec = field(default_factory=dict)
    condition: Any = None

    @property
    def has_recodes(self) -> bool:
        return bool(self.spec.keys() & {"codes", "ranges"})

    @property
    def listed_cells(self) -> list[Any]:
        """The raw values that this use names."""
        if isinstance(self.condition, Mapping):
            return to_list(self.condition.get("not", []))
        if self.condition is not None:
            return to_list(self.condition)
        cells = [cell for key in ("codes", "missing", "none") for cell in self.spec.get(key, ())]
        return [cell for cell in cells if cell != "blank"] + [low for low, _ in self.spec.get("ranges", {}).values()]

    @property
    def has_bounds(self) -> bool:
        return isinstance(self.condition, Mapping) and bool(self.condition.keys() & {"min", "max"})

    def evaluate(self, cell: Any) -> Any:
        """Give the outcome of one raw value."""
        if self.condition is not None:
            return bool(match_condition(pd.Series([cell]), self.condition)[0])
        for key, outcome in (("none", _NONE), ("missing", _UNKNOWN)):
            if normalise_code(cell) in map(normalise_code, self.spec.get(key, ())):
                return outcome
        if not self.has_recodes:
            return cell
        found = [
            value for code, value in self.spec.get("codes", {}).items() if normalise_code(code) == normalise_code(cell)
        ]
        if not isinstance(cell, str):
            found += [value for value, (low, high) in self.spec.get("ranges", {}).items() if low <= cell <= high]
        return found[0] if found else _UNLISTED

    def name_outcomes(self) -> dict[str, Any]:
        """Map the recipe's own names to outcomes: `white` in `{2: white}`, or "rural" to 0 in a column called urban."""
        outcomes = {*self.spec.get("codes", {}).values(), *self.spec.get("ranges", ())} - {None}
        if outcomes == {0, 1}:
            return {self.target: 1} | dict.fromkeys(list_opposites(self.target), 0)
        return {outcome: outcome for outcome in outcomes if isinstance(outcome, str)}


@dataclass
class _ColumnCodebook:
    """All that the recipe says of one raw column's codes and labels."""

    name: str
    uses: list[_ColumnUse]
    label_codes: Mapping[str, Any]  # The recipe's `labels`: the code of each.
    source: str
    warnings: list[str]

    def __post_init__(self) -> None:
        cells = [*self.label_codes.values(), *(cell for use in self.uses for cell in use.listed_cells)]
        self.cells = sorted(dict.fromkeys(cells), key=lambda cell: isinstance(cell, str))

    def evaluate(self, cell: Any) -> tuple[Any, ...]:
        return tuple(use.evaluate(cell) for use in self.uses)

    def match_label(self, label: str) -> dict[int, Any]:
        """Give the label's outcome in each use, where the recipe lists that label."""
        if found := _find_unique_matches(label, [self.label_codes]):
            return dict(enumerate(self.evaluate(found[0])))
        texts = [[cell for cell in use.listed_cells if isinstance(cell, str)] for use in self.uses]
        return _find_unique_matches(
            label, [{cell: use.evaluate(cell) for cell in its} for use, its in zip(self.uses, texts, strict=True)]
        )

    def match_name(self, label: str) -> dict[int, Any]:
        """Give, for each use, the outcome that has this label for its name."""
        return _find_unique_matches(label, [use.name_outcomes() for use in self.uses])

    def gives(self, cell: Any, wanted: Mapping[int, Any]) -> bool:
        return all(self.uses[at].evaluate(cell) == outcome for at, outcome in wanted.items())

    def find_code(self, label: str, wanted: Mapping[int, Any]) -> Any:
        """Find the recipe's own code for the label, or else its own spelling, which gives the `wanted` outcomes."""
        cells = [cell for cell in self.cells if self.gives(cell, wanted)]
        codes = [cell for cell in cells if not isinstance(cell, str)]
        if not cells or len(set(map(self.evaluate, codes))) > 1:
            raise InputError(
                f"{self.source}, column {self.name}: the recipe has no one code for the label '{label}'. Give its "
                "code under 'labels' in the recipe."
            )
        return cells[0]

    def recode_texts(self, texts: Iterable[str]) -> dict[Any, Any]:
        """Map texts to the recipe's codes, for a file that was saved with its labels in place of its codes."""
        listed = set(map(normalise_code, self.cells))
        wanted = {
            text: self.match_label(text) or self.match_name(text)
            for text in texts
            if normalise_code(text) not in listed
        }
        return {text: self.find_code(text, outcomes) for text, outcomes in wanted.items() if outcomes}

    def recode_by_labels(self, labels: Labels, present: list[Any]) -> dict[Any, Any]:
        """Map each of the file's codes whose label shows that it means something else to the recipe's code."""
        labels = {code: labels[code].strip() for code in sorted(present) if labels.get(code, "").strip()}
        wanted = self._infer_outcomes(labels)
        moves = {
            code: self.find_code(labels[code], each) for code, each in wanted.items() if not self.gives(code, each)
        }
        is_renumbered = any(_UNKNOWN not in self.evaluate(cell) for cell in moves.values())
        if len(labels) == len(present) and (numbers := self._parse_numeric_labels(labels)):
            moves, is_renumbered = numbers | moves, True
            wanted |= {code: {} for code in numbers}
        if not moves:
            return {}
        code = next(code for code, cell in moves.items() if cell != code)
        self.warnings.append(
            f"column {self.name}: the codes do not mean what the recipe expects, as {to_text(code)} is labelled "
            f"'{labels[code]}'. The labels were followed"
        )
        if is_renumbered:  # Then a code whose label is unknown cannot be trusted.
            found = {self.evaluate(moves.get(code, code)) for code in wanted}
            moves |= {code: self._recode_other(code, labels.get(code), found) for code in present if code not in wanted}
        return moves

    def _infer_outcomes(self, labels: Labels) -> dict[Any, dict[int, Any]]:
        """Give the outcomes that its label asks for, for each code whose label the recipe knows."""
        wanted = {code: found for code, label in labels.items() if (found := self.match_label(label))}
        named = {
            code: found for code, label in labels.items() if code not in wanted and (found := self.match_name(label))
        }
        astray = {code for code, found in (wanted | named).items() if not self.gives(code, found)}
        for code, found in named.items():
            if code not in astray or not self._is_regrouped(code, found, labels.keys() - astray):
                wanted[code] = found
            else:
                self.warnings.append(
                    f"column {self.name}: {to_text(code)} is labelled '{labels[code]}', but the recipe puts it in "
                    "another group than the one of that name. The recipe was followed: check its 'codes'"
                )
        return wanted

    def _is_regrouped(self, code: Any, wanted: Mapping[int, Any], settled: set[Any]) -> bool:
        """Tell whether the recipe merges categories, so that a label may differ from its outcome's name on purpose.

        A recipe that joins five groups into three may call one "poor", and put the file's "poor" in another.
        """
        cells = {*(cell for cell in self.cells if not isinstance(cell, str)), code, *settled}
        actual = {at: self.uses[at].evaluate(code) for at in wanted}
        is_joined = any(sum(self.gives(cell, each) for cell in cells) > 1 for each in (actual, wanted))
        is_listed = not {_UNLISTED, _UNKNOWN} & set(actual.values())
        return is_listed and is_joined and any(self.gives(cell, wanted) for cell in settled)

    def _parse_numeric_labels(self, labels: Labels) -> dict[Any, float]:
        """Map each code to the number in its label, for a number saved as a factor, whose codes are only ranks."""
        numbers = {code: float(label) for code, label in labels.items() if _NUMBER.fullmatch(label)}
        if len(numbers) <= len(labels) / 2 or all(code == number for code, number in numbers.items()):
            return {}
        if not self.cells and not any(use.has_bounds or is_reserved(use.target) for use in self.uses):
            return {}  # The recipe passes the codes on, and gives them no meaning.
        # The recipe may have been written for these codes, as with a filter for wave 1, which is labelled 2010.
        for use in self.uses:
            if use.has_recodes and _UNLISTED in map(use.evaluate, numbers.values()):
                return {}
            if use.has_recodes and all(use.evaluate(code) == number for code, number in numbers.items()):
                return {}
            if use.condition is not None and any(map(use.evaluate, numbers)) > any(map(use.evaluate, numbers.values())):
                return {}
        return numbers

    def _recode_other(self, code: Any, label: str | None, found: set[tuple[Any, ...]]) -> Any:
        """Choose what to read for a code of a renumbered column whose label the recipe does not know, or refuse it."""
        makers = [use for use in self.uses if use.condition is None]
        if label and not makers and not any(use.has_bounds for use in self.uses):
            return label  # It is none of the values that the filters list.
        if (
            label
            and canonicalise(label) in UNKNOWN_LABELS
            and (codes := [c for c in self.cells if _UNKNOWN in self.evaluate(c)])
        ):
            return codes[0]
        listed = {self.evaluate(cell) for use in makers for cell in use.spec.get("codes", ()) if cell != "blank"}
        only_covariates = len(makers) == len(self.uses) and not any(is_reserved(use.target) for use in makers)
        shown = f"{to_text(code)}, labelled '{label}'," if label else f"{to_text(code)}, which has no label,"
        if only_covariates and listed and listed <= found and not any("ranges" in use.spec for use in makers):
            self.warnings.append(f"column {self.name}: {shown} is none of the recipe's values, and was left empty")
            return np.nan
        raise InputError(
            f"{self.source}, column {self.name}: the labels show that the codes were renumbered, and the recipe "
            f"cannot tell what {shown} stands for. Save the file with the survey's own codes, or give the label's "
            "code under 'labels' in a copy of the recipe."
        )


def _find_unique_matches(label: str, lookups: Sequence[Mapping[str, Any]]) -> dict[int, Any]:
    """Look a label up in each mapping, by its text or else by its meaning. Return the unique matches, by position."""
    found = {}
    for at, lookup in enumerate(lookups):
        same = {value for text, value in lookup.items() if fold_label(text).casefold() == fold_label(label).casefold()}
        if (
            len(
                values := same or {value for text, value in lookup.items() if canonicalise(text) == canonicalise(label)}
            )
            == 1
        ):
            found[at] = values.pop()
    return found


def reconcile_codes(
    table: RawTable, specs: Iterable[tuple[str, Spec]], stated: Spec, source: str, warnings: list[str]
) -> dict[str, dict[Any, Any]]:
    """Give, for each raw column, the value to read in place of each that the recipe would misread.

    `stated` is the recipe's `labels`. Any warnings are appended to `warnings`.
    """
    uses = defaultdict(list)
    for makes, spec in specs:
        for name, use in _iter_uses(makes, spec):
            uses[normalise_header(name)].append(use)
    codes = {
        normalise_header(name): {label: code for code, labels in each.items() for label in to_list(labels)}
        for name, each in stated.items()
    }
    found = {}
    for name in (name for name in uses if name in table.frame):
        column, cells = _ColumnCodebook(name, uses[name], codes.get(name, {}), source, warnings), table.frame[name]
        if pd.api.types.is_numeric_dtype(cells):
            if name in table.labels:
                found[name] = column.recode_by_labels(table.labels[name], cells.dropna().unique().tolist())
        elif column.cells and len(distinct := cells.dropna().unique()) <= _MAX_DISTINCT_TEXTS:
            found[name] = column.recode_texts(cell for cell in distinct if isinstance(cell, str))
    return {name: moves for name, moves in found.items() if moves}


def _iter_uses(target: str, spec: Spec) -> Iterator[tuple[str, _ColumnUse]]:
    """Yield each raw column whose codes matter to a spec, with its use."""
    for name, condition in spec.get("where", {}).items():
        if not (isinstance(condition, Mapping) and condition.keys() <= {"present", "starts_with"}):
            yield name, _ColumnUse(target, condition=condition)
    if "first_of" in spec:
        shared = {key: value for key, value in spec.items() if key not in ("first_of", "where")}
        for choice in spec["first_of"]:
            yield from _iter_uses(target, shared | dict(to_spec(choice)))
        return
    for case in spec.get("cases", ()):
        yield from _iter_uses(target, case)
    if not spec.get("labels") and target not in ("id", "stratum", "psu"):  # Any codes serve as identifiers.
        yield from (
            (spec[key], _ColumnUse(target, spec)) for key in ("from", "year", "month") if isinstance(spec.get(key), str)
        )
