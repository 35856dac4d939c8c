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
from birthtiming.surveys.recipes.column_spec import Spec, expand_births, list_date_sources, list_sources, to_list
from birthtiming.surveys.recipes.column_values import RawRows

_SAME_CALENDAR = 12  # Two origins within so many months are of one calendar.
_ORIGIN_FLAG = "--date-origin (date_origin)"
ORIGIN_NOT_APPLIED = (
    f"{_ORIGIN_FLAG} is taken to be for the survey in a calendar of its own, and was not applied to this one"
)


def list_calendars(content: Spec) -> list[Spec]:
    """List the recipe's national calendars.

    A rule of `refuse` with `other_calendar` counts as one, whose origin only the user can give.
    """
    refused = [rule for rule in content["women"].get("refuse", ()) if rule.get("other_calendar")]
    return [*content.get("surveys", {}).get("calendars", ()), *refused]


def list_suffixed_calendars(content: Spec) -> list[Spec]:
    """List the calendars whose dates lie in raw columns of their own, as in IPUMS-DHS."""
    return [calendar for calendar in list_calendars(content) if "suffix" in calendar]


def add_suffix(column: str, calendar: Spec) -> str:
    """Add a calendar's suffix to a raw column's name, before any birth number: `kiddobcmc_et_01`."""
    return re.sub(r"(_\d+)?$", lambda found: f"_{calendar['suffix'].lower()}{found[0]}", column, count=1)


def suggest_calendar_columns(content: Spec) -> str:
    """Write the advice for a survey with no date of interview: the columns in which a national calendar has it."""
    name = list_sources(content["columns"]["interviewed"])[:1]
    own = [f"{add_suffix(name[0], each)} for {each['name']}" for each in list_suffixed_calendars(content)]
    return f" A survey in a calendar of its own needs its dates under other names: {', '.join(own)}." if own else ""


def read_interviews(rows: RawRows, content: Spec) -> pd.Series:
    """Read the dates of interview as the file has them, with no shift of calendar."""
    spec = rows.resolve_spec(content["columns"]["interviewed"]) or {}
    return replace(rows, origin=None, counts=Counter()).evaluate(spec, is_date=True).values


