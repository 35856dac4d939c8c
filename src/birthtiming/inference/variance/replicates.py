"""Variance from a survey's own replicate weights, centred on the full sample's estimate.

    V = sum_r c_r (estimate_r - estimate) (estimate_r - estimate)'

Pooled surveys are independent, so a replicate changes the weights of one survey and leaves the others as they are.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason
from birthtiming.histories.replicate_weights import REPLICATE_DESIGN, ReplicateDesign, make_damage_error
from birthtiming.histories.table import Histories
from birthtiming.inference.parallel import run_tasks

Refit = Callable[[np.ndarray], np.ndarray]  # From replicate weights to estimates, with NaN for any that failed.
REPLICATE_WEIGHTS = "replicate weights"  # The end of the name of each such variance method.
MOST_FAILED = 0.1  # The share of replicates that may fail without a flag.
_RANK_TOLERANCE = 1e-5  # Of a singular value, to the largest. Less is the rounding of the file's weights.
_CLEAR_MOVE = 0.6  # Of a woman's usual largest change of weight. Less may be an adjustment, such as raking.
_SAME_DIRECTION = 0.85  # The cosine of two women's changes.
_MOST_PATTERNS = 2000  # More would be slow to compare in pairs.
_DOUBTFUL = Flag(
    Reason.DOUBTFUL_REPLICATES,
    "the replicate weights do not vary as their stated type does, so the errors may be wrong",
)


def join_variance_methods(methods: Sequence[str]) -> str:
    """Name the variance method of several surveys or fits: every type of replicate weights, or else the first's."""
    if not methods[0].endswith(REPLICATE_WEIGHTS):
        return methods[0]
    types = {name for each in methods for name in each.removesuffix(REPLICATE_WEIGHTS).strip().split(" and ") if name}
    return f"{' and '.join(sorted(types))} {REPLICATE_WEIGHTS}"


@dataclass(frozen=True, eq=False)
class SurveyReplicates:
    """The replicates of those of a fit's women who are of one survey."""

    design: ReplicateDesign
    women: np.ndarray  # (n_members,): their positions among the fit's women.
    changes: np.ndarray  # (n_members, n_replicates): each multiplier of her weight, less one.

    @cached_property
    def cluster(self) -> np.ndarray:
        """Number the sets of women whose weights rise and fall together, which are PSUs as far as the file shows."""
        clear = _CLEAR_MOVE * min(float(np.median(np.abs(self.changes).max(axis=1))), 1)
        moves = np.packbits(np.hstack([self.changes > clear, self.changes < -clear]), axis=1)
        pattern = pd.factorize(np.array([row.tobytes() for row in moves], dtype=object))[0]
        if pattern.max() >= _MOST_PATTERNS:
            return pattern
        # Raking pushes some changes across that line, so patterns that point the same way are joined.
        examples = self.changes[np.unique(pattern, return_index=True)[1]]
        directions = examples / np.maximum(np.linalg.norm(examples, axis=1, keepdims=True), 1e-300)
        alike = (directions @ directions.T > _SAME_DIRECTION) | np.eye(len(examples), dtype=bool)
        return pd.factorize(alike.argmax(axis=1))[0][pattern]

    @cached_property
    def degrees_of_freedom(self) -> int:
        """The rank of the weights less one. Raking gives any few PSUs the full rank, so their number is a limit."""
        multipliers = self.changes + 1
        squares = np.linalg.eigvalsh(multipliers.T @ multipliers)
        rank = np.count_nonzero(squares > _RANK_TOLERANCE**2 * squares[-1])
        return int(min(rank - 1, self.cluster.max()))


@dataclass(frozen=True)
class ReplicateVariance:
    """The result of refitting k estimates with every replicate."""

    covariance: np.ndarray  # (k, k)
    count: int
    failed: int  # The replicates that gave no estimate at all.
    unreliable: np.ndarray  # (k,), boolean: the estimates that too many replicates failed to give.


