"""Episode splitting: cutting each spell wherever a time-varying covariate changes.

A value holds through its whole calendar month, and an event lies in the middle of its month.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.dates.month_codes import to_year
from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.parse_cells import assign_columns
from birthtiming.inference.mle.formulas import find_distinct_rows, select_covariates
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.models.episodes.changes import Changes
from birthtiming.models.episodes.timelines import Timelines

IN_UNION, CURRENT_AGE, CALENDAR = "in_union", "current_age", "years_since_1970"
_NEVER = 10**6  # The month of an event that does not happen.


class HazardModel(Protocol):
    """What a model of spells must say about its covariates."""

    @property
    def series(self) -> Sequence[Series]: ...

    @property
    def changes(self) -> Changes | None: ...

    def list_variables(self) -> list[str]: ...


@dataclass(frozen=True)
class Episodes:
    """Spells that are split into episodes, within each of which the covariates are constant."""

    offsets: np.ndarray  # (spells + 1,): spell k has the episodes offsets[k]:offsets[k + 1].
    spell: np.ndarray  # By episode: the spell that it belongs to.
    first_month: np.ndarray  # By episode, as century-month codes. Both months belong to it.
    last_month: np.ndarray
    row: np.ndarray  # By episode: its row of `frame`.
    frame: pd.DataFrame  # The distinct rows of covariates.


def list_survey_columns(model: HazardModel) -> list[str]:
    """List the covariates that must come from the survey: those that no other table, nor the model, supplies."""
    return [name for name in model.list_variables() if name.lower() not in _list_supplied(model)]


def _list_supplied(model: HazardModel) -> list[str]:
    own = model.changes.variables if model.changes else []
    return [name for series in model.series for name in series.variables] + [*own, IN_UNION, CURRENT_AGE, CALENDAR]


def list_changing(model: HazardModel) -> list[str]:
    """List the covariates that the model takes from its table of changes, in lower case."""
    names = {name.lower() for name in model.list_variables()}
    return [name for name in (model.changes.variables if model.changes else ()) if name in names]


class Covariates:
    """The fixed and time-varying covariates of a sample's women.

    A woman who lacks a fixed covariate is left out of the sample, unless it is one of `may_lack`.
    """

    def __init__(self, sample: Sample, model: HazardModel, may_lack: Container[str] = ()) -> None:
        self.sample = sample
        self.histories = histories = sample.histories
        names, sources = model.list_variables(), _list_supplied(model)
        changing = list_changing(model)
        for name in names:
            if sources.count(name.lower()) > 1 and name.lower() in changing:
                raise InputError(f"'{name}' is in the changes, and in a series or the built-in covariates. Rename one.")
            if sources.count(name.lower()) + (name.lower() in histories.columns.difference(changing)) > 1:
                raise InputError(
                    f"'{name}' is in more than one of the survey, the series and the built-in covariates. Rename one."
                )
        if IN_UNION in map(str.lower, names) and not histories.has_data("married"):
            raise InputError(
                f"{histories.name} has no dates in a column 'married', which {IN_UNION} needs. Remove it from the "
                "formula."
            )
        if IN_UNION in map(str.lower, names):
            sample.require_marriages(IN_UNION)
        self.series = model.series
        self.fixed = select_covariates(sample, list_survey_columns(model), may_lack)
        self.timelines = Timelines(sample, model.changes, changing) if model.changes and changing else None

    def has_time_varying(self, names: list[str]) -> bool:
        """Tell whether any of these covariates varies with time."""
        return any(name not in self.fixed for name in names)

    def get_months(self, column: str, women: np.ndarray) -> np.ndarray:
        """Get these women's dates as century-month codes, with a month far in the future for a missing date."""
        return np.nan_to_num(self.histories.numbers(column)[women], nan=_NEVER).astype(np.intp)

    def split_episodes(
        self, names: list[str], women: np.ndarray, first: np.ndarray, last: np.ndarray, extra: Mapping[str, np.ndarray]
    ) -> Episodes:
        """Split spells into episodes wherever one of the covariates `names` changes.

        Spell k is of woman `women[k]`, from month `first[k]` to `last[k]`. `extra` holds further covariates, by spell.
        """
        fixed = {name: self.fixed[name].iloc[women].reset_index(drop=True) for name in names if name in self.fixed}
        frame = pd.DataFrame(fixed | dict(extra), index=pd.RangeIndex(len(women)))
        pattern, example = find_distinct_rows([*fixed.values(), *extra.values()], len(women))
        spell = np.arange(len(women))
        if not self.has_time_varying(names):
            return Episodes(np.arange(len(women) + 1), spell, first, last, pattern, frame.take(example))

        lower = {name.lower(): name for name in names}
        series = [each for each in self.series if lower.keys() & set(each.variables)]
        born, married, ended = (self.get_months(name, women) for name in ("born", "married", "marriage_ended"))
        cuts = [(married, 2 * _NEVER), (ended + 1, 2 * _NEVER)] * (IN_UNION in lower)
        if periods := [each.period for each in series] + [12] * (CALENDAR in lower):
            cuts.append((np.ones_like(born), min(periods)))
        if CURRENT_AGE in lower or any(each.by_age for each in series):
            cuts.append((born, 12))
        for origin, step in cuts:
            spell, first, last = split_at(spell, first, last, origin[spell], step)
        own = [name for name in lower if self.timelines and name in self.timelines.values]
        if self.timelines and own:
            spell, first, last = self.timelines.split(women, spell, first, last)

        age = (first - born[spell]) // 12
        built_in = {
            IN_UNION: lambda: (first >= married[spell]) & (first <= ended[spell]),
            CURRENT_AGE: lambda: age,
            CALENDAR: lambda: to_year(first) - 1970,
        }
        time_varying = {lower[name]: value() for name, value in built_in.items() if name in lower}
        found = [each.find_rows(first, age, [name for name in each.variables if name in lower]) for each in series]
        states = [self.timelines.find_rows(women[spell], first, own)] if self.timelines and own else []
        row, example = find_distinct_rows([pattern[spell], *time_varying.values(), *found, *states], len(spell))
        frame = frame.take(spell[example])
        frame = frame.assign(**{name: values[example].astype(float) for name, values in time_varying.items()})
        for each, rows in zip(series, found, strict=True):
            frame = assign_columns(
                frame, {lower[name]: each.columns[name][rows[example]] for name in each.variables if name in lower}
            )
        if self.timelines and own:
            values = self.timelines.values.take(states[0][example])
            frame = assign_columns(frame, {lower[name]: values[name].array for name in own})
        return Episodes(np.searchsorted(spell, np.arange(len(women) + 1)), spell, first, last, row, frame)


def split_at(
    spell: np.ndarray, first: np.ndarray, last: np.ndarray, origin: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Start a new episode at every month `origin` + k `step`."""
    opening = (first - origin) // step
    counts = (last - origin) // step - opening + 1
    parent = np.repeat(np.arange(len(spell)), counts)
    begins = (origin + step * (opening - np.cumsum(counts) + counts))[parent] + step * np.arange(len(parent))
    return spell[parent], np.maximum(first[parent], begins), np.minimum(last[parent], begins + step - 1)
