"""Back-tests of projected childlessness: a fit to women censored when young, against their later lives."""

from dataclasses import replace

import numpy as np

from birthtiming.errors import InputError
from birthtiming.histories.backdate import backdate
from birthtiming.histories.table import Histories
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.base.fit_data import Record
from birthtiming.models.coale_mcneil.benchmark_forecasts import LABEL, estimate_childlessness
from birthtiming.models.coale_mcneil.decomposition import FittedCohort
from birthtiming.models.coale_mcneil.schedule import compute_parameters, schedule_cdf

OBSERVED, PROJECTED, MISS = "observed", "projected", "miss"


def censor_at_age(histories: Histories, age: int) -> Histories:
    """Right censor each woman's history at this birthday."""
    return backdate(histories, histories.numbers("born") + 12 * age) if len(histories) else histories


def back_test_childlessness(fit: Record, histories: Histories, censored_at: int, age: int) -> Estimates:
    """Compute the share childless on the birthday of `age`: observed, projected, and the miss (projected - observed).

    The fit is of `censor_at_age(histories, censored_at)`. Both shares are of the same women, and the miss's standard
    error allows for that.
    """
    birthday = histories.numbers("born") + 12 * age
    young = FittedCohort(fit, censor_at_age(histories, censored_at))
    if len(young.histories) != len(histories) or (histories.numbers("interviewed") < birthday).any():
        raise InputError(f"{histories.name}: not every woman is observed from age {censored_at} to {age}.")
    women, design = young.women, young.women.design
    shares = np.bincount(women.pattern, design.weight) / design.n_women

    def project_childless(point: np.ndarray) -> np.ndarray:
        # E is not stopped at 1, so that the miss shows the whole of a projection that overshoots.
        mean, sd, proportion = compute_parameters(women.matrix, women.keys, point)
        return 1 - shares @ (proportion * schedule_cdf(age, mean, sd))

    projected = young.coefficients.delta_method(project_childless, make_grid(**{LABEL: [PROJECTED]}))
    return _compare_with_observed(projected, histories, age)


def add_miss(forecast: Estimates, histories: Histories, age: int) -> Estimates:
    """Return a benchmark forecast with its miss, forecast - observed, allowing for PSUs that the two share."""
    name = forecast.labels[LABEL].item()
    return _compare_with_observed(forecast, histories, age).select(**{LABEL: [name, name_miss(name)]})


def name_miss(forecast: str) -> str:
    """Name the label of a forecast's miss."""
    return MISS if forecast == PROJECTED else f"{forecast}_{MISS}"


def _compare_with_observed(forecast: Estimates, histories: Histories, age: int) -> Estimates:
    name = forecast.labels[LABEL].item()
    observed = estimate_childlessness(histories, np.arange(len(histories)), age, OBSERVED)
    both = Estimates.stack([observed, forecast], same_survey=True)
    miss = replace(both.contrast(LABEL, name, minus=OBSERVED), labels=make_grid(**{LABEL: [name_miss(name)]}))
    return Estimates.stack([both, miss], same_survey=True)
