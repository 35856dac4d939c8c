"""The spells between conceptions: each transition's risk set, exposure and right censoring."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birthtiming.histories.sample import SHARE_TO_WARN, Sample
from birthtiming.histories.table import Histories, find_deliveries
from birthtiming.inference.mle.formulas import Formula, find_distinct_rows
from birthtiming.inference.variance.linearisation import Design
from birthtiming.models.birth_process.duration_forms import DurationForm
from birthtiming.models.birth_process.specification import GESTATION, LAG, Model
from birthtiming.models.episodes.episode_splitting import Covariates, list_changing, list_survey_columns

_CHANCE_GAP = 0.05  # Two shares of women who lack a covariate may differ this much by chance.


@dataclass(frozen=True, eq=False)
class ProcessSample:
    """The women whom the process can describe, with their conceptions. The arrays follow the rows of the design."""

    sample: Sample
    design: Design
    covariates: Covariates
    conceptions: np.ndarray  # (women, transitions from the first): century-month codes, NaN where there is none.
    starts: np.ndarray  # Of the same shape: the month in which each spell starts.
    observed_until: np.ndarray  # The month of right censoring, nine months before the interview.
    last_transition: np.ndarray  # A woman is followed no further than she has the covariates for.

    @classmethod
    def from_histories(cls, histories: Histories, model: Model) -> "ProcessSample":
        """Date each woman's conceptions and spells.

        She is left out if she conceived by the start of a spell (for the first, her birthday of the starting age), or
        if she is not observed past that birthday.
        """
        sample, count = Sample(histories), max(model.formulas)
        sample.require_intervals("the birth process")
        sample.require_all_women("the birth process")
        sample.require_first_deliveries(count)
        covariates = Covariates(sample, model, may_lack=model.late_covariates)
        conceptions = find_deliveries(histories.births, count) - GESTATION
        starts = np.column_stack([histories.numbers("born") + 12 * model.start_age, conceptions[:, :-1] + model.pause])
        early = np.count_nonzero(sample.keep & (conceptions[:, 0] <= starts[:, 0]))
        if early > SHARE_TO_WARN * np.count_nonzero(sample.keep):
            sample.warnings.append(
                f"{early:,} of the women conceived by age {model.start_age:g}, when the process starts. The fit leaves "
                "them out, so it predicts too few births for all women. To keep them, give a lower --start-age"
            )
        sample.leave_out(np.asarray((conceptions <= starts).any(axis=1)), "a completed spell of no positive length")
        until = histories.numbers("interviewed") - GESTATION
        sample.leave_out(until <= starts[:, 0], "not observed past the starting age")
        rows = sample.select_rows()
        kept = rows if len(rows) < len(histories) else slice(None)
        last = np.full(len(histories), count)
        for name in model.late_covariates:
            first_use, lacking = model.find_first_use(name), covariates.fixed[name].isna().to_numpy()
            last[lacking] = np.minimum(last[lacking], first_use - 1)
            if stopped := np.count_nonzero(lacking & sample.keep & ~np.isnan(conceptions[:, first_use - 2])):
                sample.warnings.append(
                    f"{stopped:,} women who reached transition {first_use} have no {name}. They are followed only to "
                    f"transition {first_use - 1}, so later estimates leave them out. Give them a value to include them"
                )
        design = Design.from_histories(histories, rows)
        return cls(sample, design, covariates, conceptions[kept], starts[kept], until[kept], last[kept])


def find_late_covariates(histories: Histories, model: Model) -> list[str]:
    """Find the covariates of a later transition that women lack for not having reached it, as age at first birth.

    Leaving those women out of the earlier transitions would select on the outcome.
    """
    late = []
    for name in list_survey_columns(model):
        lacking, first_use = histories.get_column(name, "the formula").isna().to_numpy(), model.find_first_use(name)
        if first_use > 1 and lacking.any():
            reached = ~np.isnan(find_deliveries(histories.births, first_use - 1)[:, -1])
            if reached.any() and not reached.all() and lacking[~reached].mean() > lacking[reached].mean() + _CHANCE_GAP:
                late.append(name)
    return late


@dataclass(frozen=True, eq=False)
class Spells:
    """One transition's spells and their episodes, as the kernel takes them. Spells that are alike are stored once."""

    woman: np.ndarray  # The risk set: each woman's position in the design.
    spell: np.ndarray  # For each of those women, the stored spell that is hers.
    matrix: np.ndarray  # (distinct rows of covariates, terms)
    offsets: np.ndarray  # (spells + 1,): spell k has the episodes offsets[k]:offsets[k + 1].
    row: np.ndarray  # By episode: its row of `matrix`.
    start: np.ndarray  # By episode, in half-months of duration. On the age clock, a later spell is left truncated.
    end: np.ndarray
    closed: np.ndarray  # By spell: 1 if it ends in a conception, and 0 if it is right censored.
    changing: pd.DataFrame | None = None  # By row of `matrix`: the covariates that a table of changes gave.

    def select_women(self, kept: np.ndarray) -> "Spells":
        """Select the spells of the women at risk whom `kept` marks."""
        chosen, spell = np.unique(self.spell[kept], return_inverse=True)
        counts = np.diff(self.offsets)[chosen]
        offsets = np.append(0, np.cumsum(counts))
        indices = np.repeat(self.offsets[chosen] - offsets[:-1], counts) + np.arange(offsets[-1])
        rows, row = np.unique(self.row[indices], return_inverse=True)
        episodes = offsets, row, self.start[indices], self.end[indices]
        return Spells(self.woman[kept], spell, self.matrix[rows], *episodes, self.closed[chosen])

    @property
    def episodes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The arrays that describe the episodes, in the order in which the kernel takes them."""
        return self.offsets, self.row, self.start, self.end

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each stored spell starts and ends, in half-months."""
        return self.start[self.offsets[:-1]], self.end[self.offsets[1:] - 1]

    @property
    def exit_row(self) -> np.ndarray:
        """For each woman at risk, her row of the matrix as her spell ends."""
        return self.row[self.offsets[1:] - 1][self.spell]

    def mark_rows(self, women: np.ndarray) -> np.ndarray:
        """Mark the rows of the matrix that these women have. `women` is a mask over all the women of the design."""
        theirs = np.bincount(self.spell, women[self.woman], len(self.closed)) > 0
        return np.bincount(self.row, np.repeat(theirs, np.diff(self.offsets)), len(self.matrix)) > 0

    def average_at_exit(self, weight: np.ndarray) -> np.ndarray:
        """Compute the weighted mean of the covariates as the spells end."""
        her_weight = weight[self.woman]
        return np.bincount(self.exit_row, her_weight, len(self.matrix)) @ self.matrix / her_weight.sum()

    def average_over_exposure(self, weight: np.ndarray) -> np.ndarray:
        """Compute the mean of the covariates over all the months at risk, which weights them by exposure."""
        by_spell = np.bincount(self.spell, weight[self.woman], len(self.closed))
        months = np.repeat(by_spell, np.diff(self.offsets)) * (self.end - self.start)
        return np.bincount(self.row, months, len(self.matrix)) @ self.matrix / months.sum()


