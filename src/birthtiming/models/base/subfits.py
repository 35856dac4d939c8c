"""Subfits: the single fits within a fit by groups or birth orders, each paired with its women."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.flags import Reason
from birthtiming.histories.table import Histories
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.estimates.covariance_blocks import CovarianceBlock
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import avoid_clash, prepend_columns
from birthtiming.inference.estimates.metadata import Metadata
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.inference.variance.replicates import REPLICATE_WEIGHTS
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.prepare import Surveys, prepare_surveys, split_groups
from birthtiming.models.base.protocol import load_postestimation, load_predict

# The reasons for a flag that still leave a fit at a regular maximum.
_AT_A_MAXIMUM = {
    Reason.FEW_PSUS,
    Reason.BOOTSTRAP_FAILED,
    Reason.DOUBTFUL_REPLICATES,
    Reason.BIASED_SAMPLE,
    Reason.PARTIAL,
}


@dataclass(frozen=True, eq=False)
class Subfit:
    """A single fit with its labels and, if the caller gave the histories, its women."""

    fit: Record
    group: Mapping[str, Any]  # The values of the columns that it was fitted by.
    within: Mapping[str, Any]  # What else tells it from its group's other parts, such as the birth order.
    women: Histories | None

    @property
    def histories(self) -> Histories:
        """Its women, for code that runs only when they were given."""
        assert self.women is not None
        return self.women

    @property
    def name(self) -> str:
        """Its group in words, such as "race black". It is empty if there are no groups."""
        return ", ".join(f"{name} {to_text(value)}" for name, value in self.group.items())

    @cached_property
    def influence(self) -> InfluenceFunction:
        """The influence function of its estimates. It raises if the women are not those that were fitted.

        It is computed on demand and never saved: for a life table of a million women it would take gigabytes.
        """
        fit = self.fit
        influence = load_postestimation(fit.model).compute_influence(fit, self.histories)
        design = influence.design
        if design.n_women != fit.n or not np.isclose(design.total_weight, fit.population, rtol=1e-6):
            raise make_mismatch_error(
                self.histories, f"it has {design.n_women:,} women for it, and the fit had {fit.n:,}"
            )
        replicated = design.replicates or fit.variance_method.endswith(REPLICATE_WEIGHTS)
        if replicated and design.variance_method != fit.variance_method:
            raise make_mismatch_error(self.histories, "the two were not read with the same replicate weights")
        if (design.degrees_of_freedom if design.units else None) != fit.design_df:
            raise make_mismatch_error(self.histories, "it has other weights, strata or PSUs")
        # The influence function sums to zero at the estimate, but only over the women who gave that estimate.
        drift = np.abs(influence.sum_by_group(np.zeros(fit.n, dtype=np.intp), 1)[0])
        if fit.reasons <= _AT_A_MAXIMUM and (drift > 0.25 * np.sqrt(np.abs(np.diag(fit.simple_variance))) + 1e-9).any():
            raise make_mismatch_error(self.histories, "its dates or covariates give other estimates")
        return influence

    @cached_property
    def coefficients(self) -> Estimates:
        """Its own estimates, with their covariance, flags and the model's scales."""
        fit = self.fit
        # A lambda would not pickle.
        find_influence = None if self.women is None else partial(getattr, self, "influence")
        source = CovarianceBlock(fit.variance, fit.simple_variance, find_influence)
        has_error = ~np.isnan(fit.std_errors)
        has_error[list(fit.held)] = True  # A fixed coefficient is exact, so a function of it keeps its standard error.
        traits = replace(Metadata.from_scalars(len(fit.keys), fit.test_df, fit.shared_flags), has_error=has_error)
        traits = traits.add_row_flags(fit.marks) if fit.marks else traits
        if fit.ages_seen:
            traits = replace(traits, ages_seen=np.array([ages or (np.nan, np.nan) for ages in fit.ages_seen], float))
        labels = pd.DataFrame(list(fit.keys), columns=list(fit.key_names))
        return load_predict(fit.model).label_coefficients(fit, Estimates.from_block(labels, fit.values, source, traits))

    def predict(self, data: Any, options: Mapping[str, Any]) -> Estimates:
        """Call the model's prediction, after checking that it takes these options."""
        predict = load_predict(self.fit.model).predict
        known = list(inspect.signature(predict).parameters)[3:]
        if strays := [name for name in options if name not in known]:
            raise InputError(f"This model's predict takes no '{strays[0]}'. {suggest(strays[0], known)}")
        return predict(self.fit, self.coefficients, data, **options)


