"""The Coale-McNeil likelihood, estimates, flags and tests of fit, against known answers."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import simulated
from birthtiming import InputError, fit_coale_mcneil
from birthtiming.histories.backdate import backdate
from birthtiming.histories.subgroups import select_subgroup
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.coale_mcneil.goodness_of_fit import assess_fit, assess_homogeneity
from birthtiming.models.coale_mcneil.likelihood import FirstBirthLikelihood
from support import twins


@pytest.fixture
def women(rng):
    return simulated.with_first_births(simulated.simple_sample(20_000, rng), rng)


@pytest.mark.parametrize(
    ("as_of", "expected", "unit"), [(None, [20.436, 5.377, 0.885], 1e-3), ("1961-06", [20.1528, 5.0955, 0.8740], 1e-4)]
)
def test_rodriguez_and_trussells_first_unions_in_colombia(real_file, as_of, expected, unit):
    raw = pd.read_stata(real_file("checks/co3539.dta"), convert_categoricals=False).astype(float)
    born = 918 - 12 * raw["v010"]
    women = pd.DataFrame(
        {"born": born, "interviewed": 918, "birth_1": born + 12 * raw["v109"].where(raw["v109"] != 88)}
    )
    assert fit_coale_mcneil(women, as_of=as_of).estimates.tolist() == pytest.approx(expected, abs=unit)


@pytest.mark.parametrize(
    ("age", "size", "expected"),
    [(25, 1475, [23.97, 5.80, 0.830]), (30, 1170, [23.45, 5.32, 0.873]), (35, 823, [22.45, 4.71, 0.885])],
)
def test_nsfg_1982_as_of_june_1980(nsfg, age, size, expected):
    fit = fit_coale_mcneil(
        select_subgroup(backdate(nsfg("1982"), 966), {"interview_age": {"min": age, "max": age + 4}})
    )
    assert fit.n == size
    assert (np.abs(fit.values - expected) <= [0.01, 0.01, 0.001]).all()


@pytest.mark.parametrize("mothers_only", [False, True])
def test_the_kernel_agrees_with_its_twin_and_with_finite_differences(rng, mothers_only):
    frame = simulated.with_first_births(simulated.complex_sample(500, rng), rng).assign(z=rng.normal(size=500))
    formulas = {"mean": "x + z", "sd": "x"} | ({} if mothers_only else {"proportion": "z"})
    likelihood = FirstBirthLikelihood(to_histories(frame), formulas)
    point, used = (
        np.array([22, 1, 0.3, 4.5, 0.4, 0.8, 0.02])[: len(likelihood.keys)],
        frame.iloc[likelihood.design.rows],
    )

    def twin(at):
        ages = ((used[name] - used["born"]) // 12 for name in ("birth_1", "interviewed"))
        return twins.coale_mcneil(
            *ages,
            at[0] + at[1] * used["x"] + at[2] * used["z"],
            at[3] + at[4] * used["x"],
            None if mothers_only else at[5] + at[6] * used["z"],
        )

    objective = likelihood.objective(likelihood.design.weight)
    assert objective(point)[0] == pytest.approx(likelihood.design.weight @ twin(point), rel=1e-11)
    twins.assert_derivatives(objective, point)
    np.testing.assert_allclose(
        likelihood.scores(point).expand_cells(), twins.finite_differences(twin, point).T, atol=1e-6
    )


def test_a_birth_far_in_either_tail_keeps_the_likelihood_finite():
    frame = pd.DataFrame({"born": 1, "interviewed": 900, "birth_1": [80, 700, 280]})
    objective = FirstBirthLikelihood(to_histories(frame), dict.fromkeys(["mean", "sd", "proportion"], "1")).objective(
        np.ones(3)
    )
    twins.assert_derivatives(objective, np.array([21, 2.0, 0.9]), 1e-4)
    assert np.isfinite(objective(np.array([21, 2.0, 0.9]))[0])


@pytest.mark.parametrize("mothers_only", [False, True])
def test_it_recovers_known_parameters(women, mothers_only):
    fit = fit_coale_mcneil(women, mean="x", mothers_only=mothers_only)
    assert fit.status == "ok"
    assert (np.abs(fit.values - list(simulated.FIRST_BIRTHS.values())[: len(fit.keys)]) < 3 * fit.std_errors).all()


def test_a_fixed_coefficient_stays_and_has_no_error(women):
    fit = fit_coale_mcneil(women, mean="x", fixed={"proportion": 0.8, "mean.x": 0})
    assert fit.table["estimate"][[1, 3]].tolist() == [0, 0.8]
    assert fit.table["std_error"].isna().tolist() == [False, True, False, True]
    with pytest.raises(InputError, match=r"no coefficient 'mean\.y'"):
        fit_coale_mcneil(women, fixed={"mean.y": 0})


def test_a_proportion_above_one_is_flagged_in_the_table(women):
    fit = fit_coale_mcneil(women[women["birth_1"].notna() | (women["x"] == 0)], proportion="x")
    assert "proportion exceeds 1 in 1 of 2 covariate cells" in fit.table["status"][0]
    assert any("exceeds 1 in 1 of 2 covariate cells, such as x = 1." in warning for warning in fit.warnings)


def test_data_that_end_below_the_mean_are_flagged(rng):
    young = simulated.with_first_births(simulated.simple_sample(20_000, rng, (19, 23)), rng, effect=0)
    assert fit_coale_mcneil(young, fixed={"proportion": 0.85}).flags == ("the data end near or below the mean age",)


def test_goodness_of_fit_and_homogeneity_reject_cohorts_that_differ(rng):
    sample = simulated.complex_sample(6000, rng, (30, 40))
    histories = to_histories(
        simulated.with_first_births(sample.assign(x=sample["born"] > sample["born"].median()), rng, effect=3)
    )
    for mothers_only in (False, True):
        fit = fit_coale_mcneil(histories, mothers_only=mothers_only)
        assert max(assess_fit(fit, histories).p_value, assess_homogeneity(fit, histories).p_value) < 0.001


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_cohorts_of_mothers_whose_ages_at_birth_do_not_overlap_are_not_tested(rng):
    age = np.repeat([20, 35], 200)
    born = 1380 - 12 * age - 6
    birth = born + np.where(age == 20, rng.integers(200, 236, 400), rng.integers(300, 360, 400))
    mothers = to_histories(pd.DataFrame({"born": born, "interviewed": 1380, "birth_1": birth}))
    found = assess_homogeneity(fit_coale_mcneil(mothers, mothers_only=True), mothers)
    assert np.isnan(found.p_value) and "no births by the age of the youngest" in found.status
