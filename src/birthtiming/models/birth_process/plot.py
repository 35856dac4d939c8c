"""The plot of a birth process: its hazards and cumulative shares, beside those of the life table."""

import numpy as np
import pandas as pd
from scipy.special import expit

from birthtiming.inference.estimates.intervals import Scale, critical_value
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit, list_subfits
from birthtiming.models.birth_process.baseline_hazard import get_baseline
from birthtiming.models.birth_process.saved_state import HazardTable, ProcessDetails
from birthtiming.plotting.chart import Chart, Drawing

_MONTHS = np.arange(0, 301, 3)


def _predict_at_means(part: Subfit) -> pd.DataFrame:
    """Predict the share who have conceived by each duration, at each transition's mean covariates."""
    details = ProcessDetails.from_fit(part.fit)
    model = details.model

    def compute_shares(point: np.ndarray) -> np.ndarray:
        support, log_shares, loadings = model.unpack_frailty(point)
        curves = []
        for loading, (transition, block) in zip(loadings, model.blocks.items(), strict=True):
            row = np.array(details.mean_rows[transition])
            base = get_baseline(model.build_form(transition), 2 * _MONTHS[-1])
            integral = base.compute_moments(model.get_duration_effects(transition, point), 1)
            rates = np.exp(np.minimum(row @ point[block][: len(row)] + loading * support, 100))
            movers = expit(-point[block.stop - 1]) if model.stayers else 1
            with np.errstate(over="ignore"):  # An infinite hazard is a certain conception.
                curves.append(movers * -np.expm1(-integral[2 * _MONTHS] * rates) @ np.exp(log_shares))
        return np.concatenate(curves)

    labels = make_grid(spell=[f"Conception {transition}" for transition in model.formulas], years=_MONTHS / 12)
    return to_plot_frame(part.coefficients.delta_method(compute_shares, labels, Scale.LOGIT), part.fit.level)


def _tabulate_curves(table: HazardTable, critical_t: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate the hazard and the share who have conceived, with bands of `critical_t` standard errors."""
    years, observed, fitted, errors, integral_errors = (
        np.array(each, dtype=float)
        for each in (table.years, table.observed, table.fitted, table.errors, table.integral_errors)
    )

    def add_bands(fitted: np.ndarray, observed: np.ndarray, errors: np.ndarray) -> pd.DataFrame:
        low, high = np.maximum(observed - critical_t * errors, 0), observed + critical_t * errors
        return pd.DataFrame({"ours": fitted, "observed": observed, "low": low, "high": high})

    widths = np.diff(years)
    integrals = add_bands(np.cumsum(fitted * widths), np.cumsum(observed * widths), integral_errors)
    hazard, curve = add_bands(fitted, observed, errors), 1 - integrals.map(lambda integral: np.exp(-integral))
    return hazard.assign(years=years[1:] - widths / 2), curve.assign(years=years[1:])


def _build_panels(part: Subfit) -> pd.DataFrame:
    critical_t, panels = critical_value(part.fit.level, part.fit.test_df).item(), []
    for transition, table in ProcessDetails.from_fit(part.fit).by_duration.items():
        hazard, curve = _tabulate_curves(table, critical_t)
        panels += [
            hazard.assign(panel=f"Conception {transition}: hazard a year"),
            curve.assign(panel=f"Conception {transition}: share by then"),
        ]
    return pd.concat(panels)


def plot(fit: Record) -> Drawing:
    """Describe the plot of each transition's fitted hazard and cumulative share."""
    details = [ProcessDetails.from_fit(part.fit) for part in list_subfits(fit)]
    x_label = f"Years since {'the starting age' if details[0].model.age_clock else 'the spell began'}"
    if all(each.by_duration for each in details):
        chart = Chart(
            "years",
            x_label,
            "Lines: the model, for the women at risk",
            "group",
            "panel",
            observed_label="the life table",
            band_of="the life table",
            columns=2,
            share_x=False,
            share_y=False,
            from_zero=True,
        )
        return plot_parts(fit, chart, _build_panels)
    # A fit of format 1 or 2 kept no life table, and one of a few women has none.
    series, panel = ("group", "spell") if fit.group_column else ("spell", None)
    chart = Chart("years", x_label, "Share who conceived, at mean covariates", series, panel, from_zero=True)
    return plot_parts(fit, chart, _predict_at_means)
