"""From DHS-7 on, b11 and b19 are counted in days, and the indicators use them."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import INTERVIEW, as_dhs, save, says, women

MONTH = 30.4375
PLAIN = as_dhs(women(600))
CODES = PLAIN.filter(like="b3_").to_numpy()
DAYS = np.floor((CODES - 1 + np.random.default_rng(0).random(CODES.shape)) * MONTH) + 1
B11 = np.floor((DAYS - np.roll(DAYS, -1, axis=1)) / MONTH)
B19 = np.floor((np.ceil((INTERVIEW - 0.5) * MONTH) - DAYS).clip(min=0) / MONTH)
DHS = PLAIN.assign(
    v005=1e6, **{f"{name}_{at + 1:02}": each[:, at] for name, each in (("b11", B11), ("b19", B19)) for at in range(20)}
)
IN_DAYS = B11[(B19 < 60) & ~np.isnan(B11)]


def in_months(frame, interview=INTERVIEW):
    codes = frame.filter(like="b3_").to_numpy()
    gaps = codes - np.roll(codes, -1, axis=1)
    return gaps[(codes > interview - 60) & (codes <= interview) & ~np.isnan(gaps)]


def assert_intervals(data, lengths, **options):
    table = bt.fertility_indicators(data, **options).table.set_index(["measure", "group"])["estimate"]
    middle = np.floor(np.median(lengths))
    median = middle + (0.5 - np.mean(lengths < middle)) / np.mean(lengths == middle)
    assert table["median_interval", "all"] == pytest.approx(median)
    assert table["interval_share", "<18"] == pytest.approx(np.mean(lengths < 18))


@pytest.fixture
def read(tmp_path):
    return lambda frame, **options: bt.read_histories(save(frame, tmp_path / "women.csv"), **options)


def test_stated_intervals_are_used_and_survive_saving(read):
    assert_intervals(histories := read(DHS), IN_DAYS)
    assert_intervals(read(histories.frame, covariates=()), IN_DAYS)
    assert says(histories.notes, "b11 and b19") and not histories.warnings


@pytest.mark.slow
def test_stated_intervals_are_read_from_a_file_of_births(tmp_path):
    births = pd.wide_to_long(DHS.filter(regex="caseid|^b"), ["b3", "b11", "b19"], "caseid", "at", sep="_")
    files = (
        save(DHS.filter(regex="^[^b]"), tmp_path / "a.csv"),
        save(births.dropna(subset="b3").reset_index(), tmp_path / "b.csv"),
    )
    assert_intervals(bt.read_survey("dhs", *files), IN_DAYS)


@pytest.mark.slow
def test_a_survey_without_them_keeps_its_months_in_a_pool(read):
    other = as_dhs(women(600, 1)).assign(v000="ZZ6", v005=1e6)
    for data in ([read(DHS), read(other)], read(pd.concat([DHS, other]))):
        assert_intervals(data, np.concatenate([IN_DAYS, in_months(other)]))


@pytest.mark.slow
def test_intervals_come_from_month_codes_where_stated_ones_are_missing(read):
    assert_intervals(read(DHS), in_months(DHS, INTERVIEW - 24), as_of="2012-12")
    assert_intervals(read(DHS.drop(columns=list(DHS.filter(like="b19")))), in_months(DHS))
    gapped = read(DHS.assign(b19_01=DHS["b19_01"].where(DHS.index >= 300)))
    later = B11[300:][(B19[300:] < 60) & ~np.isnan(B11[300:])]
    assert_intervals(gapped, np.concatenate([in_months(DHS[:300]), later]))
    assert says(gapped.warnings, "a gap in b11 and b19")
