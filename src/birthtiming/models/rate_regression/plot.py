"""The plot of a rate regression: its trend in total fertility, or its rates by age."""

from birthtiming.models.base.fit_data import Record
from birthtiming.models.exposure.periods_and_ages import RATE
from birthtiming.models.poisson_regression.plot import plot_classes
from birthtiming.models.poisson_regression.terms import PERIOD
from birthtiming.models.rate_regression.counts import list_age_labels
from birthtiming.models.rate_regression.saved_state import RateRegressionDetails
from birthtiming.plotting.chart import Chart, Drawing


def plot(fit: Record) -> Drawing:
    """Describe the plot: predicted total fertility if there are several periods, and otherwise the age schedule."""
    details = RateRegressionDetails.from_fit(fit.list_leaves()[0][1])
    layout, kind = details.layout, "marital " * details.layout.marital
    if PERIOD in details.terms.levels:
        middles = {str(period): period.midpoint for period in layout.periods}
        cap = "" if layout.max_age is None else f" to age {layout.max_age}"
        x_label = "Year" if layout.window.in_years else "Years from the interview"
        return plot_classes(
            fit,
            Chart(PERIOD, x_label, f"Predicted total {kind}fertility{cap}", from_zero=True),
            lambda part, profiles: part.predict(profiles, {}),
            lambda rows: rows[PERIOD].map(middles),
        )
    ages = dict(zip(list_age_labels(layout), layout.midpoints, strict=True))
    return plot_classes(
        fit,
        Chart("age", "Age", f"Predicted {kind}births a woman-year", from_zero=True),
        lambda part, profiles: part.predict(profiles, {"measure": RATE}),
        lambda rows: rows["ages"].map(ages),
    )