@dataclass(frozen=True, eq=False)
class Replicates:
    """The replicate weights of a fit's women, for each survey that has any of them."""

    surveys: tuple[SurveyReplicates, ...]
    source: str

    @classmethod
    def from_histories(cls, histories: Histories, rows: np.ndarray) -> "Replicates":
        """Take the replicates of the women at the positions `rows`. It is an error if their columns are damaged."""
        frame, source = histories.frame, histories.name

        def require(names: Sequence[str]) -> None:
            if absent := histories.list_absent(names):
                raise make_damage_error(source, f"the column {absent[0]} is absent")

        require(["weight", REPLICATE_DESIGN])
        survey, texts = pd.factorize(frame[REPLICATE_DESIGN].take(rows), use_na_sentinel=False)
        surveys = []
        for number, text in enumerate(texts):
            design, women = ReplicateDesign.from_text(text, source), np.flatnonzero(survey == number)
            require(design.columns)
            multipliers = frame[design.columns].take(rows[women])
            if multipliers.select_dtypes("number").count().sum() < multipliers.size:
                raise make_damage_error(source, "some multipliers are empty or are not numbers")
            surveys.append(SurveyReplicates(design, women, multipliers.to_numpy(dtype=float) - 1))
        return cls(tuple(surveys), source)

    @property
    def variance_method(self) -> str:
        return join_variance_methods([f"{each.design.name} {REPLICATE_WEIGHTS}" for each in self.surveys])

    @property
    def degrees_of_freedom(self) -> int:
        return sum(each.degrees_of_freedom for each in self.surveys)

    @property
    def flags(self) -> list[Flag]:
        return [_DOUBTFUL] if any(each.design.doubtful for each in self.surveys) else []

    @cached_property
    def cluster(self) -> np.ndarray:
        """Each woman's cluster, of shape (n_women,), numbered from 0 through all the surveys."""
        cluster, first = np.zeros(sum(len(each.women) for each in self.surveys), dtype=np.intp), 0
        for each in self.surveys:
            cluster[each.women] = first + each.cluster
            first += each.cluster.max() + 1
        return cluster

    def make_conflict_error(self, option: str) -> InputError:
        """Build the error for an option that asks for another method of standard errors."""
        return InputError(
            f"{self.source} has replicate weights, which give its standard errors. Leave out --{option} ({option}), "
            "or read the survey without them if it has PSUs."
        )

    def refit_each(self, weight: np.ndarray, estimates: np.ndarray, refit: Refit) -> ReplicateVariance:
        """Refit with each replicate of `weight`, and compute the covariance about the full sample's `estimates`.

        Where an estimate is missing in some replicates, the others are scaled up to stand for them. That cannot make
        up for a jackknife's: the one that fails has dropped the PSU that matters most.
        """

        def run_replicate(task: tuple[SurveyReplicates, int]) -> np.ndarray:
            survey, number = task
            changed = weight.copy()
            changed[survey.women] *= 1 + survey.changes[:, number]
            return refit(changed) - estimates if changed.any() else np.full(len(estimates), np.nan)

        tasks = [(survey, number) for survey in self.surveys for number in range(survey.design.count)]
        shifts = np.array(run_tasks(run_replicate, tasks, progress="replicates"))
        missing = ~np.isfinite(shifts)
        rooted, unreliable = [], np.zeros(len(estimates), dtype=bool)
        ends = np.cumsum([survey.design.count for survey in self.surveys])[:-1]
        for survey, own, lost in zip(self.surveys, np.split(shifts, ends), np.split(missing, ends), strict=True):
            coefficients = survey.design.coefficients
            share = np.where((~lost).sum(axis=0) > 1, coefficients @ ~lost / coefficients.sum(), np.nan)
            rooted.append(np.where(lost, 0, own) * np.sqrt(coefficients[:, None] / share))
            unreliable |= lost.mean(axis=0) > (0 if survey.design.is_jackknife else MOST_FAILED)
        stacked = np.vstack(rooted)
        return ReplicateVariance(stacked.T @ stacked, len(tasks), int(missing.all(axis=1).sum()), unreliable)

    def linearise(self, weighted: np.ndarray) -> dict[ReplicateDesign, np.ndarray]:
        """Apply the replicates to a weighted influence function, (n_women, k), in place of refitting.

        Each survey gets its replicates' shifts times the roots of their coefficients, of shape (n_replicates, k).
        """
        return {
            each.design: np.sqrt(each.design.coefficients)[:, None] * (each.changes.T @ weighted[each.women])
            for each in self.surveys
        }


def sum_jackknife_fourth_powers(shifts: Mapping[ReplicateDesign, np.ndarray]) -> float | None:
    """Compute `InfluenceFunction.sum_fourth_powers` from the result of `linearise`. It is None but for jackknives.

    Dropping one of n PSUs shifts a total by n / (n - 1) times that PSU's centred total, and has the coefficient
    (n - 1) / n.
    """
    if not all(design.is_jackknife for design in shifts):
        return None
    lengths = np.concatenate([(own**2).sum(axis=1) for own in shifts.values()])
    coefficients = np.concatenate([design.coefficients for design in shifts])
    return float(np.sum(lengths**2 / np.where(coefficients > 0, coefficients, 1)))
