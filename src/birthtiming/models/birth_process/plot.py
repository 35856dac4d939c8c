"""A birth process's plot."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import expit

from birthtiming.inference.delta import delta
from birthtiming.models.birth_process.baseline import baseline
from birthtiming.models.birth_process.model import Model
from birthtiming.models.plots import plot_parts
from birthtiming.models.result import Fit
from birthtiming.plotting.chart import Chart

_MONTHS = np.arange(0, 301, 3)


def _curves(fit: Fit) -> pd.DataFrame:
    model = Model.of(fit.details)

    def conceived(point: np.ndarray) -> np.ndarray:
        places, log_shares, loadings = model.mixture(point)
        curves = []
        for loading, (transition, block) in zip(loadings, model.blocks.items(), strict=True):
            row = np.array(fit.details["mean_rows"][str(transition)])
            integral = baseline(model.powers, 2 * _MONTHS[-1]).moments(
                model.duration_coefficients(transition, point), 1
            )
            rates = np.exp(np.minimum(row @ point[block][: len(row)] + loading * places, 100))
            movers = expit(-point[block.stop - 1]) if model.stayers else 1
            curves.append(movers * -np.expm1(-integral[2 * _MONTHS] * rates) @ np.exp(log_shares))
        return np.concatenate(curves)

    values, errors = delta(conceived, fit.values, fit.variance)
    names = np.repeat([f"Conception {transition}" for transition in model.formulas], len(_MONTHS))
    return pd.DataFrame(
        {"years": np.tile(_MONTHS / 12, len(model.formulas)), "ours": values, "std_error": errors, "spell": names}
    )


def plot(fit: Fit) -> Figure:
    start = "the starting age" if Model.of(fit.leaves()[0][1].details).age_clock else "the spell began"
    series, panel = ("spell", None) if fit.by in (None, "transition") else ("group", "spell")
    chart = Chart(
        "years", f"Years since {start}", "Share who conceived, at mean covariates", series, panel, from_zero=True
    )
    return plot_parts(fit, chart, _curves, ("transition",))
