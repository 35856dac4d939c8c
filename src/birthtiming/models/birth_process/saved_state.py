"""What a fitted birth process saves besides its estimates."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from birthtiming.histories.table import BORN_YEAR
from birthtiming.inference.mle.formulas import parse_term
from birthtiming.models.base.protocol import Details, Key
from birthtiming.models.birth_process.specification import LOADING, SHARED, STAYER, Model
from birthtiming.models.episodes.episode_splitting import list_survey_columns


@dataclass(frozen=True)
class HazardTable:
    """One transition's observed and fitted hazards, in conceptions per woman-year, in the intervals between `years`."""

    years: Sequence[float]
    observed: Sequence[float]
    errors: Sequence[float]  # The standard errors of `observed`.
    integral_errors: Sequence[float]  # Those of the observed cumulative hazard, at the end of each interval.
    fitted: Sequence[float]


@dataclass(frozen=True)
class ProcessDetails(Details):
    """The specification of a fitted birth process, and the summaries of its women that its notes and plot need."""

    model: Model
    women: Mapping[int, int]  # The size of the risk set, by transition.
    tried: Sequence[float]  # The log likelihood with 1, 2, ... mass points.
    mean_rows: Mapping[int, Sequence[float]]  # The covariates' means as the spells end, by transition.
    all_formulas: Mapping[int, str]  # Of every transition, where this one was fitted alone: they chose its women.
    by_duration: Mapping[int, HazardTable]  # Formats 1 and 2 have none.

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        numbered = {
            name: {int(key): value for key, value in data[name].items()}
            for name in ("women", "mean_rows", "all_formulas")
        }
        by_duration = {int(key): HazardTable(**value) for key, value in data.get("by_duration", {}).items()}
        return cls(Model.from_data(data["model"]), tried=data["tried"], by_duration=by_duration, **numbered)

    def to_data(self) -> dict[str, Any]:
        return super().to_data() | {"model": self.model.to_data()}

    @property
    def whole_model(self) -> Model:
        """The model with the formulas of every transition, even if this one was fitted alone."""
        return replace(self.model, formulas=self.all_formulas)

    @property
    def covariates(self) -> list[str]:
        return list_survey_columns(self.whole_model)

    @property
    def form(self) -> Hashable:
        return tuple(self.model.formulas), self.model.start_age, self.model.pause, self.model.age_clock

    def identify_coefficient(self, key: Key) -> Hashable:
        transition, name = key
        return (key, self.model.build_form(transition).knots) if name in self.model.duration_form.extra_names else key

    def find_formula_term(self, key: Key) -> str | None:
        transition, name = key
        return parse_term(name) if name in self.model.terms.get(transition, ()) else None

    def suggest_remedy(self, test: str) -> str:
        if self.model.spline_knots and (self.model.deepest_lag or max(self.all_formulas) == 1):
            return "Look at --plot. Try more --knots, further covariates, or --by"
        lags = [f"bdur{number}" for number in range(1, min(max(self.all_formulas), 3))]
        return f"Try --duration spline --no-stayers --covariates '{' + '.join([*lags, BORN_YEAR])}'"

    def has_regular_null(self, key: Key) -> bool:
        return key[0] != SHARED and key[1] not in (STAYER, LOADING)


DETAILS = ProcessDetails
