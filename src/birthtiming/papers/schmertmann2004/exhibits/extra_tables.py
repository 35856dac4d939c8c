"""The tables that we add: the tests, the refits, the counterfactuals, and direct rates beside the fitted ones."""

import numpy as np
import pandas as pd

from birthtiming.flags import format_status
from birthtiming.models.base.fit import Fit
from birthtiming.models.exposure.periods_and_ages import RATE
from birthtiming.models.poisson_qs.predict import get_time_model
from birthtiming.models.poisson_qs.surface import AUTO, LAST_AGE, PAPERS_LAST_AGE
from birthtiming.models.poisson_qs.time_series import Surface
from birthtiming.models.rates.reliability_flags import BRACKETED_UNDER, LEFT_OUT_UNDER
from birthtiming.models.rates.time_series import EXPOSURE, RATES, REFUSED
from birthtiming.papers.results import MARKS_NOTE, Results
from birthtiming.papers.schmertmann2004.counterfactuals import CHANGE, WITHOUT_IMMIGRANTS
from birthtiming.papers.schmertmann2004.exhibits.tables import count_women
from birthtiming.papers.schmertmann2004.fit_names import MAIN, Change, Refit
from birthtiming.papers.schmertmann2004.hypothesis_tests import PARITIES
from birthtiming.report.columns import FEW_WOMEN
from birthtiming.report.exhibit import Table, Unavailable

_SHIFTS_NOTE = (
    "Shifts are absolute differences in total fertility from the main fit: in the years that the sample observes "
    "in full, and in all."
)
_DIRECT_NOTE = (
    "Births over woman-years in calendar years, beside the fitted rate over the same exposure. An immigrant counts "
    f"from her arrival. A rate on under {LEFT_OUT_UNDER} woman-years is left out. {FEW_WOMEN} marks one on under "
    f"{BRACKETED_UNDER}, or that lacks some of its ages or months; the CSV says which."
)


def _is_real(results: Results) -> bool:
    return results.evidence != "simulated"


def tabulate_tests(results: Results) -> Table:
    """Tabulate each group's chi-square tests of births and of parities."""
    rows = results.require_frame("tests", "No group could be fitted.")
    note = (
        "Pearson's statistic. Draw conclusions from p_value, which allows for the design, for estimation and for "
        "undated births. A missing p-value is no evidence either way: status says why it is missing. The parity test "
        "leaves out immigrants, so it can also reject a group whose rates are an average of theirs and others'."
    )
    findings = [_summarise_rejections(rows[rows["test"] == PARITIES])] if _is_real(results) else ()
    return Table(rows, note=note, findings=findings)


def _summarise_rejections(parities: pd.DataFrame) -> str:
    """Say how many groups reject Poisson parities. One with a flagged fit, or no p-value, is counted apart."""
    p_values = parities["p_value"][parities["status"] == "ok"].dropna()
    if p_values.empty:
        return "No group has a sound fit and a p-value, to test whether numbers of children are Poisson."
    finding = (
        f"Numbers of children are not Poisson in {(p_values < 0.05).sum()} of {len(p_values)} groups "
        "(design-based, 5% level), though the model assumes it."
    )
    untested = len(parities) - len(p_values)
    return f"{finding} Another {untested} have a flagged fit, or no p-value." if untested else finding


def tabulate_cells(name: str, results: Results) -> Table:
    """Tabulate the observed and expected counts behind one test, for the largest subgroup."""
    rows = results.require_frame(name, "The largest subgroup could not be fitted.")
    note = "The widest subgroup, with weights of mean one. Undated births are shared out by the fitted rates."
    rows = rows.assign(ratio=rows["observed"] / rows["expected"])
    return Table(rows, digits=2, note=note, women=count_women(results))


