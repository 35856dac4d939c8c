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
from birthtiming.surveys.recipes.column_spec import Spec, as_list, as_spec

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_UNKNOWN, _NONE, _UNLISTED = object(), object(), object()
_MOST_TEXTS = 1000  # With more, a column holds dates or ids.


@dataclass
class _Use:
    """One way in which a recipe reads a raw column: by a column's spec, or else by a filter's condition."""

    makes: str  # The column of the history table. Empty for a rule.
    spec: Spec = field(default_factory=dict)
    condition: Any = None

    @property
    def recodes(self) -> bool:
        return bool(self.spec.keys() & {"codes", "ranges"})

    @property
    def listed(self) -> list[Any]:
        """The raw values that this use names."""
        if isinstance(self.condition, Mapping):
            return as_list(self.condition.get("not", []))
        if self.condition is not None:
            return as_list(self.condition)
        cells = [cell for key in ("codes", "missing", "none") for cell in self.spec.get(key, ())]
        return [cell for cell in cells if cell != "blank"] + [low for low, _ in self.spec.get("ranges", {}).values()]

    @property
    def compares(self) -> bool:
        return isinstance(self.condition, Mapping) and bool(self.condition.keys() & {"min", "max"})

    def outcome(self, cell: Any) -> Any:
        """Give the outcome of one raw value."""
        if self.condition is not None:
            return bool(match_condition(pd.Series([cell]), self.condition)[0])
        for key, outcome in (("none", _NONE), ("missing", _UNKNOWN)):
            if normalise_code(cell) in map(normalise_code, self.spec.get(key, ())):
                return outcome
        if not self.recodes:
            return cell
        found = [
            value for code, value in self.spec.get("codes", {}).items() if normalise_code(code) == normalise_code(cell)
        ]
        if not isinstance(cell, str):
            found += [value for value, (low, high) in self.spec.get("ranges", {}).items() if low <= cell <= high]
        return found[0] if found else _UNLISTED

    def names(self) -> dict[str, Any]:
        """Map the recipe's own names to outcomes: `white` in `{2: white}`, or "rural" to 0 in a column called urban."""
        outcomes = {*self.spec.get("codes", {}).values(), *self.spec.get("ranges", ())} - {None}
        if outcomes == {0, 1}:
            return {self.makes: 1} | dict.fromkeys(list_opposites(self.makes), 0)
        return {outcome: outcome for outcome in outcomes if isinstance(outcome, str)}


