"""What earlier releases saved and offered still works."""

import json
from pathlib import Path

import pandas as pd
import pytest

import birthtiming as bt
from support.stored import FITS, NEW_IN_FORMAT_2, NEW_IN_FORMAT_3, NEW_IN_FORMAT_4, NEW_IN_FORMAT_5, shown

STORED = Path(__file__).parents[1] / "stored"
FILES = {
    1: STORED / "fits_version_1_with_parts.json",
    2: STORED / "fits_version_2.json",
    3: STORED / "fits_version_3.json",
    4: STORED / "fits_version_4.json",
    5: STORED / "fits_version_5.json",
}
NAMES = {1: FITS, 2: FITS | NEW_IN_FORMAT_2, 3: NEW_IN_FORMAT_3, 4: NEW_IN_FORMAT_4, 5: NEW_IN_FORMAT_5}


@pytest.mark.parametrize(("version", "name"), [(version, name) for version, names in NAMES.items() for name in names])
def test_a_stored_fit_shows_and_predicts_what_it_did(example, version, name):
    assert json.loads(FILES[version].read_text())["version"] == version
    fit = bt.Fit.load(FILES[version], name)
    before = json.loads((STORED / f"shown_version_{version}.json").read_text())[name]
    for what, now in shown(fit, example).items():
        then = pd.DataFrame(**before[what])
        assert [column for column in now if column in then] == list(then)
        pd.testing.assert_frame_equal(now[list(then)], then, check_dtype=False, rtol=1e-4)
    assert len(fit.coefficients(example)) == len(fit.estimates)


@pytest.mark.parametrize(
    "name", ["life_table by race", "coale_mcneil fixed", "poisson_qs by race", "birth_process alone"]
)
def test_a_fit_of_format_1_has_the_tests_of_a_later_one(example, name):
    old, new = (bt.Fit.load(file, name).test(example) for file in (FILES[1], FILES[2]))
    columns = ["test", "detail", "statistic", "df"]
    pd.testing.assert_frame_equal(old[columns], new[columns], rtol=1e-3)
    assert old["p_value"].notna().any()


def test_the_attributes_of_release_0_1(example):
    fit = bt.Fit.load(FILES[1], "coale_mcneil fixed")
    part = fit.parts["black"]
    assert (fit.model, fit.n, fit.variance_method, fit.converged) == ("coale_mcneil", 1500, "design-based", True)
    assert (fit.flags, fit.status, fit.warnings, dict(fit.left_out)) == ((), "ok", (), {})
    assert fit.log_likelihood == pytest.approx(sum(each.log_likelihood for each in fit.parts.values()))
    assert fit.estimates["black", "proportion", "Intercept"] == 0.9 and fit.covariance is None
    assert part.covariance.index.equals(part.estimates.index) and "1,500 simulated women" in fit.summary()
    assert (len(example.frame), example.source, dict(example.left_out), example.warnings) == (1500, "example", {}, ())


def test_format_4_keeps_the_ages_seen_and_the_coefficient_flags():
    changes = bt.Fit.load(FILES[4], "rates to an age").coefficients().select(ages="35-37").contrast("period").table()
    assert changes["status"].str.contains("saw different ages").tolist() == [False, True]
    table = bt.Fit.load(FILES[4], "thin transition").table
    assert set(table["transition"][table["p_value"].isna()]) == {5}


def test_flags_are_still_text(example):
    flags = bt.fit_life_table(example.frame.head(20), order=2).flags
    assert flags and json.loads(json.dumps(flags)) == list(flags)
