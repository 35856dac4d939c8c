"""The plot of an interval regression: its predicted curves."""

from birthtiming.models.base.fit_data import Record
from birthtiming.models.interval_regression.saved_state import IntervalDetails
from birthtiming.models.poisson_regression.plot import plot_classes
from birthtiming.plotting.chart import Chart, Drawing


def plot(fit: Record) -> Drawing:
    """Describe the plot of the predicted share who have had the birth, by duration or by age."""
    options = IntervalDetails.from_fit(fit.list_leaves()[0][1]).options
    if options.is_first_birth:
        months, unit, labels = range(options.entry, 12 * 40 + 1, 3), 12, ("Age", "Predicted share who are mothers")
    else:
        months, unit, labels = range(121), 1, ("Months since the birth before", "Predicted share with the next birth")
    return plot_classes(
        fit,
        Chart("time", *labels, from_zero=True),
        lambda part, profiles: part.predict(profiles, {"months": months}),
        lambda rows: rows["month"] / unit,
    )
