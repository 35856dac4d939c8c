"""What estimates vary with: a fit's coefficients, or means over some women."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from birthtiming.errors import InputError
from birthtiming.inference.estimates.joint import joint_covariance, one_table, shared_women
from birthtiming.inference.variance.linearisation import Design, Influence


@dataclass(frozen=True, eq=False)
class Source:
    covariance: np.ndarray  # NaN for a coefficient that ran to its limit, where predictions hold it.
    simple: np.ndarray  # Under simple random sampling.
    find_influence: Callable[[], Influence] | None = None  # Called only when a joint covariance needs it.

    @cached_property
    def influence(self) -> Influence:
        if self.find_influence is None:
            raise InputError(
                "Estimates of several fits need their women, who may share PSUs. Pass the histories when you ask for "
                "the estimates, or stack them with same_survey=False."
            )
        return self.find_influence()


@dataclass(frozen=True, eq=False)
class Sources:
    """Sources side by side. Those with the same number in `surveys` are of one survey, and may be dependent."""

    each: tuple[Source, ...]
    surveys: tuple[int, ...]

    @cached_property
    def blocks(self) -> list[np.ndarray]:
        sizes = [len(source.covariance) for source in self.each]
        return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])

    @property
    def size(self) -> int:
        return sum(map(len, self.blocks))

    @cached_property
    def simple(self) -> np.ndarray:
        return self._side_by_side([source.simple for source in self.each])

    @cached_property
    def covariance(self) -> np.ndarray:
        """A source alone keeps its own. Dependent ones are linearised, so that all their covariances fit together."""
        covariance = self._side_by_side([source.covariance for source in self.each])
        for survey in set(self.surveys):
            members = [at for at, number in enumerate(self.surveys) if number == survey]
            if len(members) > 1 and _dependent(influences := [self.each[at].influence for at in members]):
                joined = np.concatenate([self.blocks[at] for at in members])
                covariance[np.ix_(joined, joined)] = np.nan_to_num(joint_covariance(influences))
        return covariance

    def _side_by_side(self, matrices: Sequence[np.ndarray]) -> np.ndarray:
        if len(matrices) == 1:
            return np.nan_to_num(matrices[0])
        whole = np.zeros((self.size, self.size))
        for block, matrix in zip(self.blocks, matrices, strict=True):
            if len(block):
                whole[block[0] : block[-1] + 1, block[0] : block[-1] + 1] = np.nan_to_num(matrix)
        return whole

    @classmethod
    def joined(cls, parts: Sequence["Sources"], same_survey: bool | None) -> "Sources":
        """Each source once. With `same_survey` None, parts are of one survey if they were cut from one table."""
        surveys: dict[Source, int] = {}
        for part in parts:
            for number in dict.fromkeys(part.surveys):
                own = [source for source, each in zip(part.each, part.surveys, strict=True) if each == number]
                known = [surveys[source] for source in own if source in surveys]
                # The surveys that this part holds apart stay apart.
                apart = {surveys[source] for source in part.each if source in surveys}
                others = [other for other in surveys if surveys[other] not in apart]
                known = known or [surveys[other] for other in _of_its_survey(own[0], others, same_survey)]
                surveys = dict.fromkeys(own, known[0] if known else len(surveys)) | surveys
        ordered = list(dict.fromkeys(source for part in parts for source in part.each))
        return cls(tuple(ordered), tuple(surveys[source] for source in ordered))

    def positions_in(self, whole: "Sources") -> np.ndarray:
        return np.concatenate([whole.blocks[whole.each.index(source)] for source in self.each])


def _of_its_survey(source: Source, others: list[Source], said: bool | None) -> list[Source]:
    if said is False or not others:
        return []
    design = source.influence.design
    if any(_pooled_apart(design, other.influence.design, bool(said)) for other in others):
        raise InputError(
            "These estimates come from surveys that were pooled in different ways, so their PSUs and weights cannot be "
            "matched. Make them all from one list of surveys: by='source_survey' gives a fit for each."
        )
    if said:
        return others
    if alike := [other for other in others if one_table(design, other.influence.design)]:
        return alike
    if any(_may_overlap(design, other.influence.design) for other in others):
        raise InputError(
            "These estimates come from tables that were read apart, so their PSUs and ids may or may not be the same. "
            "Stack them with same_survey=True or False."
        )
    return []


def _pooled_apart(one: Design, other: Design, of_one_survey: bool) -> bool:
    """Whether they share a survey, whose strata and PSUs a pool has renamed."""
    ours, theirs = (each.histories.pooled_from or (each.histories.survey,) for each in (one, other))
    is_a_pool = max(len(ours), len(theirs)) > 1
    return is_a_pool and ours != theirs and (of_one_survey or bool(set(ours) & set(theirs) - {None}))


def _may_overlap(one: Design, other: Design) -> bool:
    return (one.psu is not None and other.psu is not None) or len(shared_women(one, other)[0]) > 0


def _dependent(influences: Sequence[Influence]) -> bool:
    designs = [influence.design for influence in influences]
    has_design = any(design.units is not None for design in designs)
    return has_design or any(len(shared_women(*pair)[0]) for pair in combinations(designs, 2))