def _compare_refits(results: Results, *changes: Change) -> pd.DataFrame:
    """Tabulate how far the TFR of each refit with one of these changes lies from the main fit's."""
    rows = []
    for subgroup, fits in results.fits.items():
        refits = {Refit.parse(name): fit for name, fit in fits.items() if name != MAIN}
        for refit, fit in refits.items():
            if refit.change in changes:
                status = format_status([*fit.flags, *(flag.add_prefix("the main fit") for flag in fits[MAIN].flags)])
                about = {"group": subgroup, "change": refit.change.value, "to": refit.to, "status": status}
                rows.append(about | (_measure_shifts(fits[MAIN], fit, refit.change) if fit.fitted else {}))
    return pd.DataFrame(rows)


def _measure_shifts(main: Fit, refit: Fit, change: Change) -> dict[str, float]:
    surface = Surface.from_fit(main)
    in_all_years = pd.Series(np.abs(surface.compute_tfr_shift(Surface.from_fit(refit))))
    in_complete_years = in_all_years[surface.complete]
    shifts = {
        "mean_shift": in_complete_years.mean(),
        "largest_shift": in_complete_years.max(),
        "mean_shift_all_years": in_all_years.mean(),
        "largest_shift_all_years": in_all_years.max(),
    }
    # The other changes alter the data, so that their likelihoods cannot be compared.
    if change is Change.KNOTS and refit.log_likelihood is not None and main.log_likelihood is not None:
        shifts["log_likelihood_gain"] = refit.log_likelihood - main.log_likelihood
    return shifts


def tabulate_knots(results: Results) -> Table:
    """Tabulate the sensitivity of the TFR to the knots and to the half-cell rule."""
    rows = _compare_refits(results, Change.KNOTS, Change.RULE)
    if "mean_shift" not in rows:
        raise Unavailable("No subgroup that could be fitted has the setting experiments.")
    return Table(rows, note=_SHIFTS_NOTE, women=count_women(results))


def tabulate_last_age(results: Results) -> Table:
    """Tabulate each main fit beside its refit with the upper age of childbearing estimated."""
    refit = Refit(Change.LAST_AGE, AUTO).name
    rows = [
        {"group": subgroup, **_make_last_age_row(fit, fits[MAIN])}
        for subgroup, fits in results.fits.items()
        if refit in fits and fits[refit].fitted
        for fit in (fits[MAIN], fits[refit])
    ]
    if not rows:
        raise Unavailable(
            "It needs a subgroup that could be fitted with a fixed upper age, and the setting experiments."
        )
    note = (
        "The main fit, and the same with its upper age estimated, in the last year reported. Rates are per 1,000 "
        "women. The gain in log likelihood takes no account of the design."
    )
    return Table(pd.DataFrame(rows), digits=2, note=note, women=count_women(results))


def _make_last_age_row(fit: Fit, main: Fit) -> dict[str, object]:
    assert fit.log_likelihood is not None and main.log_likelihood is not None
    setting, last = get_time_model(fit).last_age, fit.table.iloc[-1]
    return {
        "upper_age": PAPERS_LAST_AGE if setting is None else fit.values[LAST_AGE],
        "its_error": fit.std_errors[LAST_AGE] if setting == AUTO else np.nan,
        "log_likelihood_gain": fit.log_likelihood - main.log_likelihood,
        "year": last["year"],
        "total_fertility": last["tfr"],
        "rate_40_44": 1000 * last["rate_40_44"],
        "rate_45_49": 1000 * last["rate_45_49"],
        "status": fit.status,
    }


def tabulate_thinning(results: Results) -> Table:
    """Tabulate how the TFR shifts when complete histories keep only the dates that the June surveys asked."""
    rows = _compare_refits(results, Change.DATED)
    if "mean_shift" not in rows:
        raise Unavailable("It needs complete histories, and the setting experiments.")
    shifts = "; ".join(
        f"{row.to}, {row.mean_shift_all_years:.3f} (at most {row.largest_shift_all_years:.3f})"
        for row in rows[rows["status"] == "ok"].itertuples()
    )
    finding = (
        "Hiding the dates that the June surveys did not ask moves total fertility, on average over the years, by: "
        f"{shifts}."
    )
    return Table(
        rows,
        note=f"Complete histories, with only these births dated. {_SHIFTS_NOTE}",
        women=count_women(results),
        findings=[finding] if shifts else [],
    )


