"""Pearson tests of a Poisson-QS fit: of births by age and period, and of the Poisson distribution of parity."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import pdtr

from birthtiming.histories.table import Histories
from birthtiming.inference.hypothesis_tests import NO_STD_ERRORS, Test, decline_test, pearson_test, pool_sparse_cells
from birthtiming.inference.variance.delta_method import jacobian
from birthtiming.inference.variance.linearisation import InfluenceFunction
from birthtiming.models.base.fit_data import Record
from birthtiming.models.poisson_qs import _kernel
from birthtiming.models.poisson_qs.exposure import COHORT_CELLS, HALF_MONTHS, build_exposure
from birthtiming.models.poisson_qs.likelihood import FLOOR, PoissonLikelihood
from birthtiming.models.poisson_qs.saved_state import SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGES, AUTO, LAST_AGE

_LEAST_EXPECTED = 5
_AGE_EDGES = (20, 25, 30, 35)
_AGE_BANDS = ("under 20", "20-24", "25-29", "30-34", "35+")
_PARITIES = ("0", "1", "2", "3", "4", "5+")


class SurfaceDiagnostics:
    """A fit's likelihood rebuilt on its women, with the coefficients' influence function and the tests of fit."""

    def __init__(self, fit: Record, histories: Histories) -> None:
        self.fit = fit
        details = SurfaceDetails.from_fit(fit)
        self.exposure = build_exposure(histories, details.half_cell)
        self.likelihood = PoissonLikelihood(self.exposure, details.time)
        self.design = self.exposure.design
        self.rate = self.likelihood.compute_rates(fit.values)[0]
        self.totals = self.likelihood.sum_data(self.design.weight)
        scores = self.likelihood.scores(fit.values)
        if details.last_age == AUTO:  # The best quarter-year is only near the maximum, so this score is centred.
            scores.values[:, LAST_AGE] -= np.average(scores.values[:, LAST_AGE], weights=self.design.weight)
        self.influence = scores.transform(np.nan_to_num(fit.simple_variance))
        self.age = self.exposure.cell_age + int(AGES[0])

    def _run_pearson(
        self,
        labels: list[dict[str, str]],
        expected: np.ndarray,
        residuals: np.ndarray,
        residual_at: Callable[[np.ndarray], np.ndarray],
        df: int,
    ) -> tuple[pd.DataFrame, Test]:
        """Make a design-based Pearson test that allows for the estimated coefficients, and a table of its cells.

        `residuals` is each woman's part of observed minus expected, (n_women, n_cells), and `residual_at` gives
        their total at any coefficients.
        """
        observed = expected + self.design.weight @ residuals
        cells = pd.DataFrame(labels).assign(observed=observed, expected=expected)
        if not self.fit.converged or not np.isfinite(self.fit.simple_variance).all():
            return cells, NO_STD_ERRORS
        residuals += self.influence.values @ jacobian(residual_at, self.fit.values, self.fit.simple_variance * 1e-4).T
        return cells, pearson_test(observed, expected, InfluenceFunction(self.design, residuals), df)

    def check_births(self) -> tuple[pd.DataFrame, Test]:
        """Test observed against expected births, by age group and five-year period.

        Undated births are shared out over their gaps in proportion to the fitted rates.
        """
        years = self.totals[0]
        period, band = self.exposure.cell_year // 5 * 5, np.searchsorted(_AGE_EDGES, self.age, side="right")
        groups, labels = [], []
        for at, name in enumerate(_AGE_BANDS):
            periods = np.unique(period[(band == at) & (years * self.rate > 0)])
            expected = [years @ (self.rate * (band == at) * (period == each)) for each in periods]
            pooled = pool_sparse_cells(np.array(expected), _LEAST_EXPECTED)
            for label in np.unique(pooled):
                joined = periods[pooled == label]
                groups.append((band == at) & np.isin(period, joined))
                labels.append({"age": name, "period": f"{joined[0]}-{joined[-1] + 4}"})
        member = np.column_stack(groups).astype(float)

        def residual(point: np.ndarray) -> np.ndarray:
            rate = self.likelihood.compute_rates(point)[0]
            by_rate = _kernel.log_likelihood(rate, rate[:, None], COHORT_CELLS, *self.totals, FLOOR)[3]  # type: ignore[call-arg,arg-type]
            return (by_rate * rate) @ member

        own = self.likelihood.directional_scores(self.rate, member * self.rate[:, None])
        df = len(labels) - len(self.fit.values) + len(self.fit.held)
        return self._run_pearson(labels, years * self.rate @ member, own, residual, df)

    def check_parities(self) -> tuple[pd.DataFrame, Test]:
        """Test children ever born against the Poisson distribution, by age.

        Immigrants are left out, since their lives are only partly modelled.
        """
        exposure, weight = self.exposure, self.design.weight
        spell, example = exposure.distinct_spells
        age = self.age[exposure.end[example] // HALF_MONTHS]
        band = np.where(exposure.whole_life, np.searchsorted((25, 35), age, side="right")[spell], -1)
        if band.max() < 0:
            return pd.DataFrame(), decline_test("every woman is an immigrant, whose life is only partly modelled")
        children = exposure.sample.histories.numbers("parity")[self.design.rows]
        parity = np.minimum(children, len(_PARITIES) - 1).astype(int)

        def shares(point: np.ndarray) -> np.ndarray:
            mean = exposure.integrate_spells(self.likelihood.compute_rates(point)[0][:, None])
            return np.diff(pdtr(np.arange(len(_PARITIES) - 1), mean), prepend=0, append=1)

        fitted, sizes, poolings, own, labels = shares(self.fit.values), [], [], [], []
        for at in np.unique(band[band >= 0]):
            sizes.append(np.bincount(spell, weight * exposure.factor * (band == at), len(example)))
            pooled = pool_sparse_cells(sizes[-1] @ fitted, _LEAST_EXPECTED)
            poolings.append(np.eye(pooled.max() + 1)[pooled])
            # In an ever-married sample she also stands for single women, who are childless.
            observed = poolings[-1][parity] + np.outer(exposure.factor - 1, poolings[-1][0])
            own.append((observed - exposure.factor[:, None] * (fitted @ poolings[-1])[spell]) * (band == at)[:, None])
            names = [" or ".join(np.array(_PARITIES)[pooled == label]) for label in np.unique(pooled)]
            labels += [{"age": ("under 25", "25-34", "35+")[at], "parity": name} for name in names]

        def expected(point: np.ndarray) -> np.ndarray:
            at_point = shares(point)
            return np.concatenate([size @ at_point @ pooling for size, pooling in zip(sizes, poolings, strict=True)])

        df = len(labels) - len(sizes)
        return self._run_pearson(labels, expected(self.fit.values), np.hstack(own), lambda point: -expected(point), df)
