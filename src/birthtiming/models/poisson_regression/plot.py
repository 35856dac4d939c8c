"""What the plots of both Poisson regressions share: a line for each class of the first covariate."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from birthtiming.flags import Reason
from birthtiming.histories.subgroups import name_groups
from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.inference.estimates.labels import make_grid
from birthtiming.models.base.fit_data import Record
from birthtiming.models.base.plots import MAX_DRAWN_GROUPS, plot_parts, to_plot_frame
from birthtiming.models.base.subfits import Subfit
from birthtiming.models.poisson_regression.profiles import list_usual_values
from birthtiming.models.poisson_regression.saved_state import RegressionDetails
from birthtiming.models.poisson_regression.terms import PERIOD, Terms
from birthtiming.plotting.chart import Chart, Drawing

_DOTTED = "flagged in the table or the predictions"


def plot_classes(
    fit: Record,
    chart: Chart,
    predict: Callable[[Subfit, pd.DataFrame], Estimates],
    find_x: Callable[[pd.DataFrame], pd.Series],
) -> Drawing:
    """Describe a chart of predictions, with a line for each class of one covariate and the others held fixed.

    If the chart's x is not the period, the lines are for the periods where there are any. Groups get a panel each,
    unless each has only one line.
    """
    terms = [RegressionDetails.from_fit(leaf).terms for _, leaf in fit.list_leaves()]
    varied = _choose_varied(terms[0], chart)
    doubts: set[str] = set()

    def list_values(own: Terms) -> dict[str, list[object]]:
        shown = {varied: MAX_DRAWN_GROUPS, chart.x: None}
        return {name: values[: shown.get(name, 1)] for name, values in list_usual_values(own).items()}

    def tabulate_lines(part: Subfit) -> pd.DataFrame:
        values = list_values(RegressionDetails.from_fit(part.fit).terms)
        predicted = predict(part, make_grid(**values) if values else pd.DataFrame(index=[0]))
        by_row = [set(flags) for flags in predicted.metadata.flags]
        # What limits the scope of every line goes in the subtitle, and dots none.
        common = {flag for flag in set.intersection(*by_row) if flag.reason == Reason.PARTIAL}
        doubts.update(common - set(part.fit.flags))
        rows = to_plot_frame(predicted, fit.level).assign(complete=[flags == common for flags in by_row])
        line = "" if varied not in rows else rows[varied].map(_name_lines(varied, values[varied]))
        return rows[["ours", "low", "high", "complete"]].assign(**{chart.x: find_x(rows)}, line=line)

    series, panel = ("line", "group" if fit.parts else None) if varied else ("group", None)
    drawing = plot_parts(fit, replace(chart, series=series, panel=panel, dotted_label=_DOTTED), tabulate_lines)
    held = dict.fromkeys(
        f"{name} = {_format(values[0])}"
        for own in terms
        for name, values in list_values(own).items()
        if name not in (varied, chart.x)
    )
    more = [
        f"{title}: {'; '.join(each)}." for title, each in (("Held at", held), ("The lines are", sorted(doubts))) if each
    ]
    return replace(drawing, subtitle=" ".join([drawing.subtitle, *more]))


def _choose_varied(terms: Terms, chart: Chart) -> str:
    """Choose the first covariate that has classes, or else the period, or nothing."""
    usual = list_usual_values(terms)
    candidates = sorted((name for name in usual if len(usual[name]) > 1), key=lambda name: name == PERIOD)
    return next((name for name in candidates if name != chart.x), "")


def _name_lines(column: str, values: list[object]) -> dict[object, str]:
    """Name each class as a group of that column is named. A formula holds the codes 0 and 1 of C(urban) as text."""
    codes = [int(value) if value in ("0", "1") else value for value in values]
    return dict(zip(values, name_groups(column, codes).values(), strict=True))


def _format(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
