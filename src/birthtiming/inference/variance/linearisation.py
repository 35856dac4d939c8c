"""Design-based variance by Taylor linearisation of an influence function.

Primary sampling units (PSUs) are taken as drawn with replacement within strata. With z_hj the weighted total of the
influence function in PSU j of stratum h, and n_h the number of PSUs in that stratum,

    V = sum_h n_h / (n_h - 1) sum_j (z_hj - mean_h) (z_hj - mean_h)'

A subgroup is a domain, so n_h counts the PSUs that hold none of its women. A lonely PSU, the only one in its stratum,
is centred on the grand mean. Without PSUs, each woman is her own.

Where the survey has replicate weights, they are applied to the influence function in place of strata and PSUs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from birthtiming.histories.replicate_weights import ReplicateDesign, has_replicates
from birthtiming.histories.sampling_units import SamplingUnits
from birthtiming.histories.table import Histories
from birthtiming.inference.variance.replicates import Replicates, sum_jackknife_fourth_powers

_MAX_DENSE_SIZE = 4_000_000  # The largest table of groups by cells that is held as a dense matrix.
_MIN_SPARSE_SIZE = 20_000  # For fewer values, a sparse matrix takes longer to set up than it saves.


@dataclass(frozen=True, eq=False)
class Design:
    """The weights, strata and PSUs of the women `rows` of a history table."""

    rows: np.ndarray  # (n_rows,): positions in the history table.
    weight: np.ndarray  # (n_rows,): scaled to sum to `n_women`, which puts likelihoods on the sample's scale.
    total_weight: float  # The sum of the weights as given.
    units: SamplingUnits | None  # None if the table has no weights, strata or PSUs.
    n_women: int
    histories: Histories
    squared_weights: np.ndarray | None = None  # Where each row is a cell of women: their sum in each.

    @classmethod
    def from_histories(cls, histories: Histories, rows: np.ndarray) -> "Design":
        """Take the design of the women at the positions `rows`, and scale their weights to a mean of one."""
        given = histories.weights[rows]
        population = float(given.sum())
        return cls(rows, given * (len(rows) / population), population, histories.units, len(rows), histories)

    @classmethod
    def from_cells(cls, histories: Histories, women: np.ndarray, weight: np.ndarray, squares: np.ndarray) -> "Design":
        """Build a design whose rows are cells of like women. Its variance ignores strata, PSUs and replicates.

        Each array is (n_cells,): the number of women, the sum of their weights and the sum of their squared weights.
        """
        n_women, total = int(women.sum()), float(weight.sum())
        rows, scale = np.arange(len(women)), women.sum() / weight.sum()
        return cls(rows, weight * scale, total, histories.units, n_women, histories, squares * scale**2)

    @cached_property
    def replicates(self) -> Replicates | None:
        """The women's replicate weights, if the table has any. The variance then ignores its strata and PSUs."""
        if not has_replicates(self.histories.columns):
            return None
        assert self.squared_weights is None, "The women of a cell differ in their replicates."
        return Replicates.from_histories(self.histories, self.rows)

    @cached_property
    def stratum(self) -> np.ndarray:
        """Each row's stratum number, of shape (n_rows,)."""
        if self.units is None or len(self.units.psus) == 1:
            return np.zeros(len(self.rows), dtype=np.intp)
        return self.units.stratum[self.rows]

    @cached_property
    def psu(self) -> np.ndarray | None:
        """Each row's PSU number, of shape (n_rows,). None where the variance needs each woman by herself."""
        return None if self.replicates or self.units is None or self.units.psu is None else self.units.psu[self.rows]

    @property
    def cluster(self) -> np.ndarray | None:
        """Each row's PSU number, or what the replicates show of it, to judge whether a result rests on one PSU."""
        return self.replicates.cluster if self.replicates else self.psu

    @property
    def psu_counts(self) -> np.ndarray:
        """The number of PSUs in each stratum, including those with none of these women, of shape (n_strata,)."""
        return np.array([self.n_women]) if self.units is None else self.units.psus

    @cached_property
    def strata_used(self) -> np.ndarray:
        """Whether each stratum holds any of these women, of shape (n_strata,)."""
        if len(self.psu_counts) == 1:
            return np.ones(1, dtype=bool)
        return np.bincount(self.stratum, minlength=len(self.psu_counts)) > 0

    @property
    def degrees_of_freedom(self) -> int:
        """PSUs minus strata, over the strata in use, or the replicates'. It is from 1 to under the number of women."""
        if self.replicates:
            return max(self.replicates.degrees_of_freedom, 1)
        return max(int(min((self.psu_counts[self.strata_used] - 1).sum(), self.n_women - 1)), 1)

    @property
    def variance_method(self) -> str:
        """The name of the linearised variance under this design."""
        if self.replicates:
            return self.replicates.variance_method
        return "design-based" if self.units else "linearised by woman"

    @property
    def test_df(self) -> float:
        """The degrees of freedom for t and F distributions: infinite for a simple random sample."""
        return np.inf if self.units is None else self.degrees_of_freedom

    @property
    def kish_efficiency(self) -> float:
        """Kish's effective sample size, as a share of the number of women."""
        return self.n_women / float((self.weight**2 if self.squared_weights is None else self.squared_weights).sum())

    @property
    def effective_size(self) -> float:
        """Kish's effective sample size."""
        return self.n_women * self.kish_efficiency

    @property
    def in_one_psu(self) -> bool:
        """Whether all the women are in one PSU, which leaves no variation between PSUs."""
        if self.replicates:
            return not self.replicates.cluster.any()
        return bool(self.units) and (self.psu_counts.sum() == 1 or (self.psu is not None and not np.ptp(self.psu)))

    @property
    def warnings(self) -> list[str]:
        """A warning of lonely PSUs, if there are any."""
        if self.replicates or not self.units or self.in_one_psu:
            return []
        lonely = (self.strata_used & (self.psu_counts == 1)).sum()
        found = "1 stratum has" if lonely == 1 else f"{lonely} strata have"
        effect = "Such a PSU is centred on the grand mean, which may overstate the standard errors"
        return [f"{found} only one PSU. {effect}. To avoid that, merge similar strata"] if lonely else []