def make_mismatch_error(histories: Histories, reason: str) -> InputError:
    """Build the error for histories that the fit was not made from. `reason` is a clause that says how we know."""
    return InputError(
        f"{histories.name} is not what this fit was made from: {reason}. Pass its own histories, or fit again."
    )


def list_subfits(fit: Record, surveys: Surveys | None = None, every_group: bool = True) -> list[Subfit]:
    """List a fit's subfits, with their women from `surveys`, backdated, pooled and grouped as they were for the fit.

    With `every_group` False, the women may be any: a group that they lack is skipped, and a fit that was taken out of
    a fit by groups gets them all.
    """
    fit.require_estimates()
    women = None
    if surveys is not None:
        first = fit.list_leaves()[0][1].details
        assert first is not None
        domain = fit.domain if every_group else {}
        women = prepare_surveys(
            surveys, fit.as_of, [*first.covariates, *domain, *_list_grouping(fit)], fit.keep_weights
        )
        for column, key in domain.items():
            women = _select_group(women, column, key)
    return list(_walk_subfits(fit, {}, {}, women, every_group))


def list_checked_subfits(fit: Record, surveys: Surveys | None) -> list[Subfit]:
    """List the subfits as `list_subfits` does, and check at once that the histories are the fit's own."""
    parts = list_subfits(fit, surveys)
    if surveys is not None:
        for part in parts:
            part.influence  # noqa: B018
    return parts


def _select_group(women: Histories, column: str, key: Any) -> Histories:
    for value, group in split_groups(women, column):
        if to_text(value) == to_text(key):
            return group
    raise make_mismatch_error(women, f"nobody has the {column} {to_text(key)}")


def _list_grouping(fit: Record) -> list[str]:
    return [] if fit.group_column is None else [fit.group_column, *_list_grouping(next(iter(fit.parts.values())))]


def _walk_subfits(
    fit: Record, group: dict[str, Any], within: dict[str, Any], women: Histories | None, every_group: bool
) -> Iterator[Subfit]:
    if not fit.parts:
        yield Subfit(fit, group, within, women)
    elif fit.group_column is None:
        for key, part in fit.parts.items():
            yield from _walk_subfits(part, group, within | {str(fit.by): key}, women, every_group)
    else:
        found = {} if women is None else {to_text(key): each for key, each in split_groups(women, fit.group_column)}
        for key, part in fit.parts.items():
            if women is None or to_text(key) in found:
                yield from _walk_subfits(part, group | {str(fit.by): key}, within, found.get(to_text(key)), every_group)
            elif every_group:
                raise make_mismatch_error(women, f"nobody has the {fit.group_column} {to_text(key)}")


def stack_frames(parts: Sequence[Subfit], frame_of: Callable[[Subfit], pd.DataFrame]) -> pd.DataFrame:
    """Concatenate a data frame for each subfit, with its labels in front."""
    frames = []
    for part in parts:
        frame = frame_of(part)
        own = {name: value for name, value in part.within.items() if name not in frame}
        labels = {avoid_clash(name, frame.columns): value for name, value in part.group.items()} | own
        frames.append(prepend_columns(frame, labels))
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def stack_estimates(parts: Sequence[Subfit], estimates_of: Callable[[Subfit], Estimates]) -> Estimates:
    """Join the estimates of each subfit, labelled by group, with their joint covariance."""
    if len(parts) > 1 and parts[0].women is None:
        raise InputError("The parts of this fit share women or PSUs. For their joint covariance, pass its histories.")
    each = []
    for part in parts:
        estimates = estimates_of(part)
        labels = {avoid_clash(name, estimates.labels.columns): value for name, value in part.group.items()}
        each.append(estimates.prefix_flags(part.name).add_labels(**labels))
    return Estimates.stack(each, same_survey=True)
