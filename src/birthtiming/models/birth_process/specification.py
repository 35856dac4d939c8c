"""The specification of a birth process, and the layout of its vector of coefficients."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.inference.mle.formulas import INTERCEPT, Formula, Levels
from birthtiming.models.birth_process.duration_forms import DurationForm, restore_form
from birthtiming.models.episodes.calendar_series import Series
from birthtiming.models.episodes.changes import Changes

GESTATION = 9  # Months from a conception to its delivery.
LAG = re.compile(r"bdur([1-9]\d*)")  # The length of an earlier spell, in months / 100.
SHARED = "all"  # The transition under which the mass points are listed.
STAYER, LOADING = "stayer_logit", "loading"
_BY_TRANSITION = ("formulas", "knots", "levels", "terms")


def find_lags(term: str) -> list[int]:
    """List the earlier spells whose lengths (bdur1, bdur2, ...) are factors of this term."""
    return [int(match[1]) for part in term.split(":") if (match := LAG.fullmatch(part))]


@dataclass(frozen=True)
class Model:
    """The specification of a birth process, with what the data added to it: levels, terms and knots.

    The vector of coefficients, `point`, has a block for each transition: covariates, duration terms and the stayers'
    logit. A block is followed by its loading on the frailty, if that is estimated. The mass points and the logits of
    their shares come last. The fields' names are keys of a saved fit.
    """

    formulas: Mapping[int, str]  # By transition.
    powers: Sequence[float] = (0.0,)  # The Box-Cox powers of the duration form.
    stayers: bool = True  # Whether a share at each parity never goes on: a mover-stayer, or cure, model.
    points: int = 1  # The mass points of the frailty distribution. One means no unobserved heterogeneity.
    start_age: int = 13
    pause: int = 0  # Months after a conception before the next spell starts.
    age_clock: bool = False  # Whether duration runs from the starting age in every transition.
    series: Sequence[Series] = ()
    spline_knots: int = 0  # How many knots each transition has, if the duration form has any.
    form_name: str = ""  # Only for a duration form that `powers` and `spline_knots` do not identify.
    changes: Changes | None = None  # Its rows are not saved.
    # Learnt from the data:
    unit_loading: int | None = None  # The transition whose loading is 1, where that is not the first.
    late_covariates: Sequence[str] = ()  # Those that a woman needs only once she reaches a transition that has them.
    # By transition:
    knots: Mapping[int, Sequence[float]] = field(default_factory=dict)  # In months.
    levels: Mapping[int, Levels] = field(default_factory=dict)
    terms: Mapping[int, Sequence[str]] = field(default_factory=dict)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Model":
        """Rebuild a model from its saved form."""
        numbered = {name: {int(key): value for key, value in data.get(name, {}).items()} for name in _BY_TRANSITION}
        series = [Series.from_data(each) for each in data["series"]]
        changes = Changes.from_data(data["changes"]) if "changes" in data else None
        return cls(**{**data, **numbered, "series": series, "changes": changes})

    def to_data(self) -> dict[str, Any]:
        """Convert the model to its saved form, in which the transitions' numbers are text."""
        data = {name: getattr(self, name) for name in self.__dataclass_fields__}
        if not self.form_name:  # Left out, so that such a file is one that every reader of its format opens.
            del data["form_name"]
        if changes := data.pop("changes"):
            data["changes"] = changes.to_data()
        for name in _BY_TRANSITION:
            data[name] = {str(key): value for key, value in data[name].items()}
        return data | {"series": [each.to_data() for each in self.series]}

    def list_variables(self, transition: int | None = None) -> list[str]:
        """List the covariates in one transition's formula, or in all, other than the lengths of earlier spells."""
        texts = self.formulas.values() if transition is None else [self.formulas[transition]]
        names = dict.fromkeys(name for text in texts for name in Formula(text).variables)
        return [name for name in names if not LAG.fullmatch(name)]

    def find_first_use(self, name: str) -> int:
        """Find the first transition whose formula has this covariate."""
        return next(transition for transition in self.formulas if name in self.list_variables(transition))

    def build_matrix(self, transition: int, frame: pd.DataFrame, levels: Levels) -> tuple[np.ndarray, list[str]]:
        """Build one transition's design matrix, and list its terms.

        A term with the length of a spell that has not ended yet is left out, so one formula can serve every transition.
        """
        formula = Formula(self.formulas[transition])
        absent = {name: 0.0 for name in formula.variables if LAG.fullmatch(name) and name not in frame}
        matrix, names = formula.design_matrix(frame.assign(**absent) if absent else frame, levels)
        multiplies_lags = any(len(find_lags(name)) > 1 for name in names)
        if names[0] != INTERCEPT or multiplies_lags or any(map(LAG.fullmatch, formula.categorical)):
            raise InputError(
                f"The formula '{formula.text}' must keep its constant, and may neither multiply two spell lengths "
                "nor make categories of one."
            )
        known = [all(lag < transition for lag in find_lags(name)) for name in names]
        return matrix if all(known) else np.ascontiguousarray(matrix[:, known]), list(compress(names, known))

    @cached_property
    def duration_form(self) -> DurationForm:
        """The form of duration dependence, with no knots placed."""
        return restore_form(tuple(self.powers), self.spline_knots, self.form_name)

    def build_form(self, transition: int) -> DurationForm:
        """Give the duration form with this transition's knots, ready to evaluate."""
        return replace(self.duration_form, knots=tuple(self.knots[transition]) if self.spline_knots else ())

    @cached_property
    def duration_names(self) -> list[str]:
        """The names of each transition's duration terms."""
        return self.duration_form.term_names

    @cached_property
    def deepest_lag(self) -> int:
        """The latest spell whose length is a covariate, or 0."""
        return max((lag for terms in self.terms.values() for term in terms for lag in find_lags(term)), default=0)

    def has_loading(self, transition: int) -> bool:
        """Tell whether the transition's loading on the frailty is estimated. One loading is fixed at 1."""
        return self.points > 1 and transition != (self.unit_loading or next(iter(self.formulas)))

    @cached_property
    def keys(self) -> list[tuple[int | str, str]]:
        """The transition and the term of each coefficient, in order."""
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
        """For each transition, the slice of the coefficients with its covariates, duration terms and stayers."""
        starts = {transition: self.keys.index((transition, INTERCEPT)) for transition in self.formulas}
        return {
            j: slice(start, start + len(self.terms[j]) + len(self.duration_names) + self.stayers)
            for j, start in starts.items()
        }

    def has_entry_at_zero(self, transition: int) -> bool:
        """Tell whether the transition's spells start at duration zero. On the age clock, later ones enter late."""
        return transition == 1 or not self.age_clock

    def locate_covariates(self, transition: int) -> np.ndarray:
        """Find the positions of a transition's covariates among the coefficients."""
        return self.blocks[transition].start + np.arange(len(self.terms[transition]))

    def get_duration_effects(self, transition: int, point: np.ndarray) -> np.ndarray:
        """Select the coefficients of a transition's duration terms."""
        start = self.blocks[transition].start + len(self.terms[transition])
        return point[start : start + len(self.duration_names)]

    def unpack_frailty(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Extract the frailty distribution: its support points, their log shares, and each transition's loading."""
        if self.points == 1:
            return np.zeros(1), np.zeros(1), np.ones(len(self.blocks))
        support, logits = (np.append(0, half) for half in point[-2 * (self.points - 1) :].reshape(2, -1))
        loadings = np.array([point[block.stop] if self.has_loading(j) else 1 for j, block in self.blocks.items()])
        return support, logits - np.logaddexp.reduce(logits), loadings

    def pack_coefficients(
        self, blocks: Sequence[np.ndarray], support: np.ndarray, log_shares: np.ndarray, loadings: np.ndarray
    ) -> np.ndarray:
        """Build the coefficients from their parts, with the support points in order and the lowest moved to zero."""
        order = np.argsort(support)
        point = np.zeros(len(self.keys))
        for (transition, block), values, loading in zip(self.blocks.items(), blocks, loadings, strict=True):
            point[block] = values
            point[block.start] += loading * support.min()
            if self.has_loading(transition):
                point[block.stop] = loading
        point[-2 * (self.points - 1) :] = np.concatenate(
            [each[order[1:]] - each[order[0]] for each in (support, log_shares)]
        )
        return point
