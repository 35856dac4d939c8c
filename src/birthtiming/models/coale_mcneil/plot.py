"""A Coale-McNeil fit's plot."""

import pandas as pd
from matplotlib.figure import Figure

from birthtiming.models.plots import plot_parts
from birthtiming.models.result import Fit
from birthtiming.plotting.chart import Chart

_OBSERVED = "Observed (life table)"


def plot(fit: Fit) -> Figure:
    def schedule(part: Fit) -> pd.DataFrame:
        name = "Fitted" if len(part.keys) <= 3 else "Fitted, at the covariates' means"
        fitted = part.predict(ages=range(12, 46)).rename(columns={"cumulative": "ours"}).assign(kind=name)
        observed = pd.DataFrame(list(enumerate(part.details["observed"]))[12:46], columns=["age", "ours"])
        return pd.concat([fitted, observed.assign(kind=_OBSERVED)]) if len(observed) else fitted

    chart = Chart(
        "age",
        "Exact age (years)",
        "Share who have had a first birth",
        "kind",
        "group" if fit.parts else None,
        marks=[_OBSERVED],
        from_zero=True,
    )
    return plot_parts(fit, chart, schedule)