def tabulate_immigrants(results: Results) -> Table:
    """Tabulate the national TFR under each scenario of immigration, in every fifth year and the last."""
    cells = results.require_frame("immigrants", "It needs fits of the native-born and the foreign-born.")
    cells = cells[(cells["year"] % 5 == 0) | (cells["year"] == cells["year"].max())]
    note = (
        "The groups' fitted rates, averaged by their shares of the woman-years at ages 15-44, which are taken as "
        "known. * marks a year in which a group lacks part of the childbearing ages. A mix of origins needs a "
        f"Mexican-born group. {MARKS_NOTE}"
    )
    last = cells[(cells["scenario"] == WITHOUT_IMMIGRANTS) & (cells["measure"] == CHANGE)].iloc[-1]
    finding = (
        f"Without immigrants, total fertility in {last['year']} would change by {last['ours']:+.3f} (standard error "
        f"{last['std_error']:.3f})."
    )
    cells = cells.assign(mark=cells["mark"] + np.where(cells["complete"], "", "*"))
    return Table(
        cells,
        ["year"],
        ["scenario", "measure"],
        note=note,
        women=count_women(results),
        findings=[finding] if _is_real(results) and not last["mark"] else (),
    )


def tabulate_direct_rates(results: Results) -> Table:
    """Tabulate the largest subgroup's direct ASFRs, beside what its surface gives over the same exposure."""
    if RATES not in results.frames:
        raise Unavailable(f"It needs complete histories of all women. {results.frames[REFUSED]['reason'].iloc[0]}")
    rates = results.frames[RATES]
    largest = rates.iloc[rates["women"].argmax()]
    rates = rates[(rates["subgroup"] == largest["subgroup"]) & (rates["measure"] == RATE)]
    rates = rates[rates["unweighted_exposure"] >= LEFT_OUT_UNDER].rename(columns={"ages": "age"})
    marked = rates["status"] != "ok"
    cells = rates[["period", "age"]].assign(
        rate="direct",
        ours=rates["estimate"],
        std_error=rates["std_error"],
        mark=np.where(marked, FEW_WOMEN, ""),
        note=rates["status"].where(marked, ""),
    )
    if (fit := results.fits[largest["subgroup"]][MAIN]).fitted:
        exposure = results.frames[EXPOSURE]
        fitted = _average_fitted_rates(fit, exposure[exposure["subgroup"] == largest["subgroup"]])
        cells = pd.concat([cells, cells[["period", "age"]].merge(fitted).assign(rate="fitted", mark="", note="")])
    cells = cells.sort_values(["period", "age"], kind="stable")
    return Table(cells, ["period"], ["age", "rate"], note=_DIRECT_NOTE, women=int(largest["women"]))


def _average_fitted_rates(fit: Fit, exposure: pd.DataFrame) -> pd.DataFrame:
    """Average the fitted rates over the exposure, by five-year period and age group.

    The model's years end in June, so the middle of a calendar year is half a year later on its scale.
    """
    years, year = np.unique(exposure["year"], return_inverse=True)
    ages, age = np.unique(exposure["age"], return_inverse=True)
    rate = get_time_model(fit).compute_rates(fit.values, years + 0.5, ages + 0.5)[0][year, age]
    cells = exposure.assign(
        period=_label_bins(exposure["year"]), age=_label_bins(exposure["age"]), births=rate * exposure["woman_years"]
    )
    totals = cells.groupby(["period", "age"])[["births", "woman_years"]].sum()
    return (totals["births"] / totals["woman_years"]).rename("ours").reset_index()


def _label_bins(values: pd.Series) -> list[str]:
    return [f"{first}-{first + 4}" for first in values // 5 * 5]
