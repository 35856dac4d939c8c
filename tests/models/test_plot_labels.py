"""Plots call groups by their names, in any script."""

import numpy as np
import pytest

import birthtiming as bt
from birthtiming.histories.subgroups import name_groups
from birthtiming.plotting import fonts


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("column", "values", "names"),
    [
        ("urban", [0, 1], ["rural", "urban"]),
        ("urban", [0], ["rural"]),
        ("foreign_born", [0.0, 1.0], ["native born", "foreign born"]),
        ("catholic", [False, True], ["not catholic", "catholic"]),
        ("region", [1], ["region 1"]),
        ("v024", [1, 2], ["v024=1", "v024=2"]),
        ("region", [0, 1, 2], ["region 0", "region 1", "region 2"]),
        ("cohort", ["1970-74", "1975-79"], ["cohort 1970-74", "cohort 1975-79"]),
        ("schooling", ["0_none", "1_primary"], ["schooling: none", "primary"]),
        ("works", ["no", "yes"], ["works: no", "works: yes"]),
        ("kind", ["a_b", "a b"], ["a_b", "a b"]),
    ],
)
def test_the_names_of_groups(column, values, names):
    assert list(name_groups(column, values).values()) == names


def test_a_plot_names_crossed_groups_and_its_subtitle_their_columns(example):
    women = example.frame.assign(urban=(example.frame["stratum"] > 6) * 1)
    figure = bt.fit_life_table(women, order=2, by=["urban", "race"]).plot()
    assert legend(figure)[:4] == ["rural, black", "rural, white", "urban, black", "urban, white"]
    assert any("women, by urban and race." in text.get_text() for text in figure.texts)


def in_two_places(example, first, second):
    return example.frame.assign(place=np.where(example.frame["stratum"] > 6, first, second))


@pytest.mark.filterwarnings("error")
def test_one_warning_names_the_script_that_no_font_has(example, tmp_path, monkeypatch, caplog):
    own = [font for font in fonts.fontManager.ttflist if font.name == "DejaVu Sans"]
    monkeypatch.setattr(fonts.fontManager, "ttflist", own)
    fonts._find_fallback_fonts.cache_clear()
    bt.fit_life_table(in_two_places(example, "ከተማ", "ገጠር"), order=2, by="place").plot(tmp_path / "plot.png")
    (warning,) = caplog.messages
    assert "no installed font has 6 of the figure's letters (ETHIOPIC)" in warning


def test_another_font_fills_a_gap_in_silence(example, tmp_path, caplog):
    """matplotlib comes with STIX, which has this letter. Its usual font does not."""
    figure = bt.fit_life_table(in_two_places(example, "Москва", "\u24b6"), order=2, by="place").plot(tmp_path / "a.png")
    assert len(figure.legends[0].get_texts()[0].get_fontfamily()) == 2 and caplog.messages == []
