"""The search for the likelihood's highest maximum. It has local maxima in the starting age and in the upper age."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from birthtiming.inference.mle.newton import Objective, Optimum, maximise, newton_step
from birthtiming.models.poisson_qs.exposure import COHORT_CELLS
from birthtiming.models.poisson_qs.likelihood import PoissonLikelihood
from birthtiming.models.poisson_qs.surface import AGES, AUTO, LAST_AGE, PAPERS_LAST_AGE, TimeModel

LOWEST, HIGHEST = 35, 60  # Of upper ages. The cells end at 60.
QUARTER = 0.25
_CLOSE = 3  # In log likelihood. The quarters beside a whole year that is so near the best may hold the maximum.

Profile = dict[float, Optimum]  # By upper age.


@dataclass(frozen=True, eq=False)
class Multistart:
    """A multistart search over the likelihood's working coefficients, of which any upper age is the last, in years."""

    likelihood: PoissonLikelihood
    time: TimeModel
    objective: Objective

    def find_maximum(self, start: np.ndarray) -> tuple[Optimum, Profile]:
        """Find the highest maximum, and the profile likelihood of the upper age, which is empty unless it is estimated.

        Any upper age is held fixed in each optimum.
        """
        if self.time.last_age is None:
            return self._search_alpha(maximise(self.objective, start, None, self.likelihood.longest_step)), {}
        usual = self._search_alpha(self._maximise_at(PAPERS_LAST_AGE, start))
        if self.time.last_age != AUTO:
            # A jump to a low age would put the late births on the floor at once, where they have no gradient.
            towards = np.sign(self.time.last_age - PAPERS_LAST_AGE)
            ages = [*np.arange(PAPERS_LAST_AGE, self.time.last_age, towards), self.time.last_age]
            return self._search_alpha(self._trace(ages, usual)[self.time.last_age]), {}
        profile = self.profile_ages(usual)
        return self._search_alpha(pick_best(profile)), profile

    def profile_ages(self, near: Optimum) -> Profile:
        """Profile the upper age at every whole year, and then at the quarters beside the best of them."""
        middle = round(near.point[LAST_AGE])
        profile = self._trace(range(middle, LOWEST - 1, -1), near) | self._trace(range(middle + 1, HIGHEST + 1), near)
        top = pick_best(profile).value
        for year in range(LOWEST, HIGHEST):
            if max(profile[year].value, profile[year + 1].value) > top - _CLOSE:
                profile |= self._trace(year + QUARTER * np.array([3, 2, 1]), profile[year + 1])
        return profile

    def _trace(self, ages: Iterable[float], last: Optimum) -> Profile:
        """Maximise at each of these upper ages, starting each fit from the one before."""
        profile = {}
        for age in ages:
            profile[age] = last = self._maximise_at(age, last.point)
        return profile

    def _maximise_at(self, last_age: float, near: np.ndarray) -> Optimum:
        start, free = near.copy(), np.ones(len(near), dtype=bool)
        start[LAST_AGE], free[LAST_AGE] = last_age, False
        return maximise(self.objective, start, free, self.likelihood.longest_step)

    def _search_alpha(self, best: Optimum) -> Optimum:
        """Try the neighbouring local maxima in the starting age, alpha.

        Births just under alpha lie on the floor and add nothing to its gradient, so each whole age can hold a maximum.
        """
        likelihood, alpha, free = self.likelihood, self.time.keys.index(("alpha", "a")), best.free
        young = np.bincount(likelihood.exposure.birth_cell % COHORT_CELLS, minlength=COHORT_CELLS) > 0
        sign = float(np.sign(likelihood.basis[0, 1, alpha]))
        for direction in (-1, 1):
            while True:
                age = sign * best.point[alpha]
                crossed = np.floor(age) if direction < 0 else np.ceil(age)
                if not (AGES[0] <= crossed <= 20 and young[int(crossed - AGES[0])]):
                    break
                start = best.point.copy()
                start[alpha] = sign * (crossed + 0.3 * direction)
                value, gradient, hessian = self.objective(start)
                step = newton_step(gradient[free], hessian[np.ix_(free, free)])
                if value + 2 * gradient[free] @ step < best.value or (direction > 0 > sign * step[alpha] + 0.3):
                    break  # Four times what a Newton step promises would not catch up, or the step leads back.
                other = maximise(self.objective, start, free, likelihood.longest_step)
                if not other.converged or other.value < best.value + 1e-6:
                    break
                best = other
        return best


def pick_best(profile: Profile) -> Optimum:
    """Return the optimum of a profile that has the highest log likelihood."""
    return max(profile.values(), key=lambda optimum: optimum.value)
