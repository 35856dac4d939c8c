"""The plot of a Coale-McNeil fit: its schedule, beside the life table's."""

import pandas as pd

from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.coale_mcneil.saved_state import CoaleMcNeilDetails
from birthtiming.plotting.chart import Chart, Drawing

_OBSERVED = "Observed (life table)"
_AGES = range(12, 46)


def plot(fit: Record) -> Drawing:
    """Describe the plot of the fitted and the observed shares who have had a first birth, by exact age."""

    def tabulate_schedule(part: Subfit) -> pd.DataFrame:
        details = CoaleMcNeilDetails.from_fit(part.fit)
        name = "Fitted, at the covariates' means" if details.covariates else "Fitted"
        fitted = to_plot_frame(part.predict(None, {"ages": _AGES}), fit.level).assign(kind=name)
        observed = pd.DataFrame(
            [(age, share) for age, share in enumerate(details.observed) if age in _AGES], columns=["age", "ours"]
        )
        return pd.concat([fitted, observed.assign(kind=_OBSERVED)]) if len(observed) else fitted

    y_label, panel = "Share who have had a first birth", "group" if fit.parts else None
    chart = Chart("age", "Exact age (years)", y_label, "kind", panel, marks=[_OBSERVED], from_zero=True)
    return plot_parts(fit, chart, tabulate_schedule)
