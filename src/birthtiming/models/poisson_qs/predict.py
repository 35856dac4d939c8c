"""A Poisson-QS fit's table and predictions, with flags where they are extrapolated."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np
import pandas as pd

from birthtiming import arguments
from birthtiming.errors import InputError
from birthtiming.flags import Flag, Reason, format_status
from birthtiming.histories.age_truncation import FERTILE_AGES, format_ages
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.base.coefficient_tables import add_interval
from birthtiming.models.base.fit_data import Record
from birthtiming.models.poisson_qs.last_age import apply_delta_method
from birthtiming.models.poisson_qs.saved_state import LEAST_MONTHS, SurfaceDetails
from birthtiming.models.poisson_qs.surface import AGE_GROUPS, AGES, AUTO, MEASURES, TimeModel

# A year is complete when the ages that the sample holds account for this share of its fitted fertility.
_COMPLETE = 0.95
_LATE_AGE = 39
_MOST_RATES = 10_000_000
_AGES = range(12, 51)
_MIDDLE_AGES = np.arange(17.5, 50, 5)
_TAIL_AGE, _TAIL_GROUPS = 40, ("40-44", "45-49")
AGES_OF = {f"{age}-{age + 4}": range(age, age + 5) for age in FERTILE_AGES[::5]}


def label_coefficients(fit: Record, plain: Estimates) -> Estimates:
    """Keep the normal confidence intervals of a fit that was saved in format 1."""
    if not SurfaceDetails.from_fit(fit).normal_bands:
        return plain
    return replace(plain, metadata=replace(plain.metadata, df=np.full(len(plain), np.inf)))


def get_years(fit: Record) -> np.ndarray:
    """List the years of the fit's table."""
    first, last = SurfaceDetails.from_fit(fit).years
    return np.arange(first, last + 1)


def get_time_model(fit: Record) -> TimeModel:
    """Return the time model of a single fit."""
    return SurfaceDetails.from_fit(fit).time


def compute_coverage(fit: Record, years: np.ndarray) -> np.ndarray:
    """Compute the share of each year's fitted fertility that lies at ages with exposure."""
    details = SurfaceDetails.from_fit(fit)
    rate, _ = details.time.compute_rates(fit.values, years)
    seen, observed = details.ages_by_year, np.zeros(rate.shape)
    for row, year in zip(observed, years.tolist(), strict=True):
        row[np.array(seen.get(year, ()), dtype=int) - int(AGES[0])] = 1
    return (rate * observed).sum(axis=1) / np.maximum(rate.sum(axis=1), 1e-300)


def is_complete(fit: Record, years: pd.Series | np.ndarray) -> np.ndarray:
    """Tell, by year, whether the sample observed enough of its ages and months."""
    details, (distinct, which) = SurfaceDetails.from_fit(fit), np.unique(years, return_inverse=True)
    return ((compute_coverage(fit, distinct) >= _COMPLETE) & ~np.isin(distinct, _find_partial_years(details)))[which]


def flag_extrapolation(fit: Record, years: np.ndarray, ages: Sequence[range | None] = ()) -> list[list[Flag]]:
    """Flag each estimate that is extrapolated to ages or months that the sample did not observe.

    Estimate k is of `years[k]`, and of `ages[k]` or, with none, of all ages.
    """
    details = SurfaceDetails.from_fit(fit)
    seen, cut_short = details.ages_by_year, set(_find_partial_years(details).tolist())
    flags: list[list[Flag]] = []
    # Where no woman reaches the late ages, the fitted schedule cannot say how much fertility they hold.
    whole = is_complete(fit, years) & any(_LATE_AGE in each for each in seen.values())
    for year, complete, own in zip_longest(years.tolist(), whole, ages):
        absent = [age for age in own or FERTILE_AGES if age not in seen.get(year, ())]
        if (complete and own is None) or (not absent and year not in cut_short):
            flags.append([])
        elif year in cut_short or year not in seen:
            flags.append([Flag(Reason.PARTIAL, "partial: it is extrapolated to months that the survey did not see")])
        else:
            flags.append([Flag(Reason.PARTIAL, f"partial: it is extrapolated to {format_ages(absent)}")])
    return flags


def _find_partial_years(details: SurfaceDetails) -> np.ndarray:
    """Find the years of which too few months came before the interviews."""
    return details.first_year + np.flatnonzero(np.array(details.months_seen) < LEAST_MONTHS)


def tabulate_direct(fit: Record) -> pd.DataFrame:
    """Tabulate births over exposure as `direct`, by `year` and `measure`. There are no rows for partial histories.

    Total fertility and the mean age are given where the age groups with a rate hold nearly all the fitted fertility.
    """
    details = SurfaceDetails.from_fit(fit)
    rates = np.array(details.direct_rates or (), dtype=float).reshape(-1, len(AGE_GROUPS))
    years = details.first_year + np.arange(len(rates))
    fitted = details.time.compute_measures(fit.values, years)[0][:, -len(AGE_GROUPS) :]
    whole = is_complete(fit, years) & ((fitted * ~np.isnan(rates)).sum(axis=1) >= _COMPLETE * fitted.sum(axis=1))
    total = np.where(whole, np.nansum(rates, axis=1), np.nan)
    mean_age = np.nan_to_num(rates) @ _MIDDLE_AGES / np.where(total > 0, total, np.nan)
    values = np.column_stack([5 * total, mean_age, rates])
    rows = make_grid(year=years, measure=MEASURES).assign(direct=values.ravel())
    return rows[rows["year"].isin(get_years(fit)) & rows["direct"].notna()]


