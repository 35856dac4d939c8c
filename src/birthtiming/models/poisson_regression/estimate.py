"""Fitting a Poisson regression to counts: the classes with no birth, the estimates, and the flags of small classes."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from birthtiming.flags import Flag, Reason
from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.parse_cells import to_text
from birthtiming.inference.mle.formulas import Formula, parse_term
from birthtiming.inference.mle.reparametrise import Basis
from birthtiming.inference.mle.solution import Solution, build_solution
from birthtiming.inference.small_samples import (
    MIN_EVENTS_FOR_NORMAL,
    MIN_PER_CATEGORY,
    CoefficientFlag,
    find_dependent_terms,
    flag_small_categories,
    flag_small_sample,
    kish_effective_size,
)
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.poisson_regression.likelihood import Counts, PoissonLikelihood
from birthtiming.models.poisson_regression.terms import Terms

_FEWEST_BIRTHS = 50
_MOST_CODES = 50  # A column with more whole values is surely a number.
# With a class in fewer PSUs, a 95% interval covers under 92%. Where it has a third of them all, the design's own
# degrees of freedom allow for that.
_FEWEST_PSUS, _SHARE_OF_PSUS = 15, 1 / 3


@dataclass(frozen=True, eq=False)
class Regression:
    """A sample's counts with their design matrix.

    A class with no birth has the rate zero, which no finite coefficient gives. So its cells and its column are set
    aside, which leaves the other estimates as they would be in the limit. Its own coefficient is NaN.
    """

    sample: Sample
    counts: Counts
    terms: Terms
    matrix: np.ndarray  # (n_cells, n_terms)
    names: list[str]

    @classmethod
    def from_counts(cls, sample: Sample, counts: Counts, terms: Terms) -> "Regression":
        return cls(sample, counts, terms, *terms.build_matrix(counts.cells))

    @cached_property
    def estimable(self) -> np.ndarray:
        """A mask of the terms that have births."""
        return (self.counts.cell_births @ np.abs(self.matrix) > 0) | (self.matrix < 0).any(axis=0)

    @property
    def zero_terms(self) -> list[int]:
        """The positions of the terms that have exposure but no birth."""
        return np.flatnonzero(~self.estimable & self.matrix.any(axis=0)).tolist()

    @cached_property
    def is_rate(self) -> np.ndarray:
        """A mask of the baseline rates among the terms."""
        return np.isin(self.names, self.terms.rate_names)

    @cached_property
    def _kept_cells(self) -> np.ndarray:
        return np.count_nonzero(self.matrix[:, ~self.estimable], axis=1) == 0

    @cached_property
    def _sparse_terms(self) -> np.ndarray:
        """A mask of the terms that stand for a class with too few births, by Kish's effective count."""
        counts = self.counts
        cell, weight = counts.cell[counts.birth_rows], counts.design.weight[counts.woman[counts.birth_rows]]
        sums, squares = (np.bincount(cell, each, len(self.matrix)) @ (self.matrix != 0) for each in (weight, weight**2))
        return self.estimable & (sums**2 < (MIN_EVENTS_FOR_NORMAL - 1e-9) * squares)

    @cached_property
    def _likelihood(self) -> PoissonLikelihood:
        matrix = self.matrix[self._kept_cells]
        sparse = list(matrix.T[self._sparse_terms] != 0)
        return PoissonLikelihood(self.counts.select_cells(self._kept_cells), matrix[:, self.estimable], sparse)

    def solve(
        self, bootstrap: Bootstrap | None, flags: Iterable[CoefficientFlag], unasked: Container[str] = ()
    ) -> Solution:
        """Estimate the coefficients and their covariance, with these further flags.

        A doubt about only the baseline rates, the controls or the terms `unasked` stays on their rows, and is no flag
        of the whole fit.
        """
        likelihood, is_rate = self._likelihood, self.is_rate[self.estimable]
        names, at = np.array(self.names)[self.estimable], np.arange(len(is_rate))
        rates_first = np.argsort(~is_rate, kind="stable")  # So that a collinear term that is named is a covariate.
        basis = Basis.from_matrix(np.eye(len(at))).orthonormalise(
            rates_first,
            likelihood.matrix[:, rates_first],
            names[rates_first],
            "the regression",
            self.sample.histories.name,
        )
        basis = replace(basis, is_intercept=is_rate & ~is_rate.all())
        working = likelihood.to_basis(basis.transform)
        solution = self._restore_terms(build_solution(working, working.maximise(), names, basis, bootstrap, True))
        solution = solution.add_coefficient_flags([*self._flag_empty_classes(), *self._flag_few_births(), *flags])
        asked_for = ~self.is_rate & [
            not (name in unasked or parse_term(name) in self.terms.controls) for name in self.names
        ]
        incidental = [flag for flag, mask in solution.flag_masks.items() if not (mask.all() or mask[asked_for].any())]
        solution = replace(solution, flags=tuple(flag for flag in solution.flags if flag not in incidental))
        return solution.add_warnings(*self._advise_on_terms())

    def _advise_on_terms(self) -> Iterator[str]:
        """Warn of codes that may be taken for numbers, and of a small reference class where another would serve."""
        terms, cells = self.terms, self.counts.cells
        for name in (name for name in terms.variables if name not in terms.controls):
            if name in terms.levels:
                births = pd.Series(self.counts.cell_births).groupby(cells[name].to_numpy()).sum().rename(to_text)
                if births[terms.references[name]] < MIN_PER_CATEGORY <= births.nlargest(2).min():
                    yield (
                        f"the reference class of {name} has few births ({births[terms.references[name]]:.0f}), so all "
                        f"its ratios are doubtful. Choose another, as with C({name}, reference='{births.idxmax()}')"
                    )
            elif 2 < len(values := np.unique(cells[name])) <= _MOST_CODES and np.isin(values, np.arange(100)).all():
                yield f"{name} is taken as a number, with one ratio for each unit. If it holds codes, write C({name})"

    def estimate_roughly(self) -> dict[str, float]:
        """Estimate the coefficients by name, with no check or covariance. Collinear controls do no harm here."""
        return dict(zip(np.array(self.names)[self.estimable], self._likelihood.maximise().point, strict=True))

    def _restore_terms(self, solution: Solution) -> Solution:
        """Put the terms with no birth back among the estimates, with no value and no standard error."""
        place, absent = np.eye(len(self.names))[:, self.estimable], np.flatnonzero(~self.estimable)
        kept = np.flatnonzero(self.estimable)

        def expand(matrix: np.ndarray) -> np.ndarray:
            whole = np.zeros((len(self.names),) * 2)
            whole[np.ix_(kept, kept)] = matrix
            return whole

        return replace(
            solution,
            values=np.where(self.estimable, place @ solution.values, np.nan),
            covariance=expand(solution.covariance),
            inverse_information=expand(solution.inverse_information),
            no_error=tuple(sorted([*absent.tolist(), *kept[list(solution.no_error)].tolist()])),
            flag_masks={flag: place @ mask > 0 for flag, mask in solution.flag_masks.items()},
        )

    def flag_cells(self, flag: Flag, cells: np.ndarray) -> CoefficientFlag:
        """Put a flag on the terms that could not be estimated without the cells that this mask marks."""
        affected = np.zeros(len(self.names), dtype=bool)
        affected[self.estimable] = find_dependent_terms(self._likelihood.matrix, cells[self._kept_cells])
        return CoefficientFlag(flag, affected)

    def mark_columns(self, columns: Iterable[str]) -> np.ndarray:
        """Mark every ratio whose term uses one of these columns."""
        wanted = {name.lower() for name in columns}
        variables = (Formula(parse_term(name) or "").variables for name in self.names)
        return ~self.is_rate & [not wanted.isdisjoint(map(str.lower, each)) for each in variables]

    def flag_columns(self, flag: Flag, columns: Iterable[str]) -> CoefficientFlag:
        """Put a flag on every ratio whose term uses one of these columns."""
        return CoefficientFlag(flag, self.mark_columns(columns))

    def flag_term(self, flag: Flag, name: str) -> CoefficientFlag:
        """Put a flag on the one term of this name."""
        return CoefficientFlag(flag, np.array(self.names) == name)

    def _flag_empty_classes(self) -> Iterator[CoefficientFlag]:
        for at in np.flatnonzero(~self.estimable):
            name = self.names[at]
            if at in self.zero_terms:
                yield self.flag_term(
                    Flag(Reason.BOUNDARY, f"boundary: {name} is zero, as its class has no birth"), name
                )
            else:
                yield self.flag_term(
                    Flag(Reason.NO_WOMEN, f"{name} is not estimated, as no woman is in its class"), name
                )

    def _flag_few_births(self) -> Iterator[CoefficientFlag]:
        counts = self._likelihood.counts
        cell, weight = counts.cell[counts.birth_rows], counts.design.weight[counts.woman[counts.birth_rows]]
        if flags := flag_small_sample(weight, _FEWEST_BIRTHS, "births"):
            yield CoefficientFlag(flags[0], np.ones(len(self.names), dtype=bool))
            return
        flagged, kept = np.zeros(len(self.names), dtype=bool), np.flatnonzero(self._kept_cells)
        covariates = counts.cells[self.terms.variables]
        small = list(flag_small_categories(covariates, cell, weight, self.terms.levels, "births"))
        for flag, cells in [*small, *_flag_few_psus(counts, self.terms, [cells for _, cells in small])]:
            yield (found := self.flag_cells(flag, np.isin(np.arange(len(self.matrix)), kept[cells])))
            flagged |= found.affected
        for name in np.array(self.names)[self._sparse_terms & ~flagged]:
            text = f"{name} rests on an effective count of under {MIN_EVENTS_FOR_NORMAL} births"
            yield self.flag_term(Flag(Reason.FEW_WOMEN, text), name)

    def compute_influence(self, values: np.ndarray, inverse_information: np.ndarray) -> InfluenceFunction:
        """Compute the influence function at these estimates: each woman's score times the inverse information."""
        scores = self._likelihood.scores(values[self.estimable])
        return scores.transform(np.nan_to_num(inverse_information[self.estimable]))


def _flag_few_psus(counts: Counts, terms: Terms, flagged: list[np.ndarray]) -> Iterator[tuple[Flag, np.ndarray]]:
    """Yield a flag, and a mask of its cells, for each class whose births lie in few PSUs, unless it is `flagged`."""
    design, mother = counts.design, counts.woman[counts.birth_rows]
    if design.cluster is None:
        return
    psu, weight, cell = design.cluster[mother], design.weight[mother], counts.cell[counts.birth_rows]
    fewest = min(_FEWEST_PSUS, _SHARE_OF_PSUS * kish_effective_size(np.bincount(psu, weight)))
    for name in Formula(terms.covariates).variables:
        codes, values = pd.factorize(counts.cells[name])
        for at, value in enumerate(values if name in terms.levels or len(values) == 2 else ()):
            cells = codes == at
            count = kish_effective_size(np.bincount(psu, weight * cells[cell]))
            if count < fewest and not any(np.array_equal(cells, each) for each in flagged):
                text = f"too few PSUs in a category of {name} for reliable errors: '{to_text(value)}' has {int(count)}"
                yield Flag(Reason.FEW_PSUS, f"{text}, by an effective count"), cells
