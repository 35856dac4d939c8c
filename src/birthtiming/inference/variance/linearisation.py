"""Design-based variance by Taylor linearisation, with PSUs drawn with replacement within strata."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.sampling_units import Units
from birthtiming.histories.table import Histories

_DENSE_CELLS = 4_000_000
_SMALL = 20_000  # Values. For fewer, a sparse matrix takes longer to set up than it saves.


@dataclass(frozen=True, eq=False)
class Design:
    """The sampling design, as seen from the women `rows` of a history table."""

    rows: np.ndarray
    weight: np.ndarray  # of mean one, so that likelihoods and counts are on the scale of the sample
    population: float  # the sum of the weights as given
    units: Units | None
    women: int
    histories: Histories
    squares: np.ndarray | None = None  # Where each row stands for a cell of women: the sum of their squared weights.

    @classmethod
    def of(cls, histories: Histories, rows: np.ndarray) -> "Design":
        given = histories.weights[rows]
        population = float(given.sum())
        return cls(rows, given * (len(rows) / population), population, histories.units, len(rows), histories)

    @classmethod
    def of_cells(cls, histories: Histories, women: np.ndarray, weight: np.ndarray, squares: np.ndarray) -> "Design":
        scale = women.sum() / weight.sum()
        return cls(
            np.arange(len(women)),
            weight * scale,
            float(weight.sum()),
            histories.units,
            int(women.sum()),
            histories,
            squares * scale**2,
        )

    @cached_property
    def stratum(self) -> np.ndarray:
        if self.units is None or len(self.units.psus) == 1:
            return np.zeros(len(self.rows), dtype=np.intp)
        return self.units.stratum[self.rows]

    @cached_property
    def psu(self) -> np.ndarray | None:
        return None if self.units is None or self.units.psu is None else self.units.psu[self.rows]

    @property
    def psus(self) -> np.ndarray:
        return np.array([self.women]) if self.units is None else self.units.psus

    @cached_property
    def strata_used(self) -> np.ndarray:
        if len(self.psus) == 1:
            return np.ones(1, dtype=bool)
        return np.bincount(self.stratum, minlength=len(self.psus)) > 0

    @property
    def degrees_of_freedom(self) -> int:
        return max(int(min((self.psus[self.strata_used] - 1).sum(), self.women - 1)), 1)

    @property
    def test_df(self) -> float:
        return np.inf if self.units is None else self.degrees_of_freedom

    @property
    def effective_share(self) -> float:
        """Kish's: the share of the sample's size that its unequal weights leave."""
        return self.women / float((self.weight**2 if self.squares is None else self.squares).sum())

    @property
    def effective_women(self) -> float:
        return self.women * self.effective_share

    @property
    def in_one_psu(self) -> bool:
        return self.units is not None and (self.psus.sum() == 1 or (self.psu is not None and not np.ptp(self.psu)))

    @property
    def warnings(self) -> list[str]:
        lonely = int(np.count_nonzero(self.strata_used & (self.psus == 1))) if self.units else 0
        if self.in_one_psu:
            return []
        return [f"strata with one PSU, centred on the grand mean: {lonely}"] if lonely else []


@dataclass(frozen=True, eq=False)
class Influence:
    """An estimate's error as a weighted sum over women: woman i adds weight[i] x values[cell[i]]."""

    design: Design
    values: np.ndarray
    cell: np.ndarray | None = None  # None where `values` has a row for each woman

    def times(self, matrix: np.ndarray) -> "Influence":
        return Influence(self.design, self.values @ matrix, self.cell)

    def by_woman(self) -> np.ndarray:
        return self.values if self.cell is None else self.values[self.cell]

    def totals(self, group: np.ndarray, groups: int) -> np.ndarray:
        weight, cells = self.design.weight, len(self.values)
        if groups == 1:
            return ((weight if self.cell is None else np.bincount(self.cell, weight, cells)) @ self.values)[None]
        if self.cell is None:
            if self.values.flags.f_contiguous or self.values.size < _SMALL:
                return np.column_stack([np.bincount(group, weight * column, groups) for column in self.values.T])
            from scipy.sparse import csc_array

            return csc_array((weight, group, np.arange(cells + 1)), shape=(groups, cells)) @ self.values
        if groups * cells <= _DENSE_CELLS:
            return np.bincount(group * cells + self.cell, weight, groups * cells).reshape(groups, -1) @ self.values
        from scipy.sparse import csr_array

        return csr_array((weight, (group, self.cell)), shape=(groups, cells)) @ self.values

    def covariance(self) -> np.ndarray:
        design = self.design
        if design.psu is not None:
            units = design.units
            assert units is not None and units.psu_stratum is not None
            return between_psus(self.totals(design.psu, len(units.psu_stratum)), units.psu_stratum, units.psus)
        if design.psus.sum() == 1:
            return np.full((self.values.shape[1],) * 2, np.nan)
        factor = unbiasing(design.psus)
        square = (design.weight**2 if design.squares is None else design.squares) * (
            factor[design.stratum] if len(factor) > 1 else factor[0]
        )
        if self.cell is not None:
            square = np.bincount(self.cell, square, len(self.values))
        rooted = self.values * np.sqrt(square)[:, None]
        return rooted.T @ rooted - centring(self.totals(design.stratum, len(factor)), design.psus)

    def mean_squares(self) -> np.ndarray:
        """The weighted sum of each woman's values times themselves. For scores, it estimates the information."""
        weight = (
            self.design.weight if self.cell is None else np.bincount(self.cell, self.design.weight, len(self.values))
        )
        return (self.values.T * weight) @ self.values

    def own_squares(self) -> float:
        """The part of the covariance's sum of squares that comes from each independent unit times itself."""
        design = self.design
        if design.psu is None or design.units is None or design.units.psu_stratum is None:
            lengths = (self.values**2).sum(axis=1)
            return float(np.sum((design.weight**2 * (lengths if self.cell is None else lengths[self.cell])) ** 2))
        stratum, psus = design.units.psu_stratum, design.psus
        means = self.totals(design.stratum, len(psus)) * ((psus > 1) / psus)[:, None]
        present = ((self.totals(design.psu, len(stratum)) - means[stratum]) ** 2).sum(axis=1) ** 2
        absent = (psus - np.bincount(stratum, minlength=len(psus))) * (means**2).sum(axis=1) ** 2
        return float(unbiasing(psus) ** 3 @ (np.bincount(stratum, present, len(psus)) + absent))