def predict_measures(time: TimeModel, coefficients: Estimates, years: np.ndarray) -> Estimates:
    """Predict total fertility, the mean age and the five-year rates, by `year` and `measure`."""
    in_tail = np.isin(MEASURES, _TAIL_GROUPS) if time.last_age == AUTO else None
    labels = make_grid(year=years, measure=MEASURES)
    return apply_delta_method(partial(time.compute_measures, years=years), coefficients, labels, in_tail)


def predict_rates(time: TimeModel, coefficients: Estimates, years: np.ndarray, ages: np.ndarray) -> Estimates:
    """Predict births a woman-year, by `year` and exact `age`."""
    predict = partial(time.compute_rates, years=years, ages=ages.astype(float))
    in_tail = ages >= _TAIL_AGE if time.last_age == AUTO else None
    return apply_delta_method(predict, coefficients, make_grid(year=years, age=ages), in_tail)


def tabulate(fit: Record, coefficients: Estimates, level: float) -> pd.DataFrame:
    """Tabulate each reported year's measures, with their confidence intervals."""
    years = get_years(fit)
    found, share = predict_measures(get_time_model(fit), coefficients, years), compute_coverage(fit, years)
    low, high = found.confidence_interval(level)
    columns = {"year": years}
    for measure in MEASURES:
        name = measure if measure in ("tfr", "mean_age") else f"rate_{measure.replace('-', '_')}"
        rows = (found.labels["measure"] == measure).to_numpy()
        columns |= {name: found.point[rows], f"{name}_low": low[rows], f"{name}_high": high[rows]}
        if measure == "mean_age":
            columns |= {"complete": is_complete(fit, years), "observed_share": share}
    statuses = [format_status([*fit.flags, *flags]) for flags in flag_extrapolation(fit, years)]
    return pd.DataFrame(columns | {"status": statuses})


def abridge(table: pd.DataFrame) -> pd.DataFrame:
    """Keep total fertility and the mean age, in every fifth year and in the first and last."""
    rows = table[["year", "tfr", "tfr_low", "tfr_high", "mean_age", "complete", "status"]]
    return rows[(rows["year"] % 5 == 0) | rows.index.isin([0, len(rows) - 1])]


def predict(
    fit: Record,
    coefficients: Estimates,
    data: None = None,
    years: int | Iterable[int] | None = None,
    ages: float | Iterable[float] | None = None,
    measure: str | Iterable[str] | None = None,
) -> Estimates:
    """Predict births a woman-year by year and exact age or, with `measure`, those measures by year."""
    if data is not None:
        raise InputError("Poisson-QS has no covariates. Call predict(years=[...], ages=[...]).")
    chosen = get_years(fit) if years is None else np.array(arguments.check_numbers("years", years, 1500, 2100))
    if measure is not None:
        if ages is not None:
            raise InputError("Give either ages or a measure, which has ages of its own.")
        found = predict_measures(get_time_model(fit), coefficients, chosen).select(measure=measure)
        return _add_flags(fit, found, [AGES_OF.get(name) for name in found.labels["measure"]])
    exact = np.array(arguments.check_numbers("ages", _AGES if ages is None else ages, 0, 1000))
    if len(chosen) * len(exact) > _MOST_RATES:
        raise InputError(f"years and ages: together they ask for over {_MOST_RATES:,} rates. Give fewer.")
    found = predict_rates(get_time_model(fit), coefficients, chosen, exact)
    return _add_flags(fit, found, [range(int(age), int(age) + 1) for age in found.labels["age"]])


def _add_flags(fit: Record, found: Estimates, ages: Sequence[range | None]) -> Estimates:
    """Give predictions their extrapolation flags, and the ages that the sample observed in their years."""
    details, years = SurfaceDetails.from_fit(fit), found.labels["year"].to_numpy()
    oldest = {year: max(seen, default=0) for year, seen in details.ages_by_year.items()}
    ages_seen = np.clip([(0, oldest.get(year, 0)) for year in years.tolist()], FERTILE_AGES.start, FERTILE_AGES.stop)
    traits = replace(found.metadata, ages_seen=ages_seen.astype(float), smoothed_year=years.astype(float))
    return replace(found, metadata=traits.add_row_flags(flag_extrapolation(fit, years, ages)))


def tabulate_predictions(fit: Record, predicted: Estimates, level: float) -> pd.DataFrame:
    """Tabulate predictions with their confidence intervals, and whether their years are complete."""
    name = "estimate" if "measure" in predicted.labels else "rate"
    return add_interval(predicted, name, level, complete=is_complete(fit, predicted.labels["year"]))