@dataclass(frozen=True, eq=False)
class InfluenceFunction:
    """Empirical influence function, for the Taylor-linearised (sandwich) variance.

    estimate - parameter is about sum_i weight[i] * values[cell[i]]. Women with the same values may share a cell.
    The same type holds a likelihood's scores, which the inverse information turns into an influence function.
    """

    design: Design
    values: np.ndarray  # (n_cells, n_estimates)
    cell: np.ndarray | None = None  # (n_women,): each woman's row of `values`. None where she has a row of her own.

    def _sum_by_cell(self, by_woman: np.ndarray) -> np.ndarray:
        return by_woman if self.cell is None else np.bincount(self.cell, by_woman, len(self.values))

    def transform(self, matrix: np.ndarray) -> "InfluenceFunction":
        """Apply a linear map, such as a transposed Jacobian, of shape (n_estimates, n_results)."""
        return InfluenceFunction(self.design, self.values @ matrix, self.cell)

    def expand_cells(self) -> np.ndarray:
        """Return each woman's unweighted values, of shape (n_women, n_estimates)."""
        return self.values if self.cell is None else self.values[self.cell]

    def sum_by_group(self, group: np.ndarray, n_groups: int) -> np.ndarray:
        """Sum the weighted values within groups, such as PSUs, giving (n_groups, n_estimates).

        `group` is (n_women,): each woman's group number.
        """
        weight, cells = self.design.weight, len(self.values)
        if n_groups == 1:
            return (self._sum_by_cell(weight) @ self.values)[None]
        if self.cell is None:
            if self.values.flags.f_contiguous or self.values.size < _MIN_SPARSE_SIZE:
                return np.column_stack([np.bincount(group, weight * column, n_groups) for column in self.values.T])
            from scipy.sparse import csc_array

            return csc_array((weight, group, np.arange(cells + 1)), shape=(n_groups, cells)) @ self.values
        if n_groups * cells <= _MAX_DENSE_SIZE:
            return np.bincount(group * cells + self.cell, weight, n_groups * cells).reshape(n_groups, -1) @ self.values
        from scipy.sparse import csr_array

        return csr_array((weight, (group, self.cell)), shape=(n_groups, cells)) @ self.values

    def apply_replicates(self) -> dict[ReplicateDesign, np.ndarray]:
        """Compute each survey's linearised shifts, (n_replicates, n_estimates). Their products give the covariance."""
        assert self.design.replicates is not None
        return self.design.replicates.linearise(self.design.weight[:, None] * self.expand_cells())

    def covariance(self) -> np.ndarray:
        """Compute the design-based covariance, (n_estimates, n_estimates). It is NaN if the design has one PSU."""
        design = self.design
        if design.replicates:
            shifts = np.vstack(list(self.apply_replicates().values()))
            return shifts.T @ shifts
        if design.psu is not None:
            units = design.units
            assert units is not None and units.psu_stratum is not None
            return psu_covariance(self.sum_by_group(design.psu, len(units.psu_stratum)), units.psu_stratum, units.psus)
        if design.psu_counts.sum() == 1:
            return np.full((self.values.shape[1],) * 2, np.nan)
        factor = stratum_df_factor(design.psu_counts)
        square = design.weight**2 if design.squared_weights is None else design.squared_weights
        square = self._sum_by_cell(square * (factor[design.stratum] if len(factor) > 1 else factor[0]))
        rooted = self.values * np.sqrt(square)[:, None]
        return rooted.T @ rooted - centring_correction(
            self.sum_by_group(design.stratum, len(factor)), design.psu_counts
        )

    def sum_outer_products(self) -> np.ndarray:
        """Compute sum_i weight[i] u_i u_i', where u_i is woman i's values.

        For scores, this estimates the information. For an influence function, it estimates the covariance under simple
        random sampling.
        """
        return (self.values.T * self._sum_by_cell(self.design.weight)) @ self.values

    def sum_fourth_powers(self) -> float | None:
        """Compute the part of trace(V V) that comes from each PSU times itself, where V is `covariance()`.

        That is the sum of the fourth powers of the lengths of the PSUs' totals. `rao_scott_test` removes it as bias.
        Of replicates, only a jackknife's give those totals, and with the others it is None.
        """
        design = self.design
        if design.replicates:
            return sum_jackknife_fourth_powers(self.apply_replicates())
        if design.psu is None or design.units is None or design.units.psu_stratum is None:
            lengths = (self.values**2).sum(axis=1)
            return float(np.sum((design.weight**2 * (lengths if self.cell is None else lengths[self.cell])) ** 2))
        stratum, psus = design.units.psu_stratum, design.psu_counts
        means = self.sum_by_group(design.stratum, len(psus)) * ((psus > 1) / psus)[:, None]
        present = ((self.sum_by_group(design.psu, len(stratum)) - means[stratum]) ** 2).sum(axis=1) ** 2
        absent = (psus - np.bincount(stratum, minlength=len(psus))) * (means**2).sum(axis=1) ** 2
        return float(stratum_df_factor(psus) ** 3 @ (np.bincount(stratum, present, len(psus)) + absent))