def build_spells(lives: ProcessSample, model: Model) -> tuple[dict[int, Spells], Model]:
    """Build each transition's spells, and complete the model with the levels, terms and knots that the data give."""
    spells, levels, knots, terms = {}, dict(model.levels), dict(model.knots), {}
    for transition, text in model.formulas.items():
        conception, began = lives.conceptions[:, transition - 1], lives.starts[:, transition - 1]
        ended = np.fmin(conception, lives.observed_until)
        # An open spell of no length is dropped, but not its woman.
        woman = np.flatnonzero((ended > began) & (lives.last_transition >= transition))
        closed = ~np.isnan(conception[woman])
        if not closed.any():
            raise lives.sample.make_error(
                f"no woman has a conception in transition {transition}", "Choose a wider group, or fewer --transitions"
            )
        began, ended = began[woman].astype(np.intp), ended[woman].astype(np.intp)
        formula = Formula(text)
        lags = {
            name: (lives.conceptions[woman, int(match[1]) - 1] - lives.starts[woman, int(match[1]) - 1]) / 100
            for name in formula.variables
            if (match := LAG.fullmatch(name)) and int(match[1]) < transition
        }
        episodes = lives.covariates.split_episodes(
            model.list_variables(transition), lives.design.rows[woman], began, ended, lags
        )
        if transition not in levels:
            levels[transition] = formula.find_levels(
                episodes.frame.drop(columns=list(lags)), lives.sample.histories.labels
            )
        matrix, terms[transition] = model.build_matrix(transition, episodes.frame, levels[transition])

        origin = lives.starts[woman, 0].astype(np.intp) if model.age_clock else began
        if model.spline_knots and transition not in knots:
            knots[transition] = _place_knots(lives.sample, (ended - origin)[closed], model.duration_form, transition)
        spell = episodes.spell if len(episodes.spell) > len(woman) else slice(None)
        start = np.maximum(2 * episodes.first_month - 1, 2 * began[spell]) - 2 * origin[spell]
        end = np.minimum(2 * episodes.last_month + 1, 2 * ended[spell]) - 2 * origin[spell]
        made = Spells(
            woman, np.arange(len(woman)), matrix, episodes.offsets, episodes.row, start, end, closed.astype(np.uint8)
        )
        made = _collapse(made) if len(start) == len(woman) and 4 * len(matrix) < len(woman) else made
        changing = [name for name in episodes.frame.columns if name.lower() in list_changing(model)]
        spells[transition] = replace(made, changing=episodes.frame[changing]) if changing else made
    return spells, replace(model, levels=levels, knots=knots, terms=terms)


def _place_knots(sample: Sample, months: np.ndarray, form: DurationForm, transition: int) -> list[float]:
    knots = form.place_knots(months)
    if np.diff(knots).min() < 1:
        raise sample.make_error(
            f"the closed spells of transition {transition} are too few, or too much alike, for {form.knot_count} knots",
            "Use fewer --knots or --transitions, or another --duration",
        )
    return knots


def _collapse(spells: Spells) -> Spells:
    """Store identical spells once. Each must have a single episode."""
    columns = (spells.row, spells.start, spells.end, spells.closed)
    spell, example = find_distinct_rows(columns, len(spells.woman))
    distinct_columns = (column[example] for column in columns)
    return Spells(spells.woman, spell, spells.matrix, np.arange(len(example) + 1), *distinct_columns)
