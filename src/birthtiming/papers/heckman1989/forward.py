"""The printed demographic model, run forward."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from birthtiming.histories.sample import Sample
from birthtiming.histories.validation.validate import as_histories
from birthtiming.inference.estimates.combine import independent
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.scenario import AS_OBSERVED
from birthtiming.models.birth_process.episodes.episode_splitting import Covariates
from birthtiming.models.birth_process.forecast.parities import LATE_INTERVIEW, Forecast
from birthtiming.models.birth_process.predict import parities
from birthtiming.papers.heckman1989.fit_names import DEMOGRAPHIC
from birthtiming.papers.heckman1989.published import printed_errors, printed_model


def predicted_from_table_4(
    cohort: str, ages: Sequence[int], shares: Mapping[str, float], pause: int = 0, with_errors: bool = False
) -> Estimates:
    """By `age` and `conceptions`, for women with these shares of each background, taken as independent.

    The paper prints no covariances. `with_errors` takes its coefficients' errors as uncorrelated, which is rough.
    """
    model, values = printed_model(DEMOGRAPHIC, cohort)
    women = pd.MultiIndex.from_product([[0, 1]] * len(shares), names=list(shares)).to_frame(index=False)
    weight = np.prod([np.where(women[name], share, 1 - share) for name, share in shares.items()], axis=0)
    covariates = Covariates(Sample(as_histories(women.assign(born=1, interviewed=LATE_INTERVIEW, parity=0))), model)
    until = np.full(len(women), LATE_INTERVIEW)
    forecast = Forecast(covariates, replace(model, pause=pause), np.arange(len(women)), weight, until, ages)
    errors = printed_errors(DEMOGRAPHIC, cohort, model) if with_errors else 0
    coefficients = independent(pd.DataFrame(model.keys, columns=["transition", "term"]), values, errors)
    return parities(forecast, coefficients, AS_OBSERVED, threads=1)