def psu_covariance(totals: np.ndarray, stratum: np.ndarray, psus: np.ndarray) -> np.ndarray:
    """Compute the stratified between-PSU covariance, of shape (n_estimates, n_estimates).

    `totals` is (n_psus, n_estimates), and `stratum` is (n_psus,). `psus` is (n_strata,), and also counts the PSUs that
    have no row in `totals`.
    """
    if psus.sum() == 1:
        return np.full((totals.shape[1],) * 2, np.nan)
    by_stratum = np.zeros((len(psus), totals.shape[1]))
    np.add.at(by_stratum, stratum, totals)
    rooted = totals * np.sqrt(stratum_df_factor(psus))[stratum, None]
    return rooted.T @ rooted - centring_correction(by_stratum, psus)


def stratum_df_factor(psus: np.ndarray) -> np.ndarray:
    """Compute n / (n - 1) for each stratum of n PSUs. It is 1 for a lonely PSU."""
    return psus / np.maximum(psus - 1, 1)


def centring_correction(by_stratum: np.ndarray, psus: np.ndarray) -> np.ndarray:
    """Compute what sum n / (n - 1) z z' loses when each PSU's total z is centred on its stratum's mean.

    `by_stratum` is (n_strata, n_estimates), the strata's totals. A lonely PSU is centred on the mean of all PSUs.
    """
    lonely = psus == 1
    rooted = by_stratum[~lonely] / np.sqrt(psus[~lonely] - 1)[:, None]
    correction = rooted.T @ rooted
    if lonely.any():
        alone = by_stratum[lonely]
        centred = alone - by_stratum.sum(axis=0) / psus.sum()
        correction += alone.T @ alone - centred.T @ centred
    return correction


def standard_errors(covariance: np.ndarray) -> np.ndarray:
    """Take the square roots of the variances. One that rounding has made negative counts as zero."""
    return np.sqrt(np.maximum(np.diag(covariance), 0))
