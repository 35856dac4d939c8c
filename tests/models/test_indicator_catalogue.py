"""An entry in the catalogue is all that a new indicator needs, and it leaves the fits saved before it whole."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.models.indicators import catalogue
from birthtiming.models.indicators.estimators import Ratio
from birthtiming.models.indicators.sample import IndicatorRow
from support.made_up import parity_of, women
from support.papers import clustered, design_error, one, rows, share

STORED = Path(__file__).parents[1] / "stored"
OPTIONS = [{}, {"by": "x"}, {"bootstrap": 20}, {"by": "x", "bootstrap": 20}]


def count_shares(*conditions):
    def count(sample):
        everyone = np.ones(len(sample.parity), dtype=bool)
        for holds in conditions:
            yield IndicatorRow.build(Ratio(holds(sample.parity), everyone), everyone, [], cases=len(everyone))

    return count


TOYS = {
    "family_size": catalogue.IndicatorSpec(
        title="Share of women, by children",
        plot_label="Family size",
        count=count_shares(lambda parity: parity == 0, lambda parity: parity == 1, lambda parity: parity > 1),
        groups={"none": 0, "one": 1, "more": 2},
        is_share=True,
        sums_to_one=True,
    ),
    "mothers": catalogue.IndicatorSpec(
        "Share of mothers", "mothers", count_shares(lambda parity: parity > 0), {"all": None}, is_share=True
    ),
}


def add_toys(monkeypatch):
    """Put them first, so that every other row moves."""
    monkeypatch.setattr(catalogue, "INDICATORS", TOYS | catalogue.INDICATORS)


@pytest.fixture(scope="module")
def frame():
    return clustered(women(1200), np.random.default_rng(4)).assign(x=np.arange(1200) % 2)


def show(fit, histories):
    """Everything that a user can get from a fit: its frames, and its summary and plot as text."""
    coefficients, figure = fit.coefficients(histories), fit.plot()
    twice = bt.Estimates.stack({"a": coefficients, "b": fit.coefficients(histories)}, "copy", same_survey=True)
    frames = [fit.table, coefficients.table(), pd.DataFrame(np.asarray(twice.covariance)), fit.test(histories)]
    lines = [(axes.get_title(), [str(line.get_xydata()) for line in axes.lines]) for axes in figure.axes]
    return frames, (fit.summary(), lines, legend_of(figure))


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def assert_same(now, before):
    for ours, theirs in zip(now[0], before[0], strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert now[1] == before[1]


@pytest.mark.parametrize(("version", "name"), [(3, "indicators"), (4, "indicators to an age")])
def test_a_stored_fit_keeps_its_own_rows(example, monkeypatch, version, name):
    path = STORED / f"fits_version_{version}.json"
    before = show(bt.Fit.load(path, name), example)
    add_toys(monkeypatch)
    fit = bt.Fit.load(path, name)
    assert_same(show(fit, example), before)
    then = pd.DataFrame(**json.loads((STORED / f"shown_version_{version}.json").read_text())[name]["table"])
    pd.testing.assert_frame_equal(fit.table[list(then)], then, check_dtype=False, rtol=1e-4)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_fit_saved_before_keeps_its_own_rows_and_a_new_fit_adds_to_them(frame, monkeypatch, tmp_path, options):
    bt.fertility_indicators(frame, **options).save(tmp_path / "fit.json")
    before = show(bt.Fit.load(tmp_path / "fit.json"), frame)
    add_toys(monkeypatch)
    saved = bt.Fit.load(tmp_path / "fit.json")
    assert_same(show(saved, frame), before)
    with pytest.raises(bt.InputError, match="is not what this fit was made from"):
        saved.coefficients(frame.assign(born=frame["born"] - 12))

    table = bt.fertility_indicators(frame, **options).table
    is_toy = table["measure"].isin(list(TOYS))
    pd.testing.assert_frame_equal(table[~is_toy].reset_index(drop=True), saved.table)
    assert is_toy.sum() == (8 if "by" in options else 4) and (table["std_error"][is_toy] > 0).all()


def test_a_fit_saved_before_a_new_group_keeps_its_own_rows(frame, monkeypatch, tmp_path):
    add_toys(monkeypatch)
    bt.fertility_indicators(frame, by="x").save(tmp_path / "fit.json")
    before = show(bt.Fit.load(tmp_path / "fit.json"), frame)
    old = TOYS["family_size"]
    wider = replace(
        old, count=lambda sample: [*TOYS["mothers"].count(sample), *old.count(sample)], groups={"any": 3, **old.groups}
    )
    monkeypatch.setitem(catalogue.INDICATORS, "family_size", wider)
    assert_same(show(bt.Fit.load(tmp_path / "fit.json"), frame), before)


def test_a_new_indicator_is_in_the_table_the_summary_and_the_plot(frame, monkeypatch):
    add_toys(monkeypatch)
    fit, parity = bt.fertility_indicators(frame), parity_of(frame).to_numpy()
    mothers, errors = share(frame, parity > 0)
    row = one(fit.table, measure="mothers")
    assert (row["estimate"], row["std_error"]) == pytest.approx((mothers, design_error(frame, errors)))
    sizes = [share(frame, np.minimum(parity, 2) == size)[0] for size in range(3)]
    assert list(rows(fit.table, measure="family_size")["estimate"]) == pytest.approx(sizes)
    assert "family_size" in fit.summary() and f"{mothers:.4f}" in fit.summary()

    figure = fit.plot()
    assert figure.axes[0].get_title() == "Family size"
    drawn = [line.get_xydata().ravel().tolist() for line in figure.axes[0].lines]
    assert pytest.approx([0, sizes[0], 1, sizes[1], 2, sizes[2]]) in drawn
    assert legend_of(figure)[0].startswith(f"mothers {mothers:.2f}, median interval ")


def test_a_new_indicator_is_tested_between_groups(frame, monkeypatch):
    add_toys(monkeypatch)
    tests = bt.fertility_indicators(frame, by="x").test(frame).set_index("detail")
    assert list(tests["df"][["family_size", "mothers all", "interval_share"]]) == [2, 1, 5]


def test_a_fit_with_an_indicator_of_a_later_release_says_to_upgrade(frame, monkeypatch, tmp_path):
    add_toys(monkeypatch)
    bt.fertility_indicators(frame).save(tmp_path / "fit.json")
    monkeypatch.undo()
    with pytest.raises(bt.InputError, match=r"indicator 'family_size'.*Upgrade"):
        bt.Fit.load(tmp_path / "fit.json").summary()
