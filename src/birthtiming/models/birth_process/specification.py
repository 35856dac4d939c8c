"""A birth process's specification, and where its coefficients lie."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.inference.mle.formulas import INTERCEPT, Formula, Levels
from birthtiming.models.birth_process.duration_forms import DurationForm, restore_form
from birthtiming.models.birth_process.episodes.calendar_series import Series

GESTATION = 9
LAG = re.compile(r"bdur([1-9]\d*)")  # The length of an earlier spell, in months / 100.
SHARED = "all"  # The transition under which the mass points are listed.
STAYER, LOADING = "stayer_logit", "loading"
_BY_TRANSITION = ("formulas", "knots", "levels", "terms")


def lags_in(term: str) -> list[int]:
    return [int(match[1]) for part in term.split(":") if (match := LAG.fullmatch(part))]


@dataclass(frozen=True)
class Model:
    formulas: Mapping[int, str]  # by transition
    powers: Sequence[float] = (0.0,)
    stayers: bool = True
    points: int = 1
    start_age: int = 13
    pause: int = 0
    age_clock: bool = False
    series: Sequence[Series] = ()
    spline_knots: int = 0  # How many knots each transition has, if the duration form has any.
    form_name: str = ""  # Only for a duration form that `powers` and `spline_knots` do not identify.
    # Learnt from the data:
    unit_loading: int | None = None  # The transition whose loading is 1, where that is not the first.
    late_covariates: Sequence[str] = ()  # Those that a woman needs only once she reaches a transition that has them.
    # By transition:
    knots: Mapping[int, Sequence[float]] = field(default_factory=dict)  # In months.
    levels: Mapping[int, Levels] = field(default_factory=dict)
    terms: Mapping[int, Sequence[str]] = field(default_factory=dict)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Model":
        numbered = {name: {int(key): value for key, value in data.get(name, {}).items()} for name in _BY_TRANSITION}
        return cls(**{**data, **numbered, "series": [Series.of(each) for each in data["series"]]})

    def as_data(self) -> dict[str, Any]:
        data = {name: getattr(self, name) for name in self.__dataclass_fields__}
        if not self.form_name:  # Left out, so that such a file is one that every reader of its format opens.
            del data["form_name"]
        for name in _BY_TRANSITION:
            data[name] = {str(key): value for key, value in data[name].items()}
        return data | {"series": [each.as_data() for each in self.series]}

    def with_points(self, points: int) -> "Model":
        return replace(self, points=points)

    def variables(self, transition: int | None = None) -> list[str]:
        """The names in one transition's formula, or in all, other than lags."""
        texts = self.formulas.values() if transition is None else [self.formulas[transition]]
        return list(
            dict.fromkeys(name for text in texts for name in Formula(text).variables if not LAG.fullmatch(name))
        )

    def first_use(self, name: str) -> int:
        """The first transition whose formula has this covariate."""
        return next(transition for transition in self.formulas if name in self.variables(transition))

    def matrix(self, transition: int, frame: pd.DataFrame, levels: Levels) -> tuple[np.ndarray, list[str]]:
        """A term with the length of a spell that has not ended yet is left out, so one formula can serve all."""
        formula = Formula(self.formulas[transition])
        absent = {name: 0.0 for name in formula.variables if LAG.fullmatch(name) and name not in frame}
        matrix, names = formula.matrix(frame.assign(**absent) if absent else frame, levels)
        if (
            names[0] != INTERCEPT
            or any(len(lags_in(name)) > 1 for name in names)
            or any(map(LAG.fullmatch, formula.categorical))
        ):
            raise InputError(
                f"The formula '{formula.text}' must keep its constant, and may neither multiply two spell lengths "
                "nor make categories of one."
            )
        known = [all(lag < transition for lag in lags_in(name)) for name in names]
        return np.ascontiguousarray(matrix[:, known]) if not all(known) else matrix, [
            name for name, keep in zip(names, known, strict=True) if keep
        ]

    @cached_property
    def duration_form(self) -> DurationForm:
        """The form of duration dependence, with no knots placed."""
        return restore_form(tuple(self.powers), self.spline_knots, self.form_name)

    def build_form(self, transition: int) -> DurationForm:
        """Give the duration form with this transition's knots, ready to evaluate."""
        return replace(self.duration_form, knots=tuple(self.knots[transition]) if self.spline_knots else ())

    @cached_property
    def duration_names(self) -> list[str]:
        return self.duration_form.term_names

    @cached_property
    def deepest_lag(self) -> int:
        """The latest spell whose length is a covariate, or 0."""
        return max((lag for terms in self.terms.values() for term in terms for lag in lags_in(term)), default=0)

    def has_loading(self, transition: int) -> bool:
        """Whether it is estimated."""
        return self.points > 1 and transition != (self.unit_loading or next(iter(self.formulas)))

    @cached_property
    def keys(self) -> list[tuple[int | str, str]]:
        keys: list[tuple[int | str, str]] = []
        for transition in self.formulas:
            names = [*self.terms[transition], *self.duration_names, *[STAYER] * self.stayers]
            keys += [(transition, name) for name in names + [LOADING] * self.has_loading(transition)]
        keys += [
            (SHARED, f"{name}_{point}") for name in ("point", "share_logit") for point in range(2, self.points + 1)
        ]
        if len(set(keys)) < len(keys):
            raise InputError("A covariate has the name of one of the model's own terms. Rename the column.")
        return keys

    @cached_property
    def blocks(self) -> dict[int, slice]:
        """Where each transition's covariates, duration terms and stayers lie."""
        starts = {transition: self.keys.index((transition, INTERCEPT)) for transition in self.formulas}
        return {
            j: slice(start, start + len(self.terms[j]) + len(self.duration_names) + self.stayers)
            for j, start in starts.items()
        }

    def begins_at_zero(self, transition: int) -> bool:
        return transition == 1 or not self.age_clock

    def covariates_at(self, transition: int) -> np.ndarray:
        return self.blocks[transition].start + np.arange(len(self.terms[transition]))

    def duration_coefficients(self, transition: int, point: np.ndarray) -> np.ndarray:
        start = self.blocks[transition].start + len(self.terms[transition])
        return point[start : start + len(self.duration_names)]

    def mixture(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mass points, the logarithms of their shares, and the transitions' loadings."""
        if self.points == 1:
            return np.zeros(1), np.zeros(1), np.ones(len(self.blocks))
        places, logits = (np.append(0, half) for half in point[-2 * (self.points - 1) :].reshape(2, -1))
        loadings = np.array([point[block.stop] if self.has_loading(j) else 1 for j, block in self.blocks.items()])
        return places, logits - np.logaddexp.reduce(logits), loadings

    def with_mixture(
        self, blocks: Sequence[np.ndarray], places: np.ndarray, log_shares: np.ndarray, loadings: np.ndarray
    ) -> np.ndarray:
        """The coefficients for these parts, with the points in order and the lowest moved to zero."""
        order = np.argsort(places)
        point = np.zeros(len(self.keys))
        for (transition, block), values, loading in zip(self.blocks.items(), blocks, loadings, strict=True):
            point[block] = values
            point[block.start] += loading * places.min()
            if self.has_loading(transition):
                point[block.stop] = loading
        point[-2 * (self.points - 1) :] = np.concatenate(
            [each[order[1:]] - each[order[0]] for each in (places, log_shares)]
        )
        return point
