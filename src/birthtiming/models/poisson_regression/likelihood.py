"""Births and exposure by woman and cell, and their weighted Poisson likelihood.

A cell is a pattern of covariates, x. Its rate is exp(x'b). With B its weighted births and E its weighted exposure,

    log L = sum over cells of B x'b - E exp(x'b)

This leaves out the terms that do not depend on b, so it is the same however finely the rows are split.
"""

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from birthtiming.inference.mle.newton import Objective, Optimum
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction


@dataclass(frozen=True, eq=False)
class Counts:
    """Unweighted births and exposure, in rows that are sorted by woman. A woman may have several rows in one cell."""

    design: Design
    cells: pd.DataFrame  # The covariates of each cell.
    # By row:
    woman: np.ndarray  # Her position in the design.
    cell: np.ndarray
    births: np.ndarray
    exposure: np.ndarray

    @cached_property
    def birth_rows(self) -> np.ndarray:
        return np.flatnonzero(self.births)

    @cached_property
    def cell_births(self) -> np.ndarray:
        """The unweighted births of each cell."""
        return np.bincount(self.cell[self.birth_rows], self.births[self.birth_rows], len(self.cells))

    @cached_property
    def totals(self) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's births and exposure, under the design's weights."""
        return self.sum_by_cell(self.design.weight)

    def sum_by_cell(self, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sum each cell's births and exposure under these weights, of shape (n_women,)."""
        by_row, size = weight[self.woman], len(self.cells)
        return np.bincount(self.cell, by_row * self.births, size), np.bincount(self.cell, by_row * self.exposure, size)

    def select_cells(self, kept: np.ndarray) -> "Counts":
        """Keep the rows of the cells that `kept` marks. Every woman stays in the design."""
        if kept.all():
            return self
        rows, renumbered = kept[self.cell], np.cumsum(kept) - 1
        by_row = self.woman[rows], renumbered[self.cell[rows]], self.births[rows], self.exposure[rows]
        return Counts(self.design, self.cells[kept], *by_row)


@dataclass(frozen=True, eq=False)
class PoissonLikelihood:
    """The likelihood of some counts, given their design matrix."""

    counts: Counts
    matrix: np.ndarray  # (n_cells, n_coefficients)
    # For each class that is flagged for its few births, a mask of its cells.
    sparse_classes: list[np.ndarray] = field(default_factory=list)
    longest_step: float = np.inf

    @property
    def design(self) -> Design:
        return self.counts.design

    def to_basis(self, transform: np.ndarray) -> "PoissonLikelihood":
        """Express the likelihood in working coefficients, which `transform` maps to the present ones."""
        return replace(self, matrix=self.matrix @ transform)

    def maximise(self) -> Optimum:
        """Fit statsmodels' Poisson GLM to the cells' totals, with the log of their exposure as its offset."""
        # Imported here, since it takes longer to load than most commands take to run.
        from statsmodels.genmod.families import Poisson
        from statsmodels.genmod.generalized_linear_model import GLM

        births, exposure = self.counts.totals
        with warnings.catch_warnings(action="ignore"):  # Of a perfect fit, or of divergence, which is flagged later.
            fitted = GLM(births, self.matrix, Poisson(), exposure=exposure, hasconst=False).fit(tol=1e-10, rtol=1e-12)
        value, _, hessian = self._build_objective(births, exposure)(fitted.params)
        return Optimum(fitted.params, value, hessian, fitted.converged, np.ones(len(hessian), dtype=bool))

    def objective(self, weight: np.ndarray) -> Objective:
        """Return the log likelihood under a replicate's weights.

        A replicate often loses every birth of a sparse class, such as age 48. So that the other coefficients do not
        lose that replicate, the class then gets the full sample's exposure and half its births.
        """
        (births, exposure), (all_births, all_exposure) = self.counts.sum_by_cell(weight), self.counts.totals
        for cells in self.sparse_classes:
            if births[cells].sum() <= 0:
                births[cells], exposure[cells] = all_births[cells] / 2, all_exposure[cells]
        return self._build_objective(births, exposure)

    def _build_objective(self, births: np.ndarray, exposure: np.ndarray) -> Objective:
        def evaluate(point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
            log_rate = self.matrix @ point
            expected = exposure * np.exp(np.minimum(log_rate, 100))
            value = float(births @ log_rate - expected.sum())
            return value, (births - expected) @ self.matrix, -(self.matrix.T * expected) @ self.matrix

        return evaluate

    def scores(self, point: np.ndarray) -> InfluenceFunction:
        """Compute each woman's score: over her rows, the sum of (births - expected births) x."""
        counts, women = self.counts, self.design.n_women
        residuals = counts.births - counts.exposure * np.exp(self.matrix @ point)[counts.cell]
        offsets = np.append(0, np.cumsum(np.bincount(counts.woman, minlength=women)))
        by_woman = csr_array((residuals, counts.cell, offsets), shape=(women, len(self.matrix)))
        return InfluenceFunction(self.design, by_woman @ self.matrix)
