"""The joint covariance of estimates from several fits, which may share women, PSUs or strata.

Each fit, or set of means, is a block on the diagonal. Blocks from different surveys are independent. The covariances
between blocks of one survey come from their influence functions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.histories.replicate_weights import ReplicateDesign
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction, psu_covariance, stratum_df_factor


@dataclass(frozen=True, eq=False)
class CovarianceBlock:
    """The covariance of one fit's k coefficients, or of k means or totals. Blocks are compared by identity."""

    covariance: np.ndarray  # (k, k). NaN for a coefficient that diverged, which predictions then hold fixed.
    srs_covariance: np.ndarray  # (k, k), under simple random sampling.
    find_influence: Callable[[], InfluenceFunction] | None = None  # Called only when a joint covariance needs it.

    @cached_property
    def influence(self) -> InfluenceFunction:
        """The block's influence function, which only exists if its histories were given."""
        if self.find_influence is None:
            raise InputError(
                "The joint covariance of several fits needs their histories, since their women may share PSUs. Pass "
                "the histories when you ask for the estimates, or stack them with same_survey=False."
            )
        return self.find_influence()


@dataclass(frozen=True, eq=False)
class BlockCovariance:
    """The joint covariance of several blocks. Those with the same number in `surveys` may be dependent."""

    members: tuple[CovarianceBlock, ...]
    surveys: tuple[int, ...]

    @cached_property
    def positions(self) -> list[np.ndarray]:
        """For each block, the positions of its coefficients in the joint matrix."""
        sizes = [len(block.covariance) for block in self.members]
        return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])

    @property
    def size(self) -> int:
        return sum(map(len, self.positions))

    @cached_property
    def srs_covariance(self) -> np.ndarray:
        """The covariance under simple random sampling, with zeros between blocks."""
        return self._block_diagonal([block.srs_covariance for block in self.members])

    @cached_property
    def covariance(self) -> np.ndarray:
        """The joint covariance, of shape (size, size), with zeros in place of NaN.

        An independent block keeps its own covariance. Dependent blocks are all linearised, even if they were
        bootstrapped, so that their variances and covariances are consistent.
        """
        covariance = self._block_diagonal([block.covariance for block in self.members])
        for survey in set(self.surveys):
            members = [at for at, number in enumerate(self.surveys) if number == survey]
            if len(members) > 1 and _is_dependent(influences := [self.members[at].influence for at in members]):
                joined = np.concatenate([self.positions[at] for at in members])
                covariance[np.ix_(joined, joined)] = np.nan_to_num(joint_covariance(influences))
        return covariance

    def _block_diagonal(self, matrices: Sequence[np.ndarray]) -> np.ndarray:
        if len(matrices) == 1:
            return np.nan_to_num(matrices[0])
        whole = np.zeros((self.size, self.size))
        for block, matrix in zip(self.positions, matrices, strict=True):
            if len(block):
                whole[block[0] : block[-1] + 1, block[0] : block[-1] + 1] = np.nan_to_num(matrix)
        return whole

    @classmethod
    def concatenate(cls, parts: Sequence["BlockCovariance"], same_survey: bool | None) -> "BlockCovariance":
        """Join the blocks of several parts, keeping each block once, and decide which are of one survey.

        With `same_survey` None, blocks are of one survey if their women were taken from the same history table.
        """
        surveys: dict[CovarianceBlock, int] = {}
        for part in parts:
            for number in dict.fromkeys(part.surveys):
                own = [block for block, each in zip(part.members, part.surveys, strict=True) if each == number]
                known = [surveys[block] for block in own if block in surveys]
                # Surveys that this part treats as independent stay so.
                apart = {surveys[block] for block in part.members if block in surveys}
                others = [other for other in surveys if surveys[other] not in apart]
                known = known or [surveys[other] for other in _find_same_survey(own[0], others, same_survey)]
                surveys = dict.fromkeys(own, known[0] if known else len(surveys)) | surveys
        ordered = list(dict.fromkeys(block for part in parts for block in part.members))
        return cls(tuple(ordered), tuple(surveys[block] for block in ordered))

    def locate_in(self, whole: "BlockCovariance") -> np.ndarray:
        """Return the positions of these coefficients in `whole`, which holds all these blocks."""
        return np.concatenate([whole.positions[whole.members.index(block)] for block in self.members])


def _find_same_survey(
    block: CovarianceBlock, others: list[CovarianceBlock], same_survey: bool | None
) -> list[CovarianceBlock]:
    """Return those of `others` that are of the same survey as `block`. Raise if that matters and cannot be told."""
    if same_survey is False or not others:
        return []
    design = block.influence.design
    if any(_is_pooled_differently(design, other.influence.design, bool(same_survey)) for other in others):
        raise InputError(
            "These estimates come from surveys that were pooled in different ways, so their PSUs and weights cannot be "
            "matched. Make them all from one list of surveys: by='source_survey' gives a fit for each."
        )
    if same_survey:
        return others
    if alike := [other for other in others if is_same_table(design, other.influence.design)]:
        return alike
    if any(_may_overlap(design, other.influence.design) for other in others):
        raise InputError(
            "These estimates come from tables that were read separately, so their PSUs and ids may or may not be the "
            "same. Stack them with same_survey=True or False."
        )
    return []


def _is_pooled_differently(one: Design, other: Design, of_one_survey: bool) -> bool:
    """Tell whether the designs share a survey whose strata and PSUs cannot be matched, as pooling renamed them."""
    ours, theirs = (each.histories.pooled_from or (each.histories.survey,) for each in (one, other))
    is_a_pool = max(len(ours), len(theirs)) > 1
    return is_a_pool and ours != theirs and (of_one_survey or bool(set(ours) & set(theirs) - {None}))


