"""What a figure and its legend show. The numbers are made up."""

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from birthtiming.plotting.chart import Chart
from birthtiming.plotting.draw import draw_chart
from birthtiming.plotting.forest import Forest, ForestRow, draw_forest, draw_forest_thumbnail

CURVE = pd.DataFrame({"group": "Urban", "x": range(5), "ours": [1.0, 2, 3, 4, 5], "std_error": 0.1})


def figure(cells, **options):
    return draw_chart(Chart("x", "x", "y", "group", published_label="Table 2", **options), cells, "Title")


def key(drawn):
    (legend,) = drawn.legends
    return {text.get_text(): handle for text, handle in zip(legend.texts, legend.legend_handles, strict=True)}


def test_our_curve_and_the_published_values_each_have_a_legend_entry():
    entries = key(figure(pd.concat([CURVE, CURVE.assign(group="Rural")]).assign(published=2.0)))
    assert list(entries) == ["Urban", "Rural", "Urban, in Table 2", "Rural, in Table 2", "95% interval"]
    assert entries["Urban"].get_marker() == "None" and entries["Urban, in Table 2"].get_linestyle() == "None"
    assert entries["Urban, in Table 2"].get_marker() != entries["Rural, in Table 2"].get_marker()


def test_the_papers_marks_are_hollow():
    (axes,) = figure(CURVE.assign(published=2.5)).axes
    (marks,) = (line for line in axes.lines if set(line.get_ydata()) == {2.5})
    assert marks.get_markerfacecolor() == "none"


def test_the_legend_shows_intervals_as_they_are_drawn():
    assert isinstance(key(figure(CURVE))["95% interval"], Patch)
    assert key(figure(CURVE, marks=["Urban"]))["95% interval"].get_marker() == "|"


def test_a_line_does_not_run_through_a_value_that_is_left_out():
    (axes,) = figure(CURVE.assign(ours=[1, 2, np.nan, 4, 5])).axes
    (line,) = (line for line in axes.lines if line.get_linestyle() == "-" and len(line.get_ydata()) == 5)
    np.testing.assert_array_equal(line.get_ydata(), [1, 2, np.nan, 4, 5])


def test_a_value_between_two_gaps_is_a_point():
    (axes,) = figure(CURVE.assign(ours=[1, 2, np.nan, 4, np.nan])).axes
    assert any(list(line.get_ydata()) == [4] and line.get_marker() == "o" for line in axes.lines)


def test_the_axis_holds_the_band_or_the_legend_says_that_it_does_not():
    wide, wild = (figure(CURVE.assign(std_error=[0.1, 0.1, 0.1, 0.1, last])) for last in (3, 300))
    assert wide.axes[0].get_ylim()[1] > 5 + 1.96 * 3 and "The interval goes beyond the axis" not in key(wide)
    assert wild.axes[0].get_ylim()[1] < 20 and "The interval goes beyond the axis" in key(wild)


def test_a_published_value_has_a_bar_of_its_own_error_and_the_axis_holds_it():
    drawn = figure(CURVE.assign(published=[np.nan] * 4 + [5.0], published_error=1.0))
    (bars,) = drawn.axes[0].containers
    np.testing.assert_allclose(bars.lines[2][0].get_segments(), [[[4, 5 - 1.96], [4, 5 + 1.96]]])
    assert drawn.axes[0].get_ylim()[1] > 6.96 and "95% interval of a published value" in key(drawn)


def test_where_the_data_end_is_marked_in_that_panel_alone():
    cells = pd.concat([CURVE.assign(panel="Young"), CURVE.assign(panel="Old")])
    drawn = figure(cells, panel="panel", limits_of_data=[("Young", 2.5), ("Old", 9)], limit_label="The survey ends")
    marked = [any(list(line.get_xdata()) == [2.5, 2.5] for line in axes.lines) for axes in drawn.axes]
    assert marked == [True, False] and drawn.axes[1].get_xlim()[1] < 9 and "The survey ends" in key(drawn)


def test_a_forest_plot_has_each_interval_on_the_row_that_names_it():
    others = [ForestRow("Older", -1, -2, 0), ForestRow("Lost", np.nan, np.nan, np.nan)]
    forest = Forest(ForestRow("Our test", 2, 1, 3), others, ForestRow("The paper", 4, 3.5, 4.5), "Difference")
    for drawn in (draw_forest(forest, "Title", "Subtitle"), draw_forest_thumbnail(forest)):
        (axes,) = drawn.axes
        names = dict(zip(axes.get_yticks(), (text.get_text() for text in axes.get_yticklabels()), strict=True))
        bars = [segment for each in axes.collections for segment in each.get_segments() if len(segment)]
        found = {names[bar[0][1]]: bar[:, 0].tolist() for bar in bars}
        assert found == {"The paper": [3.5, 4.5], "Our test": [1, 3], "Older": [-2, 0]}
