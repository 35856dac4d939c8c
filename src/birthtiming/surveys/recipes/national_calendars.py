"""Surveys that count their months in a national calendar, as in Ethiopia, Nepal and Afghanistan.

Their dates are shifted to Gregorian century-month codes by an *origin*, the month that 0 stands for.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import format_month, to_month_code, to_year
from birthtiming.histories.dates.origins import Calendar, Unit
from birthtiming.histories.validation.parse_cells import assign_columns
from birthtiming.surveys.recipes.column_spec import Spec, as_list, birth_slots, date_columns, source_columns
from birthtiming.surveys.recipes.column_values import Rows

_SAME_CALENDAR = 12  # Two origins within so many months are of one calendar.
_GIVE_ORIGIN = "--date-origin (date_origin)"
NOT_MOVED = f"{_GIVE_ORIGIN} is taken to be for the survey in a calendar of its own, and was not applied to this one"


def calendars_of(content: Spec) -> list[Spec]:
    """List the recipe's national calendars.

    A rule of `refuse` with `other_calendar` counts as one, whose origin only the user can give.
    """
    refused = [rule for rule in content["women"].get("refuse", ()) if rule.get("other_calendar")]
    return [*content.get("surveys", {}).get("calendars", ()), *refused]


def list_suffixed_calendars(content: Spec) -> list[Spec]:
    """List the calendars whose dates lie in raw columns of their own, as in IPUMS-DHS."""
    return [calendar for calendar in calendars_of(content) if "suffix" in calendar]


def with_suffix(column: str, calendar: Spec) -> str:
    """Add a calendar's suffix to a raw column's name, before any birth number: `kiddobcmc_et_01`."""
    return re.sub(r"(_\d+)?$", lambda found: f"_{calendar['suffix'].lower()}{found[0]}", column, count=1)


def lacking_interviews(content: Spec) -> str:
    """Write the advice for a survey with no date of interview: the columns in which a national calendar has it."""
    name = source_columns(content["columns"]["interviewed"])[:1]
    own = [f"{with_suffix(name[0], each)} for {each['name']}" for each in list_suffixed_calendars(content)]
    return f" A survey in a calendar of its own needs its dates under other names: {', '.join(own)}." if own else ""


def interviews(rows: Rows, content: Spec) -> pd.Series:
    """Read the dates of interview as the file has them, with no shift of calendar."""
    spec = rows.chosen(content["columns"]["interviewed"]) or {}
    return replace(rows, origin=None, counts=Counter()).evaluate(spec, is_date=True).values


@dataclass(frozen=True)
class Dating:
    """One survey's rows, and its country's calendar if that is not the Gregorian."""

    rows: Rows  # Their origin is the user's, if there is one.
    content: Spec
    calendar: Spec | None = None

    @classmethod
    def of(cls, rows: Rows, content: Spec) -> "Dating":
        """Find the first of the recipe's calendars that a survey's rows match, if any does."""
        for calendar in calendars_of(content):
            if "suffix" in calendar:
                if (own := _in_suffixed_columns(rows, content, calendar)) is not None:
                    return cls(own, content, calendar)
            elif (hers := rows.matching(calendar["where"])).any():
                column = next(iter(calendar["where"]))
                if (~hers & rows.raw(column).notna() & interviews(rows, content).notna()).any():
                    raise InputError(
                        f"{rows.source}, row {rows.frame.index[hers][0]}, column {column}: "
                        f"only some women's dates seem to be in {calendar.get('name', 'another calendar')}. Save each "
                        "survey as a file of its own, or correct these rows."
                    )
                return cls(rows, content, calendar)
        return cls(rows, content)

    @property
    def is_own(self) -> bool:
        """Whether an origin that the user gives is meant for this survey, and so for none in the Gregorian calendar."""
        if self.calendar is None:
            return False
        return not self._own_origins or any(self._fitting()) or _is_near(self.rows.origin, self._own_origins)

    def settled(self, beside_own: bool, notes: list[str], warnings: list[str]) -> Rows:
        """Choose the origin of the survey's dates, and return the rows with it.

        `any_national` says that some survey of the file is in a national calendar. What was chosen, and any doubt, is
        appended to `notes` and `warnings`.
        """
        given = self.rows.origin
        if self.calendar is None:
            if given and beside_own:
                notes.append(NOT_MOVED)
                return replace(self.rows, origin=None)
            if given and "where" in (other := self._calendar_at(given)) and self.rows.has_values(list(other["where"])):
                column = next(iter(other["where"]))
                warnings.append(
                    f"{_GIVE_ORIGIN} is that of {other['name']}, and was not applied: {column} says that this survey "
                    f"is of another country. If its dates are in that calendar, correct {column}"
                )
                return replace(self.rows, origin=None)
            return self.rows
        if not self._own_origins:
            return self.rows
        name, fitting = self.calendar["name"], self._fitting()
        if given and (
            not self._calendar_at(given) or _is_near(given, list(filter(None, fitting)) or self._own_origins)
        ):
            notes.append(f"the dates are counted from {given.origin}, as given, in place of the shift for {name}")
            if not self._is_plausible(given):
                warnings.append(
                    f"counted from {given.origin}, the interviews fall about {self._shown(given)}, which is not "
                    f"plausible for this survey. Check {_GIVE_ORIGIN}, or leave it out"
                )
            return self.rows
        if len(fitting) != 1:
            raise self._unclear()
        if given:
            notes.append(f"{_GIVE_ORIGIN} is for another calendar, and was not applied to this survey")
        if (origin := fitting[0]) is None:
            notes.append(f"the dates seem to have been converted from {name} already, and were not moved")
        else:
            months = _zero(origin)
            notes.append(
                f"the dates are in {name}, and were moved {abs(months)} months {'later' if months > 0 else 'earlier'}, "
                f"so that the interviews fall about {self._shown(origin)}"
            )
        return replace(self.rows, origin=origin)

    @property
    def _own_origins(self) -> list[Calendar]:
        return _origins(self.calendar or {})

    def _calendar_at(self, origin: Calendar) -> Spec:
        """Find the recipe's calendar whose origin is near this one. It is empty if there is none."""
        return next((each for each in calendars_of(self.content) if _is_near(origin, _origins(each))), {})

    def _fitting(self) -> list[Calendar | None]:
        """List the origins that make the year of interview plausible. None stands for the dates as they are."""
        assert self.calendar
        is_bare = replace(self.rows, origin=None).is_bare_number(self.content["columns"]["interviewed"])
        are_codes = is_bare and pd.api.types.is_numeric_dtype(interviews(self.rows, self.content))
        as_they_are = [] if "suffix" in self.calendar else [None]
        return [each for each in (*as_they_are, *self._own_origins * are_codes) if self._is_plausible(each)]

    def _middle(self, origin: Calendar | None) -> float:
        """Compute the median month of the interviews under this origin, as a century-month code."""
        codes = interviews(self.rows, self.content)
        months = pd.Series(self.rows.months(origin.to_month_codes(codes) if origin else codes)).dropna()
        return months.median() // 1 if len(months) else np.nan

    def _is_plausible(self, origin: Calendar | None) -> bool:
        years = (self.calendar or {}).get("years", {})
        return bool(years.get("min", 1900) <= to_year(self._middle(origin)) <= years.get("max", date.today().year))

    def _shown(self, origin: Calendar | None) -> str:
        return "no possible month" if np.isnan(middle := self._middle(origin)) else format_month(middle)

    def _unclear(self) -> InputError:
        assert self.calendar
        own = self._own_origins[0]
        return InputError(
            f"{self.rows.source}: it is not clear whether the dates are in {self.calendar['name']}. If they are, the "
            f"interviews fall about {self._shown(own)}: give --date-origin {own.origin} (date_origin). If they have "
            f"been converted, the interviews fall about {self._shown(None)}: give --date-origin 1899-12."
        )