@dataclass
class _Column:
    """All that the recipe says of one raw column's codes and labels."""

    name: str
    uses: list[_Use]
    stated: Mapping[str, Any]  # The recipe's `labels`: the code of each.
    source: str
    warnings: list[str]

    def __post_init__(self) -> None:
        cells = [*self.stated.values(), *(cell for use in self.uses for cell in use.listed)]
        self.cells = sorted(dict.fromkeys(cells), key=lambda cell: isinstance(cell, str))

    def outcomes(self, cell: Any) -> tuple[Any, ...]:
        return tuple(use.outcome(cell) for use in self.uses)

    def listed_as(self, label: str) -> dict[int, Any]:
        """Give the label's outcome in each use, where the recipe lists that label."""
        if found := _only_ones(label, [self.stated]):
            return dict(enumerate(self.outcomes(found[0])))
        texts = [[cell for cell in use.listed if isinstance(cell, str)] for use in self.uses]
        return _only_ones(
            label, [{cell: use.outcome(cell) for cell in its} for use, its in zip(self.uses, texts, strict=True)]
        )

    def named_as(self, label: str) -> dict[int, Any]:
        """Give, for each use, the outcome that has this label for its name."""
        return _only_ones(label, [use.names() for use in self.uses])

    def gives(self, cell: Any, wanted: Mapping[int, Any]) -> bool:
        return all(self.uses[at].outcome(cell) == outcome for at, outcome in wanted.items())

    def cell_for(self, label: str, wanted: Mapping[int, Any]) -> Any:
        """Find the recipe's own code for the label, or else its own spelling, which gives the `wanted` outcomes."""
        cells = [cell for cell in self.cells if self.gives(cell, wanted)]
        codes = [cell for cell in cells if not isinstance(cell, str)]
        if not cells or len(set(map(self.outcomes, codes))) > 1:
            raise InputError(
                f"{self.source}, column {self.name}: the recipe has no one code for the label '{label}'. Give its "
                "code under 'labels' in the recipe."
            )
        return cells[0]

    def respelt(self, texts: Iterable[str]) -> dict[Any, Any]:
        """Map texts to the recipe's codes, for a file that was saved with its labels in place of its codes."""
        listed = set(map(normalise_code, self.cells))
        wanted = {
            text: self.listed_as(text) or self.named_as(text) for text in texts if normalise_code(text) not in listed
        }
        return {text: self.cell_for(text, outcomes) for text, outcomes in wanted.items() if outcomes}

    def renumbered(self, labels: Labels, present: list[Any]) -> dict[Any, Any]:
        """Map each of the file's codes whose label shows that it means something else to the recipe's code."""
        labels = {code: labels[code].strip() for code in sorted(present) if labels.get(code, "").strip()}
        wanted = self._wanted(labels)
        moves = {code: self.cell_for(labels[code], each) for code, each in wanted.items() if not self.gives(code, each)}
        is_renumbered = any(_UNKNOWN not in self.outcomes(cell) for cell in moves.values())
        if len(labels) == len(present) and (numbers := self._numbers_in(labels)):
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
            found = {self.outcomes(moves.get(code, code)) for code in wanted}
            moves |= {code: self._stray(code, labels.get(code), found) for code in present if code not in wanted}
        return moves

    def _wanted(self, labels: Labels) -> dict[Any, dict[int, Any]]:
        """Give the outcomes that its label asks for, for each code whose label the recipe knows."""
        wanted = {code: found for code, label in labels.items() if (found := self.listed_as(label))}
        named = {
            code: found for code, label in labels.items() if code not in wanted and (found := self.named_as(label))
        }
        astray = {code for code, found in (wanted | named).items() if not self.gives(code, found)}
        for code, found in named.items():
            if code not in astray or not self._regroups(code, found, labels.keys() - astray):
                wanted[code] = found
            else:
                self.warnings.append(
                    f"column {self.name}: {to_text(code)} is labelled '{labels[code]}', but the recipe puts it in another "
                    "group than the one of that name. The recipe was followed: check its 'codes'"
                )
        return wanted

    def _regroups(self, code: Any, wanted: Mapping[int, Any], settled: set[Any]) -> bool:
        """Tell whether the recipe merges categories, so that a label may differ from its outcome's name on purpose.

        A recipe that joins five groups into three may call one "poor", and put the file's "poor" in another.
        """
        cells = {*(cell for cell in self.cells if not isinstance(cell, str)), code, *settled}
        hers = {at: self.uses[at].outcome(code) for at in wanted}
        is_joined = any(sum(self.gives(cell, each) for cell in cells) > 1 for each in (hers, wanted))
        is_listed = not {_UNLISTED, _UNKNOWN} & set(hers.values())
        return is_listed and is_joined and any(self.gives(cell, wanted) for cell in settled)

    def _numbers_in(self, labels: Labels) -> dict[Any, float]:
        """Map each code to the number in its label, for a number saved as a factor, whose codes are only ranks."""
        numbers = {code: float(label) for code, label in labels.items() if _NUMBER.fullmatch(label)}
        if len(numbers) <= len(labels) / 2 or all(code == number for code, number in numbers.items()):
            return {}
        if not self.cells and not any(use.compares or is_reserved(use.makes) for use in self.uses):
            return {}  # The recipe passes the codes on, and gives them no meaning.
        # The recipe may have been written for these codes, as with a filter for wave 1, which is labelled 2010.
        for use in self.uses:
            if use.recodes and _UNLISTED in map(use.outcome, numbers.values()):
                return {}
            if use.recodes and all(use.outcome(code) == number for code, number in numbers.items()):
                return {}
            if use.condition is not None and any(map(use.outcome, numbers)) > any(map(use.outcome, numbers.values())):
                return {}
        return numbers

    def _stray(self, code: Any, label: str | None, found: set[tuple[Any, ...]]) -> Any:
        """Choose what to read for a code of a renumbered column whose label the recipe does not know, or refuse it."""
        makers = [use for use in self.uses if use.condition is None]
        if label and not makers and not any(use.compares for use in self.uses):
            return label  # It is none of the values that the filters list.
        if (
            label
            and canonicalise(label) in UNKNOWN_LABELS
            and (codes := [c for c in self.cells if _UNKNOWN in self.outcomes(c)])
        ):
            return codes[0]
        listed = {self.outcomes(cell) for use in makers for cell in use.spec.get("codes", ()) if cell != "blank"}
        only_covariates = len(makers) == len(self.uses) and not any(is_reserved(use.makes) for use in makers)
        shown = f"{to_text(code)}, labelled '{label}'," if label else f"{to_text(code)}, which has no label,"
        if only_covariates and listed and listed <= found and not any("ranges" in use.spec for use in makers):
            self.warnings.append(f"column {self.name}: {shown} is none of the recipe's values, and was left empty")
            return np.nan
        raise InputError(
            f"{self.source}, column {self.name}: the labels show that the codes were renumbered, and the recipe "
            f"cannot tell what {shown} stands for. Save the file with the survey's own codes, or give the label's "
            "code under 'labels' in a copy of the recipe."
        )


