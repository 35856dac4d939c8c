"""Wald tests that coefficients are the same in every cohort."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.linalg import block_diag

from birthtiming.histories.table import Histories
from birthtiming.inference.chi_square import Test, equality_contrasts, wald
from birthtiming.inference.design import joint_covariance
from birthtiming.models.birth_process.likelihood import Process
from birthtiming.models.birth_process.model import Model
from birthtiming.models.birth_process.spells import Lives, build_spells
from birthtiming.models.result import Fit
from birthtiming.papers.heckman1989.samples import shown_name, women_for
from birthtiming.papers.jobs import Analysis


class Cohorts:
    """One specification's converged fits, with the covariance that shared PSUs give them."""

    def __init__(self, analysis: Analysis, specification: str) -> None:
        self.fits: dict[str, Fit] = {}
        self.women: dict[str, Histories] = {}
        for cohort, fits in analysis.fits.items():
            name = shown_name(specification, fits)
            if (
                name in fits
                and fits[name].converged
                and all(fits[name].keys == other.keys for other in self.fits.values())
            ):
                self.fits[cohort], self.women[cohort] = fits[name], women_for(name, analysis.histories[cohort])

    def covariance(self) -> np.ndarray:
        if not all(women.has("psu") for women in self.women.values()):
            return block_diag(*(fit.variance for fit in self.fits.values()))
        influences = []
        for cohort, fit in self.fits.items():
            model = Model.of(fit.details)
            lives = Lives.of(self.women[cohort], model)
            scores = Process(lives.design, model, build_spells(lives, model)[0]).scores(fit.values)
            influences.append(scores.times(np.nan_to_num(fit.simple_variance)))
        return joint_covariance(influences)

    def tests(self, restrictions: Mapping[tuple[str, int], Sequence[str]]) -> dict[tuple[str, int], Test]:
        """For each name and transition, the test that those terms are equal."""
        if len(self.fits) < 2:
            return {}
        fits, covariance = list(self.fits.values()), self.covariance()
        values, df, found = np.concatenate([fit.values for fit in fits]), min(fit.test_df for fit in fits), {}
        for (name, transition), terms in restrictions.items():
            chosen = [
                at * len(fits[0].keys) + fits[0].position(transition, term) for at in range(len(fits)) for term in terms
            ]
            contrasts = equality_contrasts(len(fits), len(terms))
            found[name, transition] = wald(
                contrasts @ values[chosen], contrasts @ covariance[np.ix_(chosen, chosen)] @ contrasts.T, df
            )
        return found