@dataclass(frozen=True)
class SurveyDates:
    """One survey's rows, and its country's calendar if that is not the Gregorian."""

    rows: RawRows  # Their origin is the user's, if there is one.
    content: Spec
    calendar: Spec | None = None

    @classmethod
    def from_rows(cls, rows: RawRows, content: Spec) -> "SurveyDates":
        """Find the first of the recipe's calendars that a survey's rows match, if any does."""
        for calendar in list_calendars(content):
            if "suffix" in calendar:
                if (own := _use_suffixed_columns(rows, content, calendar)) is not None:
                    return cls(own, content, calendar)
            elif (matches := rows.match_filter(calendar["where"])).any():
                column = next(iter(calendar["where"]))
                if (~matches & rows.get_raw(column).notna() & read_interviews(rows, content).notna()).any():
                    raise InputError(
                        f"{rows.source}, row {rows.frame.index[matches][0]}, column {column}: "
                        f"only some women's dates seem to be in {calendar.get('name', 'another calendar')}. Save each "
                        "survey as a file of its own, or correct these rows."
                    )
                return cls(rows, content, calendar)
        return cls(rows, content)

    @property
    def is_national(self) -> bool:
        """Whether an origin that the user gives is meant for this survey, and so for none in the Gregorian calendar."""
        if self.calendar is None:
            return False
        return not self._origins or any(self._find_origins()) or _is_near(self.rows.origin, self._origins)

    def resolve_origin(self, any_national: bool, notes: list[str], warnings: list[str]) -> RawRows:
        """Choose the origin of the survey's dates, and return the rows with it.

        `any_national` says that some survey of the file is in a national calendar. What was chosen, and any doubt, is
        appended to `notes` and `warnings`.
        """
        given = self.rows.origin
        if self.calendar is None:
            if given and any_national:
                notes.append(ORIGIN_NOT_APPLIED)
                return replace(self.rows, origin=None)
            if given and "where" in (other := self._get_calendar(given)) and self.rows.has_values(list(other["where"])):
                column = next(iter(other["where"]))
                warnings.append(
                    f"{_ORIGIN_FLAG} is that of {other['name']}, and was not applied: {column} says that this survey "
                    f"is of another country. If its dates are in that calendar, correct {column}"
                )
                return replace(self.rows, origin=None)
            return self.rows
        if not self._origins:
            return self.rows
        name, fitting = self.calendar["name"], self._find_origins()
        if given and (not self._get_calendar(given) or _is_near(given, list(filter(None, fitting)) or self._origins)):
            notes.append(f"the dates are counted from {given.origin}, as given, in place of the shift for {name}")
            if not self._is_plausible(given):
                warnings.append(
                    f"counted from {given.origin}, the interviews fall about {self._describe(given)}, which is not "
                    f"plausible for this survey. Check {_ORIGIN_FLAG}, or leave it out"
                )
            return self.rows
        if len(fitting) != 1:
            raise self._build_ambiguity_error()
        if given:
            notes.append(f"{_ORIGIN_FLAG} is for another calendar, and was not applied to this survey")
        if (origin := fitting[0]) is None:
            notes.append(f"the dates seem to have been converted from {name} already, and were not moved")
        else:
            months = _to_month_code(origin)
            notes.append(
                f"the dates are in {name}, and were moved {abs(months)} months {'later' if months > 0 else 'earlier'}, "
                f"so that the interviews fall about {self._describe(origin)}"
            )
        return replace(self.rows, origin=origin)

    @property
    def _origins(self) -> list[Calendar]:
        return _parse_origins(self.calendar or {})

    def _get_calendar(self, origin: Calendar) -> Spec:
        """Find the recipe's calendar whose origin is near this one. It is empty if there is none."""
        return next((each for each in list_calendars(self.content) if _is_near(origin, _parse_origins(each))), {})

    def _find_origins(self) -> list[Calendar | None]:
        """List the origins that make the year of interview plausible. None stands for the dates as they are."""
        assert self.calendar
        is_bare = replace(self.rows, origin=None).is_bare_number(self.content["columns"]["interviewed"])
        are_codes = is_bare and pd.api.types.is_numeric_dtype(read_interviews(self.rows, self.content))
        as_they_are = [] if "suffix" in self.calendar else [None]
        return [each for each in (*as_they_are, *self._origins * are_codes) if self._is_plausible(each)]

    def _find_median(self, origin: Calendar | None) -> float:
        """Compute the median month of the interviews under this origin, as a century-month code."""
        codes = read_interviews(self.rows, self.content)
        months = pd.Series(self.rows.to_months(origin.to_month_codes(codes) if origin else codes)).dropna()
        return months.median() // 1 if len(months) else np.nan

    def _is_plausible(self, origin: Calendar | None) -> bool:
        years = (self.calendar or {}).get("years", {})
        return bool(years.get("min", 1900) <= to_year(self._find_median(origin)) <= years.get("max", date.today().year))

    def _describe(self, origin: Calendar | None) -> str:
        return "no possible month" if np.isnan(middle := self._find_median(origin)) else format_month(middle)

    def _build_ambiguity_error(self) -> InputError:
        assert self.calendar
        own = self._origins[0]
        return InputError(
            f"{self.rows.source}: it is not clear whether the dates are in {self.calendar['name']}. If they are, the "
            f"interviews fall about {self._describe(own)}: give --date-origin {own.origin} (date_origin). If they have "
            f"been converted, the interviews fall about {self._describe(None)}: give --date-origin 1899-12."
        )


def _parse_origins(calendar: Spec) -> list[Calendar]:
    return [Calendar.from_option(origin) for origin in to_list(calendar.get("date_origin", []))]


def _to_month_code(origin: Calendar) -> int:
    return to_month_code(int(origin.origin[:4]), int(origin.origin[5:7]))


def _is_near(origin: Calendar | None, others: list[Calendar]) -> bool:
    if origin is None or origin.unit is not Unit.MONTH:
        return False
    return any(abs(_to_month_code(origin) - _to_month_code(other)) <= _SAME_CALENDAR for other in others)


def _use_suffixed_columns(rows: RawRows, content: Spec, calendar: Spec) -> RawRows | None:
    """Put a calendar's suffixed columns in place of the usual ones, if only they give the survey's dates.

    Return None otherwise.
    """

    def is_filled(name: str) -> bool:
        return bool((rows.get_raw(name).notna() & ~rows.get_raw(name).isin(rows.dates.get("missing", ()))).any())

    specs = [content["columns"]["interviewed"], content["columns"]["born"], *expand_births(content)[:1]]
    needed = [name for spec in specs for name in list_sources(spec)]
    if not is_filled(add_suffix(needed[0], calendar)) or all(map(is_filled, needed)):
        return None
    if absent := [own for name in needed if (own := add_suffix(name, calendar)) not in rows.frame]:
        raise InputError(
            f"{rows.source} dates its interviews in {calendar['name']}, and has no column {' or '.join(absent)}. Add "
            "every date in that calendar."
        )
    names = {name: add_suffix(name, calendar) for name in list_date_sources(content)}
    # A date that was converted must not be moved with the others, so none of the usual columns stays.
    dates = {name: rows.frame[suffixed] for name, suffixed in names.items() if suffixed in rows.frame}
    unknown = {name: codes for name, codes in rows.table.unknown.items() if name not in names}
    unknown |= {name: unknown[suffixed] for name, suffixed in names.items() if suffixed in unknown}
    frame = assign_columns(rows.frame.drop(columns=list(names), errors="ignore"), dates)
    return replace(rows, frame=frame, table=replace(rows.table, unknown=unknown))