def _origins(calendar: Spec) -> list[Calendar]:
    return [Calendar.from_option(origin) for origin in as_list(calendar.get("date_origin", []))]


def _zero(origin: Calendar) -> int:
    return to_month_code(int(origin.origin[:4]), int(origin.origin[5:7]))


def _is_near(origin: Calendar | None, others: list[Calendar]) -> bool:
    if origin is None or origin.unit is not Unit.MONTH:
        return False
    return any(abs(_zero(origin) - _zero(other)) <= _SAME_CALENDAR for other in others)


def _in_suffixed_columns(rows: Rows, content: Spec, calendar: Spec) -> Rows | None:
    """Put a calendar's suffixed columns in place of the usual ones, if only they give the survey's dates.

    Return None otherwise.
    """

    def is_filled(name: str) -> bool:
        return bool((rows.raw(name).notna() & ~rows.raw(name).isin(rows.dates.get("missing", ()))).any())

    specs = [content["columns"]["interviewed"], content["columns"]["born"], *birth_slots(content)[:1]]
    needed = [name for spec in specs for name in source_columns(spec)]
    if not is_filled(with_suffix(needed[0], calendar)) or all(map(is_filled, needed)):
        return None
    if absent := [own for name in needed if (own := with_suffix(name, calendar)) not in rows.frame]:
        raise InputError(
            f"{rows.source} dates its interviews in {calendar['name']}, and has no column {' or '.join(absent)}. Add "
            "every date in that calendar."
        )
    names = {name: with_suffix(name, calendar) for name in date_columns(content)}
    # A date that was converted must not be moved with the others, so none of the usual columns stays.
    dates = {name: rows.frame[suffixed] for name, suffixed in names.items() if suffixed in rows.frame}
    unknown = {name: codes for name, codes in rows.table.unknown.items() if name not in names}
    unknown |= {name: unknown[suffixed] for name, suffixed in names.items() if suffixed in unknown}
    frame = assign_columns(rows.frame.drop(columns=list(names), errors="ignore"), dates)
    return replace(rows, frame=frame, table=replace(rows.table, unknown=unknown))