def between_psus(totals: np.ndarray, stratum: np.ndarray, psus: np.ndarray) -> np.ndarray:
    """The covariance, from each PSU's totals and stratum. `psus` counts those of each stratum, with members or not."""
    if psus.sum() == 1:
        return np.full((totals.shape[1],) * 2, np.nan)
    by_stratum = np.zeros((len(psus), totals.shape[1]))
    np.add.at(by_stratum, stratum, totals)
    rooted = totals * np.sqrt(unbiasing(psus))[stratum, None]
    return rooted.T @ rooted - centring(by_stratum, psus)


def unbiasing(psus: np.ndarray) -> np.ndarray:
    return psus / np.maximum(psus - 1, 1)


def centring(by_stratum: np.ndarray, psus: np.ndarray) -> np.ndarray:
    """What sum n/(n-1) z z' loses when each PSU total z is centred on its stratum's mean.

    A PSU that is alone in its stratum is centred on the mean of all PSUs.
    """
    lonely = psus == 1
    rooted = by_stratum[~lonely] / np.sqrt(psus[~lonely] - 1)[:, None]
    lost = rooted.T @ rooted
    if lonely.any():
        alone = by_stratum[lonely]
        centred = alone - by_stratum.sum(axis=0) / psus.sum()
        lost += alone.T @ alone - centred.T @ centred
    return lost


def standard_errors(covariance: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(np.diag(covariance), 0))
