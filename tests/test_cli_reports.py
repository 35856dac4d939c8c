"""The options that print tests, scenarios and ratios in place of a fit's table."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import birthtiming as bt
from birthtiming.histories.storage import to_csv


@pytest.fixture
def printed(command, example, write):
    file = write("example.csv", to_csv(example.frame.assign(grade=np.resize(["1", "2", "3+"], len(example)))))

    def run(name, *options, refused=False):
        status, out, err = command(name, file, *options)
        assert status == 2 * refused, err
        return err if refused else pd.read_csv(io.StringIO(out))

    return run


def test_level_sets_the_confidence_intervals(printed):
    table = printed("coale-mcneil", "--level", "0.8")
    # The example has 30 strata of three PSUs.
    np.testing.assert_allclose(table["high"] - table["estimate"], stats.t.ppf(0.9, 60) * table["std_error"])


def test_tests_are_printed_beside_a_saved_fit_and_two_fits_are_compared(printed, command, tmp_path):
    plain, race = tmp_path / "plain.json", tmp_path / "race.json"
    printed("coale-mcneil", "--test", "--output", plain)
    tests = printed("coale-mcneil", "--mean", "black", "--test", "--output", race)
    assert list(tests) == ["test", "detail", "statistic", "df", "p_value", "p_uncorrected", "status"]
    small, large = bt.Fit.load(plain), bt.Fit.load(race)
    assert tests["p_value"][0] == pytest.approx(large.table["p_value"][1])
    compared = pd.read_csv(io.StringIO(command("compare", race, plain, "--test")[1])).set_index("test")["statistic"]
    assert compared["likelihood_ratio"] == pytest.approx(2 * (large.log_likelihood - small.log_likelihood))
    assert "the files hold 1" in command("compare", race, "--test")[2]


def test_a_scenario_sets_or_multiplies(printed):
    options = ("coale-mcneil", "--mean", "black + grade", "--ages", "22.5", "--scenario")
    nobody, times_zero, everybody = (printed(*options, text) for text in ("black=0", "black *= 0", "black=1"))
    pd.testing.assert_frame_equal(nobody, times_zero)
    assert nobody["age"].tolist() == [22.5]
    assert nobody["difference"][0] < 0 < everybody["difference"][0]  # Black women are drawn with earlier births.
    assert printed(*options, "grade=2")["std_error"][0] > 0  # A category that looks like a number.


def test_hazard_ratios(printed):
    options = ("birth-process", "--covariates", "black", "--transitions", "1")
    coefficient = printed(*options).query("term == 'black'")[["estimate", "low", "high"]]
    np.testing.assert_allclose(
        printed(*options, "--hazard-ratios")[["hazard_ratio", "low", "high"]], np.exp(coefficient)
    )


def test_standardising_over_one_age_group_changes_nothing(printed):
    options = ("life-table", "--order", "2", "--by", "race", "--months", "36", "--level", "0.8")
    plain, standardised = printed(*options), printed(*options, "--standardise", "--ages", "60")
    columns = ["race", "order", "month", "cumulative", "std_error", "low", "high"]
    pd.testing.assert_frame_equal(standardised[columns], plain[columns])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("life-table --order 2 --test", "Give --by"),
        ("life-table --order 2 --standardise", "by groups"),
        ("coale-mcneil --ages 30", "--ages belongs to"),
        ("coale-mcneil --test --scenario black=1", "--test and --scenario"),
        ("coale-mcneil --mean black --scenario black", "not NAME=VALUE"),
        ("coale-mcneil --mean black --scenario black*=twice", "not a number"),
        ("coale-mcneil --mean black --scenario black=1 --scenario black*=2", "given twice"),
        ("coale-mcneil --mean black --scenario blak=1", "Did you mean 'black'"),
        ("coale-mcneil --level 95", "as 0.95"),
    ],
)
def test_what_cannot_be_printed_is_refused(printed, line, words):
    assert words in printed(*line.split(), refused=True)
