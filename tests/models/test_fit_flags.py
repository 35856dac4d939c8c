"""A fit that cannot be trusted says so, and gives no impossible number."""

import numpy as np
import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.models.birth_process.baseline_hazard import get_baseline
from birthtiming.models.birth_process.duration_forms import FORMS
from support.made_up import says, with_design, women

WOMEN = women()
NO_MOTHERS = WOMEN["birth_1"].isna() & (WOMEN.index % 4 == 0)


@pytest.mark.parametrize("design", [with_design, pd.DataFrame], ids=["design", "simple"])
def test_a_covariate_that_separates_has_no_error_and_leaves_the_others_as_without_its_women(design):
    frame = design(WOMEN.assign(x=10 * NO_MOTHERS + 5))
    fit = bt.fit_birth_process(frame, covariates="x", transitions=1)
    assert fit.flags[0] == "boundary: x of transition 1 runs to infinity"
    assert fit.reasons == {"boundary", "few_women"}
    assert fit.table["std_error"].isna().tolist() == [True, True, False, False]
    without = bt.fit_birth_process(frame[~NO_MOTHERS], transitions=1).table
    np.testing.assert_allclose(
        fit.table[["estimate", "std_error"]][2:], without[["estimate", "std_error"]][1:], rtol=1e-4
    )


@pytest.mark.parametrize("reference", [0, 1])
def test_the_proportion_of_a_group_with_no_mothers_stops_at_zero(reference):
    fit = bt.fit_coale_mcneil(with_design(WOMEN.assign(x=1 * NO_MOTHERS)), proportion=f"C(x, reference={reference})")
    others = bt.fit_coale_mcneil(with_design(WOMEN)[~NO_MOTHERS])
    predicted = fit.predict({"x": [0, 1]}, ages=30)
    assert predicted["cumulative"].tolist() == [pytest.approx(others.predict(ages=30)["cumulative"][0]), 0]
    assert predicted["std_error"][0] == pytest.approx(others.predict(ages=30)["std_error"][0], rel=1e-3)
    assert fit.flags[0] == "boundary: the proportion falls to 0 in 1 of 2 covariate cells"
    assert fit.log_likelihood < 0 and not (fit.table["std_error"] < 1e-6).any()


def test_a_proportion_that_falls_with_a_number_stops_at_zero_where_the_number_ends():
    x = np.where(WOMEN["birth_1"].isna(), 10 + WOMEN.index % 30, WOMEN.index % 10)
    fit = bt.fit_coale_mcneil(WOMEN.assign(x=x), proportion="x")
    assert fit.converged and fit.estimates["proportion"] @ [1, x.max()] == pytest.approx(0, abs=1e-9)
    assert fit.predict({"x": [-500, 500]}, ages=45)["cumulative"].tolist() == [1, 0]


def test_a_likelihood_above_one_is_refused():
    same_age = pd.DataFrame({"born": 900, "interviewed": 1380, "birth_1": 1140 + np.arange(30)})
    with pytest.raises(bt.InputError, match="no longer one of probabilities"):
        bt.fit_coale_mcneil(same_age)


@pytest.mark.parametrize("who", ["mother", "childless"])
@pytest.mark.parametrize("category", ["a", "z"])
def test_a_category_of_one_woman(who, category):
    her = WOMEN.index[(WOMEN["birth_1"].notna() == (who == "mother")) & (WOMEN["born"] < 1000)][0]
    frame = with_design(WOMEN).assign(town=np.where(WOMEN.index == her, category, "m"))
    for fit in (bt.fit_coale_mcneil(frame, mean="town"), bt.fit_birth_process(frame, covariates="town", transitions=1)):
        assert says(fit.flags, "town[T.")
        assert not (fit.table["std_error"] < 1e-3).any()


@pytest.mark.parametrize("model", [bt.fit_life_table, bt.fit_coale_mcneil, bt.fit_poisson_qs, bt.fit_birth_process])
@pytest.mark.parametrize("bootstrap", [0, 5])
def test_a_group_within_one_psu_has_no_errors(model, bootstrap):
    fit = model(WOMEN.assign(psu=WOMEN.index % 2), by="psu", bootstrap=bootstrap)
    assert fit.table["status"].str.contains("all in one PSU").all()
    assert fit.table.filter(regex="std_error|_low|_high").isna().all(axis=None)
    assert says(fit.warnings, "bootstrap was not run") == bool(bootstrap)


@pytest.mark.parametrize("options", [{}, {"bootstrap": 20}], ids=str)
@pytest.mark.parametrize("design", [with_design, pd.DataFrame], ids=["design", "simple"])
def test_a_life_table_has_no_error_where_nobody_has_had_a_birth(design, options):
    fit = bt.fit_life_table(design(WOMEN), order=2, months=[5, 24], **options)
    for table in (fit.table, fit.predict(months=[5, 24])):
        assert table["cumulative"][0] == 0 and np.isnan(table["std_error"][0]) and table["std_error"][1] > 0.01


def test_poisson_qs_has_bands_on_a_kink_and_they_are_near_the_bootstraps():
    frame = women(2000, seed=24, level=0.03)
    fit, resampled = (bt.fit_poisson_qs(frame, years=2013, bootstrap=count) for count in (0, 40))
    assert "kink" in fit.summary() and fit.status == "ok" and resampled.variance_method == "bootstrap"
    widths = [(each.table["tfr_high"] - each.table["tfr_low"])[0] for each in (fit, resampled)]
    assert widths[0] == pytest.approx(widths[1], rel=0.35)
    assert len(fit.coefficients(frame)) == len(fit.estimates)  # Though their scores do not quite cancel.


def test_a_bootstrap_that_loses_many_replicates_is_flagged():
    one_mother = WOMEN.index == WOMEN["birth_1"].first_valid_index()
    fit = bt.fit_coale_mcneil(WOMEN.assign(x=1 * one_mother), mean="x", bootstrap=30)
    assert says(fit.flags, "bootstrap's replicates failed") and says(fit.warnings, "replicates did not converge")


def test_late_spells_keep_their_digits_under_a_hazard_that_is_infinite_at_zero():
    moments = get_baseline(FORMS["weibull"], 400).compute_moments(np.array([-1.5]), 1, from_zero=False)[:, 0]
    # The integral of t^-1.5 from 1 to 2, in units of 200 half-months.
    assert moments[400] - moments[200] == pytest.approx(2 - np.sqrt(2), rel=1e-8)


def test_a_category_that_lies_in_one_psu():
    frame = with_design(WOMEN).assign(x=lambda w: 1 * (w["psu"] == 1))
    assert says(bt.fit_coale_mcneil(frame, mean="x").flags, "mean.x rests on one PSU")
    assert bt.fit_coale_mcneil(frame.assign(x=frame["psu"] % 8 == 1), mean="x").status == "ok"