def _may_overlap(one: Design, other: Design) -> bool:
    return (one.cluster is not None and other.cluster is not None) or len(find_shared_women(one, other)[0]) > 0


def _is_dependent(influences: Sequence[InfluenceFunction]) -> bool:
    designs = [influence.design for influence in influences]
    has_design = any(design.units is not None for design in designs)
    return has_design or any(len(find_shared_women(*pair)[0]) for pair in combinations(designs, 2))


def joint_covariance(parts: Sequence[InfluenceFunction]) -> np.ndarray:
    """Compute the linearised covariance of several sets of estimates from one survey, in the order given.

    Strata and PSUs are matched by name, so sets that share only those are correlated too.
    """
    edges = np.cumsum([0, *(part.values.shape[1] for part in parts)])
    blocks = [slice(start, end) for start, end in pairwise(edges)]
    if any(part.design.replicates for part in parts):
        return _covariance_by_replicate(parts, blocks)
    if all(part.design.psu is not None for part in parts):
        return _covariance_by_psu(parts, blocks)
    covariance = np.zeros((edges[-1], edges[-1]))
    for part, block in zip(parts, blocks, strict=True):
        covariance[block, block] = part.covariance()
    for (one, rows), (other, columns) in combinations(zip(parts, blocks, strict=True), 2):
        covariance[rows, columns] = _cross_covariance(one, other)
        covariance[columns, rows] = covariance[rows, columns].T
    return covariance


def _covariance_by_replicate(parts: Sequence[InfluenceFunction], blocks: Sequence[slice]) -> np.ndarray:
    """Compute the joint covariance from the shifts in each replicate, which are lined up by survey and number."""
    shifts: dict[ReplicateDesign, np.ndarray] = {}
    for part, block in zip(parts, blocks, strict=True):
        for design, own in part.apply_replicates().items() if part.design.replicates else ():
            shifts.setdefault(design, np.zeros((design.count, blocks[-1].stop)))[:, block] = own
    if not all(part.design.replicates for part in parts) or len({design.survey for design in shifts}) < len(shifts):
        raise InputError(
            "These estimates are of one survey, but were not all made with the same replicate weights, so they have no "
            "joint covariance. Read the survey once, and make them all from that."
        )
    stacked = np.vstack(list(shifts.values()))
    return stacked.T @ stacked


def _covariance_by_psu(parts: Sequence[InfluenceFunction], blocks: Sequence[slice]) -> np.ndarray:
    """Compute the joint covariance from PSU totals, which are lined up by the PSUs' names."""
    psu_rows: dict[str, int] = {}
    stratum_of: list[str] = []
    psus: dict[str, int] = {}
    found = []
    for part in parts:
        units, psu = part.design.units, part.design.psu
        assert units is not None and units.psu_names is not None and units.psu_stratum is not None and psu is not None
        psus |= dict(zip(units.stratum_names, units.psus, strict=True))
        for name, stratum in zip(units.psu_names, units.psu_stratum, strict=True):
            if name not in psu_rows:
                psu_rows[name] = len(psu_rows)
                stratum_of.append(units.stratum_names[stratum])
        found.append(([psu_rows[name] for name in units.psu_names], part.sum_by_group(psu, len(units.psu_names))))
    totals = np.zeros((len(psu_rows), blocks[-1].stop))
    for (rows, own), block in zip(found, blocks, strict=True):
        totals[rows, block] = own
    stratum = pd.Index(psus).get_indexer(pd.Index(stratum_of))
    # Groups that were cut from a data frame do not know the PSUs in which they have no member.
    psu_counts = np.maximum(list(psus.values()), np.bincount(stratum, minlength=len(psus)))
    return psu_covariance(totals, stratum, psu_counts)


def _cross_covariance(one: InfluenceFunction, other: InfluenceFunction) -> np.ndarray:
    """Compute the covariance between two sets of estimates where each woman is her own PSU.

    Only women in both add to the sum of products. Under a design, that sum is then centred within strata.
    """
    ours, theirs = find_shared_women(one.design, other.design)

    def weight_influence(part: InfluenceFunction, women: np.ndarray) -> np.ndarray:
        design = part.design
        scale = design.weight[women] * np.sqrt(stratum_df_factor(design.psu_counts))[design.stratum[women]]
        return part.values[women if part.cell is None else part.cell[women]] * scale[:, None]

    covariance = weight_influence(one, ours).T @ weight_influence(other, theirs)
    if one.design.units is None or other.design.units is None:
        return covariance
    names, here, there = np.intersect1d(one.design.units.stratum_names, other.design.units.stratum_names, True, True)
    totals = [part.sum_by_group(part.design.stratum, len(part.design.psu_counts)) for part in (one, other)]
    women = one.design.psu_counts[here]
    centred = np.divide(1, women - 1, out=np.zeros(len(names)), where=women > 1)
    return covariance - (totals[0][here].T * centred) @ totals[1][there]


def find_shared_women(one: Design, other: Design) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions, in each design, of the women who are in both.

    Tables that were read separately share the women who have the same `id`.
    """
    frames = [design.histories.frame for design in (one, other)]
    if is_same_table(one, other):
        names = [frame.index for frame in frames]
    elif all("id" in frame and frame["id"].notna().all() for frame in frames):
        names = [pd.Index(frame["id"]) for frame in frames]
    else:
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    theirs = names[1][other.rows].get_indexer(names[0][one.rows])
    return np.flatnonzero(theirs >= 0), theirs[theirs >= 0]


def is_same_table(one: Design, other: Design) -> bool:
    """Tell whether both designs' women were taken from the same validated history table."""
    token = one.histories.survey
    return one.histories is other.histories or (token is not None and token == other.histories.survey)
