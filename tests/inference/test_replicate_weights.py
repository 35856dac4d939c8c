"""Standard errors from a survey's replicate weights, against R's svrepdesign and against refits made one by one."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import hadamard

import birthtiming as bt
from support import replicate_designs as designs
from support.made_up import says, women
from support.replicate_designs import with_replicates

pytestmark = pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
PSU = np.arange(900) % 20
WOMEN = women(900).assign(weight=1 + PSU % 7 / 4, urban=np.arange(900) // 20 % 2)
FEW = np.arange(900) % 5  # Five PSUs, so that a test can afford to fit each replicate by itself.


def read(frame, factors, kind, **options):
    return bt.read_histories(with_replicates(frame, factors), replicates="repwt*", replicate_type=kind, **options)


def total_fertility(histories, **options):
    return bt.fertility_rates(histories, **options).table.query("measure == 'tfr'")


@pytest.fixture(scope="module")
def paired():
    return read(WOMEN, designs.jkn(PSU), "jkn", replicate_factors=0.5)


@pytest.fixture(scope="module")
def dhs(real_file):
    return bt.read_survey("dhs", real_file("dhs/zzir_wider.dta")).frame


@pytest.mark.parametrize(
    ("make", "kind", "fay", "expected", "df"),
    [
        pytest.param(designs.jk1, "jk1", None, 0.2170215, 216, marks=pytest.mark.slow),
        (designs.brr, "brr", None, 0.1962219, 31),
        (lambda psu: designs.brr(psu, 0.3), "brr", 0.3, 0.1951897, 31),
        (designs.sdr, "sdr", None, 0.2017023, 30),
        (designs.bootstrap, "bootstrap", None, 0.2262712, 49),
    ],
)
def test_the_dhs_model_file_against_r(dhs, make, kind, fay, expected, df):
    """The file keeps its strata and PSUs, which the replicates overrule."""
    fit = bt.fertility_rates(read(dhs, make(dhs["psu"].to_numpy(dtype=int) - 1), kind, fay=fay))
    total = fit.table.query("measure == 'tfr'").iloc[0]
    assert (round(total["estimate"], 6), round(total["std_error"], 7)) == (4.718102, expected)
    assert (fit.design_df, fit.status) == (df, "ok") and fit.variance_method.startswith(kind)
    assert says(fit.notes(), "not from the strata and PSUs")


@pytest.mark.slow
def test_nsfg_against_r(nsfg):
    frame = nsfg("2002").frame
    stratum, second = pd.factorize(frame["stratum"], sort=True)[0], (frame["psu"] == 2).to_numpy()
    fay = 1 + 0.7 * hadamard(128)[:, stratum + 1].T * np.where(second, -1, 1)[:, None]
    jkn = read(frame, designs.jkn(2 * stratum + second), "jkn", replicate_factors=[0.5] * 168)
    found = pd.concat([total_fertility(read(frame, fay, "brr", fay=0.3)), total_fertility(jkn)])
    assert found["estimate"].round(6).tolist() == [2.182699] * 2
    assert found["std_error"].round(7).tolist() == [0.0728637, 0.0728430]


MODELS = {
    "cohort life table": lambda data: bt.fit_life_table(data, order=2, months=[24, 48]),
    "period life table": lambda data: bt.fit_life_table(data, order=2, months=[24, 48], before=120),
    "Coale-McNeil": lambda data: bt.fit_coale_mcneil(data, mean="urban"),
    "birth process": lambda data: bt.fit_birth_process(data, covariates="urban", transitions=1),
    "rates as of": lambda data: bt.fertility_rates(data, as_of="2008-01"),
    "rates of a group": lambda data: bt.fertility_rates(data, by="urban").parts[1],
    "Poisson-QS": lambda data: bt.fit_poisson_qs(data, knots=[]),
}


@pytest.mark.parametrize("name", [*list(MODELS)[:-1], pytest.param("Poisson-QS", marks=pytest.mark.slow)])
def test_the_errors_are_those_of_fitting_each_replicate_by_itself(name):
    factors, fit_to = designs.jk1(FEW), MODELS[name]
    fit = fit_to(read(WOMEN, factors, "jk1"))
    shifts = np.array([fit_to(WOMEN.assign(weight=WOMEN["weight"] * each)).values - fit.values for each in factors.T])
    assert fit.variance_method == "jk1 replicate weights" and fit.design_df == 4
    assert np.sqrt(np.diag(fit.variance)) == pytest.approx(
        np.sqrt(4 / 5 * (shifts**2).sum(axis=0)), rel=2e-3, abs=1e-9, nan_ok=True
    )


def test_what_follows_a_fit_is_as_under_the_strata_and_psus_that_made_the_replicates(paired):
    """For a linearised estimate, the stratified jackknife and the formula for PSUs are the same algebra."""

    def follow(data):
        curves, schedules = bt.fit_life_table(data, order=2, by="urban"), bt.fit_coale_mcneil(data, by="urban")
        return [
            *schedules.coefficients(data).contrast("urban").table()[["std_error", "p_value"]].to_numpy().ravel(),
            *schedules.test(data)["p_value"],
            *curves.test(data)["p_value"],
            *curves.standardise(data, months=36).contrast("urban").table()["std_error"],
        ]

    assert follow(paired) == pytest.approx(follow(WOMEN.assign(psu=PSU, stratum=PSU // 2)), rel=1e-6)


def test_indicators_and_their_medians_are_near_the_linearised(paired):
    ours, linearised = (
        bt.fertility_indicators(each).table for each in (paired, WOMEN.assign(psu=PSU, stratum=PSU // 2))
    )
    median = ours["measure"].str.contains("median")
    assert median.any() and ours["std_error"][median].tolist() == pytest.approx(
        linearised["std_error"][median].tolist(), nan_ok=True
    )
    assert (ours["std_error"] / linearised["std_error"])[~median].median() == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_an_estimated_upper_age_is_linearised_as_its_likelihood_has_kinks(paired):
    ours, linearised = (
        bt.fit_poisson_qs(each, knots=[], last_age="auto") for each in (paired, WOMEN.assign(psu=PSU, stratum=PSU // 2))
    )
    assert ours.std_errors == pytest.approx(linearised.std_errors, rel=1e-5)


def test_pooled_surveys_are_independent(paired):
    other = read(women(700, seed=1).assign(weight=50.0), designs.brr(PSU[:700], 0.5), "brr", fay=0.5)
    fit = bt.fertility_rates([paired, other], by="source_survey")
    alone = [bt.fertility_rates(each) for each in (paired, other)]
    assert fit.variance_method == "brr (Fay's rho 0.5) and jkn replicate weights"
    for part, expected in zip(fit.parts.values(), alone, strict=True):
        assert part.std_errors == pytest.approx(expected.std_errors, nan_ok=True)
    joint = np.asarray(fit.coefficients([paired, other]).select(measure="tfr").covariance)
    assert joint[0, 1] == 0 < joint[0, 0]

    pool = bt.fertility_rates([paired, other])
    second = women(700, seed=1).assign(weight=1.0, psu=PSU[:700], stratum=PSU[:700] // 2)
    linearised = bt.fertility_rates([WOMEN.assign(psu=PSU, stratum=PSU // 2), second])
    assert pool.design_df == 20 and pool.std_errors == pytest.approx(linearised.std_errors, rel=0.03, nan_ok=True)


def test_a_survey_without_replicates_is_not_pooled_with_one_that_has_them(paired):
    with pytest.raises(bt.InputError, match="has replicate weights and the data frame has none"):
        bt.fertility_rates([paired, women(200, seed=1)])


@pytest.mark.parametrize("option", [{"bootstrap": 5}, {"jackknife": True}])
def test_another_method_is_refused(paired, option):
    with pytest.raises(bt.InputError, match=f"Leave out --{next(iter(option))}"):
        bt.fertility_rates(paired, **option)


def test_histories_without_the_replicates_do_not_serve_afterwards(paired):
    with_psus = WOMEN.assign(psu=PSU, stratum=PSU // 2)
    ours, theirs = bt.fertility_rates(paired), bt.fertility_rates(with_psus)
    with pytest.raises(bt.InputError, match="not read with the same replicate weights"):
        ours.coefficients(with_psus)
    with pytest.raises(bt.InputError, match="not all made with the same replicate weights"):
        bt.Estimates.stack([ours.coefficients(paired), theirs.coefficients(with_psus)], same_survey=True).table()


@pytest.mark.parametrize("raked", [False, True])
def test_a_group_in_one_psu_has_no_errors(raked, rng):
    noise = rng.lognormal(0, 0.08 * raked, (900, 32))
    histories = read(WOMEN.assign(first=PSU == 0), designs.brr(PSU, 0.5) * noise, "brr", fay=0.5)
    parts = bt.fit_life_table(histories, order=2, months=36, by="first").parts
    assert "few_psus" in parts[True].reasons and np.isnan(parts[True].std_errors).all()
    assert parts[False].status == "ok"


def test_a_group_that_some_replicates_empty_is_flagged():
    """Its two PSUs are of different strata, so a quarter of the half-samples drop both."""
    histories = read(WOMEN.assign(small=np.isin(PSU, [0, 2])), designs.brr(PSU), "brr")
    part = bt.fit_life_table(histories, order=2, months=36, by="small").parts[True]
    assert "bootstrap_failed" in part.reasons and says(part.warnings, "8 of the 32 replicate weights")


def test_a_rate_that_one_replicate_lacks_is_flagged_alone():
    oldest = WOMEN["interviewed"] - WOMEN["born"] >= 45 * 12
    fit = bt.fertility_rates(read(WOMEN, designs.jk1(np.where(oldest, 0, PSU)), "jk1"))
    flagged = fit.table["status"].str.contains("some replicates give no estimate")
    assert fit.status == "ok" and fit.table["ages"][flagged].tolist() == ["45-49"]


def test_a_coefficient_that_rests_on_one_psu_is_flagged():
    """Fay's replicates drop nobody, so every refit succeeds, and the error is far too small."""
    histories = read(WOMEN.assign(first=PSU == 0), designs.brr(PSU, 0.5), "brr", fay=0.5)
    assert "few_psus" in bt.fit_coale_mcneil(histories, mean="first").reasons