def _only_ones(label: str, lookups: Sequence[Mapping[str, Any]]) -> dict[int, Any]:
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


def recipe_codes(
    table: RawTable, specs: Iterable[tuple[str, Spec]], stated: Spec, source: str, warnings: list[str]
) -> dict[str, dict[Any, Any]]:
    """Give, for each raw column, the value to read in place of each that the recipe would misread.

    `stated` is the recipe's `labels`. Any warnings are appended to `warnings`.
    """
    uses = defaultdict(list)
    for makes, spec in specs:
        for name, use in _uses(makes, spec):
            uses[normalise_header(name)].append(use)
    codes = {
        normalise_header(name): {label: code for code, labels in each.items() for label in as_list(labels)}
        for name, each in stated.items()
    }
    found = {}
    for name in (name for name in uses if name in table.frame):
        column, cells = _Column(name, uses[name], codes.get(name, {}), source, warnings), table.frame[name]
        if pd.api.types.is_numeric_dtype(cells):
            if name in table.labels:
                found[name] = column.renumbered(table.labels[name], cells.dropna().unique().tolist())
        elif column.cells and len(distinct := cells.dropna().unique()) <= _MOST_TEXTS:
            found[name] = column.respelt(cell for cell in distinct if isinstance(cell, str))
    return {name: moves for name, moves in found.items() if moves}


def _uses(makes: str, spec: Spec) -> Iterator[tuple[str, _Use]]:
    """Yield each raw column whose codes matter to a spec, with its use."""
    for name, condition in spec.get("where", {}).items():
        if not (isinstance(condition, Mapping) and condition.keys() <= {"present", "starts_with"}):
            yield name, _Use(makes, condition=condition)
    if "first_of" in spec:
        shared = {key: value for key, value in spec.items() if key not in ("first_of", "where")}
        for choice in spec["first_of"]:
            yield from _uses(makes, shared | dict(as_spec(choice)))
        return
    for case in spec.get("cases", ()):
        yield from _uses(makes, case)
    if not spec.get("labels") and makes not in ("id", "stratum", "psu"):  # Any codes serve as identifiers.
        yield from (
            (spec[key], _Use(makes, spec)) for key in ("from", "year", "month") if isinstance(spec.get(key), str)
        )
