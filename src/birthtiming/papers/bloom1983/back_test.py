"""The back-test of projected childlessness: the Coale-McNeil projection beside two naive forecasts.

Older women are censored at a younger age, and each forecast is compared with what they went on to do.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from birthtiming.errors import NotEstimable
from birthtiming.histories.dates.month_codes import format_month
from birthtiming.histories.table import Histories
from birthtiming.models.base.fit import Fit
from birthtiming.models.coale_mcneil import back_test as projection
from birthtiming.models.coale_mcneil.benchmark_forecasts import FROZEN_RATES, LABEL, LAST_COHORT, NaiveForecasts
from birthtiming.papers.bloom1983.fit_names import CensoredFit, name_youngest
from birthtiming.papers.bloom1983.fits import group_older_women
from birthtiming.papers.bloom1983.samples import keep_first_births
from birthtiming.papers.jobs import Settings
from birthtiming.papers.results import choose_mark

NOT_AVAILABLE = "n/a"


def run_back_test(histories: Histories, fits: Mapping[str, Fit], settings: Settings) -> Iterator[pd.DataFrame]:
    """Yield the cells for each group and age of censoring.

    Where the frozen rates end before the age `project_to`, a second set of cells is at the age that they reach.
    """
    everyone, groups = keep_first_births(histories), group_older_women(histories, settings)
    until = settings["project_to"]
    for group, women in groups.items():
        youngest = name_youngest(group, until)
        for censored_at in settings["censor_at"]:
            fit = fits[CensoredFit(group, censored_at).name]
            if not fit.fitted:
                continue
            naive = NaiveForecasts(women, everyone, censored_at)
            if youngest in groups:
                reason = f"these women were born too far apart to share a base date: see '{youngest}'"
                blanks = [_make_blank_cells(name, reason) for name in (FROZEN_RATES, LAST_COHORT)]
                rows = {until: [_make_model_cells(fit, naive, until), *blanks]}
            else:
                ages = _list_target_ages(naive, until)
                rows = {age: [_make_model_cells(fit, naive, age), *_make_naive_cells(naive, age)] for age in ages}
            about = {"women_of": group, "women": fit.n, "censored_at": censored_at}
            for age, cells in rows.items():
                row = pd.concat(cells, ignore_index=True).assign(at_age=age, base_date=format_month(naive.base_month))
                yield pd.DataFrame(about, row.index).join(row)


def _list_target_ages(naive: NaiveForecasts, until: int) -> list[int]:
    try:
        reach = naive.find_last_age(until)
    except NotEstimable:  # The cells will say why.
        return [until]
    return [until, reach] if naive.censored_at < reach < until else [until]


def _make_model_cells(fit: Fit, naive: NaiveForecasts, age: int) -> pd.DataFrame:
    shares = projection.back_test_childlessness(fit, naive.cohort, naive.censored_at, age)
    names = shares.labels[LABEL]
    mark = np.where(names == projection.OBSERVED, "", choose_mark(fit.flags))
    return pd.DataFrame(
        {"mark": mark, "note": fit.status, LABEL: names, "ours": shares.point, "std_error": shares.std_errors}
    )


def _make_naive_cells(naive: NaiveForecasts, age: int) -> Iterator[pd.DataFrame]:
    for name, make in {FROZEN_RATES: naive.project_frozen_rates, LAST_COHORT: naive.repeat_last_cohort}.items():
        try:
            forecast = make(age)
        except NotEstimable as reason:
            yield _make_blank_cells(name, str(reason))
            continue
        shares, flags = projection.add_miss(forecast.share, naive.cohort, age), forecast.share.metadata.collect_flags()
        note = "; ".join([*flags, forecast.basis])
        yield shares.labels.assign(mark=choose_mark(flags), note=note, ours=shares.point, std_error=shares.std_errors)


def _make_blank_cells(name: str, reason: str) -> pd.DataFrame:
    names = [name, projection.name_miss(name)]
    return pd.DataFrame({LABEL: names, "mark": NOT_AVAILABLE, "note": reason, "ours": np.nan, "std_error": np.nan})
