"""The quick forms of benchmarks/regressions.py and benchmarks/false_effects.py. All the women are simulated."""

import numpy as np
import pytest

from benchmarks import false_effects, regressions

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["intervals/complex/3,000", "rates/complex/3,000", "no trend"])
def test_known_effects_are_recovered_and_covered(name):
    found = regressions.run(name, replicates=20)
    assert found["of_given"].mean() > 88 and (found["withheld"] < 50).all()
    assert (found["bias"].abs() < 4 * found["bias_error"]).all() and (found["bias_error"] < 3).all()


def test_only_the_usual_interval_models_show_a_trend_where_there_is_none():
    found = false_effects.run("twenty years", size=40_000)
    z = np.log(found["ratio"]) * found["ratio"] / found["std_error"]
    defaults, usual = list(false_effects.MODELS), ["intervals, duration only", "intervals, all ages"]
    assert (z[defaults].abs() < 3).all() and (found.loc[defaults, "status"] == "ok").all()
    assert (z[usual] > 3).all() and (found.loc[usual, "status"] != "ok").all()


def test_a_column_of_cohorts_is_flagged_unless_single_ages_cure_it():
    found = false_effects.run("generations", size=20_000)
    z = np.log(found["ratio"]) * found["ratio"] / found["std_error"]
    cured = ["intervals, with current age", "first births, single ages", "rates, single ages"]
    assert found.loc[list(false_effects.MODELS), "status"].str.contains("stands for her cohort").all()
    assert (found.loc[cured, "status"] == "ok").all()
    # First births are left out: the old cohort shares only ages 30-34 with the reference, and has about 50 there.
    assert (z[cured].drop("first births, single ages").abs() < 3).all()


@pytest.mark.parametrize("name", ["intervals/bootstrap", "rates/bootstrap", "first births", "true nulls"])
def test_the_other_studies_of_coverage_run(name):
    assert regressions.run(name, replicates=1)["replicates_given"].any()


@pytest.mark.parametrize("name", ["large cohorts", "pooled with ten years earlier", "by survey, to age 39"])
def test_the_other_studies_of_bias_run(name):
    assert len(false_effects.run(name, size=4000)) >= len(false_effects.MODELS)
