"""Heckman and Walker's tests and counterfactuals. With constant hazards, every prediction has a closed form."""

from copy import copy

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from birthtiming import InputError, fit_birth_process
from birthtiming.flags import Reason
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.birth_process.diagnostics.goodness_of_fit import rebuild_sample
from birthtiming.models.birth_process.forecast.at_means import ForecastAtMeans, compute_means_at_risk
from birthtiming.models.birth_process.predict import estimate_stayer_shares, get_model
from birthtiming.papers.heckman1989.fit_names import FitName, FittedTo
from birthtiming.resources import CONFIG, load_yaml
from support.papers import Replication, clustered, design_error, one, rows, share

WAGES = (1.0, 2.0)
# By cohort: its years of birth, the share with the higher wage, and the wage's effect on each log hazard.
TRUTH = {"older": (1930, 0.3, (-0.5, -0.5, -0.5)), "younger": (1935, 0.7, (-0.5, -0.5, -1.2))}
INTERCEPTS = (0.6, 1.2, 1.0)  # Of log hazards per 100 months.
COHORTS = {name: {"where": {"born_year": {"min": year, "max": year + 4}}} for name, (year, *_) in TRUTH.items()}
RISE = 0.122
CONSTANT = {"duration": "exponential", "stayers": False}


def simulate(rng, size):
    frames = []
    for cohort, (year, high, effects) in TRUTH.items():
        born, wage = 12 * (year - 1900) + 1 + rng.integers(60, size=size), np.take(WAGES, rng.random(size) < high)
        waits = 100 * rng.exponential(size=(size, 3)) / np.exp(INTERCEPTS + np.outer(wage, effects))
        births = (born + 12 * 13 + 9)[:, None] + np.maximum(waits.round(), 1).cumsum(axis=1)
        frame = pd.DataFrame(np.where(births <= 1020, births, np.nan), columns=["birth_1", "birth_2", "birth_3"])
        frames.append(frame.assign(born=born, interviewed=1020, wage=wage, cohort=cohort))
    return pd.concat(frames, ignore_index=True)


@pytest.fixture(scope="module")
def women():
    rng = np.random.default_rng(3)
    women = clustered(simulate(rng, 1500), rng)
    # Weights that go with the wage, so that a prediction which drops them is far off.
    return women.assign(weight=women["weight"] * women["wage"] ** 2)


def replication(women, fit, **steps):
    unused = dict.fromkeys(load_yaml(CONFIG / "papers/heckman1989.yaml")["fit"]["specifications"])
    fit = fit | {"split_sample": [], "specifications": unused | fit["specifications"]}
    return Replication("heckman1989", women, COHORTS, {"fit": fit, **steps})


@pytest.fixture(scope="module")
def heckman(women):
    scenarios = {"third_only": {"scale": {"wage": 1.5}, "transitions": [3]}, "all_low": {"replace": {"wage": 1}}}
    specifications = {"economic": CONSTANT | {"terms": ["economic"]}, "demographic": CONSTANT | {"terms": ["lags"]}}
    return replication(
        women,
        {"terms": {"economic": "wage"}, "specifications": specifications},
        tests={"ages": [25, 30], "draws": 2000},
        counterfactuals={"ages": [30], "draws": 2000, "raise": {"higher": "wage"}, "scenarios": scenarios},
    )


def coefficients(heckman, cohort):
    return heckman.fits[cohort]["economic"].estimates


def hazards(b, wages):
    """By month, with a wage for each transition."""
    return np.array([np.exp(b[j, "Intercept"] + b[j, "wage"] * wage) / 100 for j, wage in enumerate(wages, 1)])


def moves(rates, months):
    """The pure birth process: chances of going from each parity to each, as a matrix exponential."""
    return linalg.expm(months * (np.diag(rates, 1) - np.diag([*rates, 0])))


def months_to(age):
    return 12 * (age - 13) - 0.5  # Events fall in the middle of their months.


def averaged(women, cohort, of_wage):
    high = share(women, women["wage"] == WAGES[1], women["cohort"] == cohort)[0]
    return (1 - high) * of_wage(WAGES[0]) + high * of_wage(WAGES[1])


def parities(women, cohort, b, age, scale=(1, 1, 1)):
    return averaged(women, cohort, lambda wage: moves(hazards(b, wage * np.array(scale)), months_to(age))[0])


def delta_error(function, fit):
    b = fit.estimates
    slopes = np.array([(function(b + 1e-6 * step) - function(b)) / 1e-6 for step in np.eye(len(b))])
    return np.sqrt(slopes @ fit.covariance.to_numpy() @ slopes)


def test_table_12_splits_the_change_between_coefficients_and_covariates(heckman, women):
    def mean(cohort, b):
        return parities(women, cohort, b, 30) @ np.arange(4)

    old, young = (coefficients(heckman, cohort) for cohort in TRUTH)
    before, swapped, after = mean("older", old), mean("younger", old), mean("younger", young)
    assert after < swapped - 0.1 < before - 0.2  # Both channels lower fertility.
    found = rows(heckman.counterfactuals["swaps"], cohort="younger", age=30).set_index("measure")
    assert found["ours"].to_dict() == pytest.approx(
        {
            "predicted_own": after,
            "predicted_preceding_estimates": swapped,
            "net_change": after - before,
            "change_due_to_coefficients": after - swapped,
            "change_due_to_covariates": swapped - before,
        },
        abs=0.005,
    )
    fits = {cohort: each["economic"] for cohort, each in heckman.fits.items()}
    errors = {
        "predicted_own": delta_error(lambda b: mean("younger", b), fits["younger"]),
        "predicted_preceding_estimates": delta_error(lambda b: mean("younger", b), fits["older"]),
        "change_due_to_covariates": delta_error(lambda b: mean("younger", b) - mean("older", b), fits["older"]),
    }
    assert found["std_error"][list(errors)].to_dict() == pytest.approx(errors, rel=0.03)


def influence_on_coefficients(women, cohort):
    """Each woman's part in their errors. A hazard at either wage is its events over its exposure."""
    conceptions = women.filter(like="birth_") - 9
    start, columns = women["born"] + 12 * 13, {}
    for j in (1, 2, 3):
        end = conceptions[f"birth_{j}"]
        months, log_hazard = (end.fillna(1020 - 9) - start).fillna(0), {}
        for wage in WAGES:
            weight = women["weight"] * (women["cohort"] == cohort) * (women["wage"] == wage)
            events, exposure = weight * end.notna(), weight * months
            log_hazard[wage] = events / events.sum() - exposure / exposure.sum()
        columns[j, "Intercept"] = 2 * log_hazard[1] - log_hazard[2]
        columns[j, "wage"] = log_hazard[2] - log_hazard[1]
        start = end
    return pd.DataFrame(columns)


@pytest.mark.parametrize(("measure", "compared"), [("net_change", "older"), ("change_due_to_coefficients", "younger")])
def test_the_error_of_a_change_allows_for_the_psus_that_cohorts_share(women, measure, compared):
    """The older cohort's coefficients predict for the women `compared`. Fertile PSUs are so in both cohorts."""
    by_first_birth = (women["birth_1"].fillna(2000) - women["born"]).groupby(women["cohort"]).rank(method="first")
    psu = ((by_first_birth - 1) * 40 // 1500).astype(int)
    women = women.assign(psu=psu, stratum=psu % 4)
    fit = {"terms": {"economic": "wage"}, "specifications": {"economic": CONSTANT | {"terms": ["economic"]}}}
    made = replication(women, fit, counterfactuals={"ages": [30], "draws": 2000})

    def error_by_woman(predicted_for, fitted_to):
        b = coefficients(made, fitted_to)
        means = [
            parities(women, predicted_for, at, 30) @ np.arange(4) for at in (b, *(b + 1e-6 * e for e in np.eye(6)))
        ]
        return influence_on_coefficients(women, fitted_to)[b.index] @ ((np.array(means[1:]) - means[0]) / 1e-6)

    after, before = error_by_woman("younger", "younger"), error_by_woman(compared, "older")
    expected = design_error(women, after - before)
    assert expected < 0.7 * np.hypot(design_error(women, after), design_error(women, before))
    found = one(made.counterfactuals["swaps"], cohort="younger", measure=measure)
    assert found["std_error"] == pytest.approx(expected, rel=0.03)


def test_table_13_gives_the_change_from_a_rise_in_the_wage(heckman, women):
    b, rises = coefficients(heckman, "older"), heckman.counterfactuals["rises"]
    base, raised = (parities(women, "older", b, 40, [scale] * 3) for scale in (1, 1 + RISE))
    names = ["percent_childless", "percent_one_child", "percent_two_children", "percent_three_children"]
    for scenario, expected, within in (("base", base, 0.3), ("higher", raised - base, 0.05)):
        found = rows(rises, scenario=scenario).set_index("measure")["ours"]
        assert found[names].tolist() == pytest.approx(100 * expected, abs=within)
        assert found["children_by_40"] == pytest.approx(expected @ np.arange(4), rel=0.02)
    elasticity = (raised - base) @ np.arange(4) / (base @ np.arange(4)) / RISE
    assert elasticity < 0 and found["elasticity"] == pytest.approx(elasticity, rel=0.02)

    def first_wait(scale):
        """The mean of an exponential time, among those that end before 41."""
        end = months_to(41)

        def parts(wage):
            rate = hazards(b, [wage * scale] * 3)[0]
            ended = 1 - np.exp(-rate * end)
            return np.array([ended / rate - end * (1 - ended), ended])

        return np.divide(*averaged(women, "older", parts))

    assert found["months_to_first_conception"] == pytest.approx(first_wait(1 + RISE) - first_wait(1), rel=0.03)


def test_table_14_raises_the_wage_in_each_hazard_and_in_one_year(heckman, women):
    b, up = coefficients(heckman, "older"), 1 + RISE

    def third_at_22(*scale):
        return 1000 * (parities(women, "older", b, 23, scale)[3] - parities(women, "older", b, 22, scale)[3])

    def with_the_third_hazard_raised_at_22(wage):
        until = moves(hazards(b, [wage] * 3), months_to(22))[0]
        return 1000 * until[:3] @ moves(hazards(b, [wage, wage, wage * up]), 12)[:3, 3]

    base = third_at_22(1, 1, 1)
    found = rows(heckman.counterfactuals["rises"], panel="rates", age=22).set_index("measure")["ours"]
    assert found.pop("level") == pytest.approx(base, rel=0.02)
    assert found.to_dict() == pytest.approx(
        {
            "total": third_at_22(up, up, up) - base,
            "first_only": third_at_22(up, 1, 1) - base,
            "first_two": third_at_22(up, up, 1) - base,
            "partial": averaged(women, "older", with_the_third_hazard_raised_at_22) - base,
        },
        rel=0.08,  # The lives are simulated.
    )


def test_table_13_is_at_the_mean_wage_of_the_months_at_risk(heckman, women):
    older = women[women["cohort"] == "older"]
    began = np.column_stack([older["born"] + 12 * 13, older[["birth_1", "birth_2"]] - 9])
    ended = (older[["birth_1", "birth_2", "birth_3"]] - 9).fillna(1020 - 9).to_numpy()
    at_risk = np.nan_to_num(ended - began) * older[["weight"]].to_numpy()
    means = older["wage"].to_numpy() @ at_risk / at_risk.sum(axis=0)
    base, raised = (
        100 * moves(hazards(coefficients(heckman, "older"), means * scale), months_to(40))[0, 3]
        for scale in (1, 1 + RISE)
    )
    at_means, averaged = (
        rows(heckman.exhibits[name].table.cells, measure="percent_three_children")["ours"].tolist()
        for name in ("table_13", "extra_table_13")
    )
    assert at_means == pytest.approx([base, raised - base], abs=0.01)
    assert abs(at_means[0] - averaged[0]) > 0.5


def test_a_placebo_goes_beside_table_13(women):
    specifications = {name: CONSTANT | {"terms": [name]} for name in ("economic", "placebo")}
    made = replication(
        women.assign(copy=women["wage"]),
        {"terms": {"economic": "wage", "placebo": "copy"}, "specifications": specifications},
        counterfactuals={
            "raise": {"higher": "wage"},
            "placebo": {"specification": "placebo", "raise": {"sham": "copy"}},
        },
    )
    real, sham = rows(made.counterfactuals["rises at means"], measure="elasticity").itertuples()
    assert (real.scenario, sham.scenario, sham.ours) == ("higher", "sham", pytest.approx(real.ours))


def test_at_mean_covariates_her_earlier_spells_are_still_her_own(women):
    """With no covariate but the lags, every woman is the mean woman."""
    fit = fit_birth_process(women, covariates="bdur1 + bdur2", **CONSTANT)
    model = get_model(fit)
    forecast = ForecastAtMeans(model, compute_means_at_risk(rebuild_sample(fit, to_histories(women)), model), [30])
    assert forecast.run(fit.values, 0).to_parities(3).ravel() == pytest.approx(fit.predict(ages=30)["share"], abs=0.005)


def test_a_scenario_changes_only_what_it_names(heckman, women):
    fit = heckman.fits["younger"]["economic"]
    before = parities(women, "younger", fit.estimates, 30)
    for scenario, after in (
        ("third_only", parities(women, "younger", fit.estimates, 30, (1, 1, 1.5))),
        ("all_low", moves(hazards(fit.estimates, [1, 1, 1]), months_to(30))[0]),
    ):
        for kind, expected in (("as observed", before), ("scenario", after), ("change", after - before)):
            found = rows(heckman.counterfactuals["scenarios"], scenario=scenario, cohort="younger", share=kind)
            assert found["conceptions"].tolist() == ["0", "1", "2", "3+"]
            assert found["ours"].tolist() == pytest.approx(expected, abs=0.003)

    def change(b):
        return moves(hazards(b, [1, 1, 1]), months_to(30))[0, 3] - parities(women, "younger", b, 30)[3]

    assert found["std_error"].iloc[3] == pytest.approx(delta_error(change, fit), rel=0.03)


def test_stability_is_rejected_only_where_the_coefficient_changed(heckman):
    tests = rows(heckman.tests["stability"], specification="economic").set_index("transition")
    assert (tests["p_value"] > 0.05).to_dict() == {1: True, 2: True, 3: False}
    assert tests["p_value"].tolist() == pytest.approx(stats.f.sf(tests["statistic"], 1, 36))
    lags = rows(heckman.tests["stability"], specification="demographic").set_index(["restriction", "transition"])
    assert lags["df"].to_dict() == {("all_coefficients", j): j for j in (1, 2, 3)} | {
        ("lagged_births", j): j - 1 for j in (2, 3)
    }


def test_the_stayers_share_and_its_error_are_binomial(women):
    """Women who conceive at once or never: the share who never do is a plain proportion."""
    never = women.index % 4 == 0
    first = (women["born"] + 12 * 13 + 10 + women.index % 7).mask(never)
    women = women[["born", "interviewed", "weight", "stratum", "psu"]].assign(birth_1=first)
    found = estimate_stayer_shares(fit_birth_process(women, transitions=1, duration="exponential").coefficients())
    value, error = share(women, never)
    assert (found.point.item(), found.std_errors.item()) == pytest.approx((value, design_error(women, error)), rel=1e-4)


def test_the_stability_test_allows_for_shared_psus(heckman, women):
    """A constant hazard is events over exposure, and the wage's coefficient is the log of a ratio of two."""
    months = np.fmin(women["birth_1"], 1020) - 9 - (women["born"] + 12 * 13)
    difference, error = 0, 0
    for cohort, wage, sign in (("younger", 2, 1), ("younger", 1, -1), ("older", 2, -1), ("older", 1, 1)):
        weight = women["weight"] * (women["cohort"] == cohort) * (women["wage"] == wage)
        events, exposure = weight * women["birth_1"].notna(), weight * months
        difference += sign * np.log(events.sum() / exposure.sum())
        error += sign * (events / events.sum() - exposure / exposure.sum())
    row = one(heckman.tests["stability"], specification="economic", transition=1)
    assert row["statistic"] == pytest.approx((difference / design_error(women, error)) ** 2, rel=1e-3)


@pytest.mark.parametrize("age", [25, 30])
def test_the_parity_test_weights_both_the_observed_and_the_predicted_shares(heckman, women, age):
    # A conception in the month of her birthday belongs to the next year of age.
    conceived = women.filter(like="birth_").sub(9 + women["born"], axis="index").lt(12 * age).sum(axis="columns")
    actual, errors = zip(*(share(women, conceived == k, women["cohort"] == "older") for k in range(4)), strict=True)
    cells = rows(heckman.tests["parity_cells"], cohort="older", fit="economic", age=age)
    assert cells["actual"].tolist() == pytest.approx(actual)
    assert cells["actual_error"].tolist() == pytest.approx([design_error(women, each) for each in errors])
    assert cells["predicted"].tolist() == pytest.approx(
        parities(women, "older", coefficients(heckman, "older"), age), abs=0.003
    )
    test = one(heckman.tests["parity_tests"], cohort="older", fit="economic", age=age)
    assert test["statistic"] == pytest.approx(stats.chisquare(1500 * cells["actual"], 1500 * cells["predicted"])[0])
    assert test["p_uncorrected"] == pytest.approx(stats.chi2.sf(test["statistic"], 3))
    assert test["p_design"] > 0.01
    assert test["p_design_bonferroni"] == pytest.approx(min(2 * test["p_design"], 1))


def test_one_age_is_enough_to_reject_a_cohort(heckman):
    tests = heckman.tests["parity_tests"]
    once = np.where((tests["cohort"] == "older") & (tests["age"] == tests["age"].min()), 0.049, 0.051)
    made = copy(heckman)
    made.tests = heckman.tests | {"parity_tests": tests.assign(p_design_bonferroni=once, p_uncorrected_bonferroni=once)}
    exhibits = made.exhibits_as("extension")
    assert "the economic model in 1 of 2 cohorts" in exhibits["extra_parity_tests"].table.findings[0]
    assert one(exhibits["extra_ranking"].table.cells, specification="economic")["cohorts_rejected_uncorrected"] == 1


def test_tables_1_and_2_count_the_sample(heckman, women):
    older, samples = women["cohort"] == "older", rows(heckman.tests["samples"], cohort="older").set_index("row")
    assert samples["ours"]["parity 2"] == (older & women["birth_2"].notna() & women["birth_3"].isna()).sum()
    value, error = share(women, women["birth_2"] - women["born"] < 12 * 25, older)
    row = samples.loc["parity 2 by age 25"]
    assert (row["ours"], row["std_error"]) == pytest.approx((value, design_error(women, error)))


def test_every_exhibit_of_a_survey_is_made(women, tmp_path):
    years = np.arange(1940, 1990)
    pd.DataFrame({"year": years, "income": 1 + years % 3 / 10}).to_csv(tmp_path / "income.csv", index=False)
    terms = {"economic": ["economic"], "demographic": ["lags"], "combined": ["economic", "lags"]}
    fit = {
        "series": [str(tmp_path / "income.csv")],
        "terms": {"economic": "wage + income"},
        "specifications": {name: CONSTANT | {"terms": each} for name, each in terms.items()},
    }
    changes = {"raise": {"higher": "wage"}, "scenarios": {"low": {"replace": {"wage": 1}}}, "to_age": 25}
    few = {"ages": [25], "draws": 100}
    made = replication(women[::3], fit, tests=few, counterfactuals=few | changes)
    assert made.not_made == {"claims", "claim_variants", "slips"} | {
        f"extra_{name}"
        for name in ("critical_values", "forecast", "forecast_figure", "wages", "piecemeal", "piecemeal_survey")
    }
    assert len(made.exhibits) == 31
    tests = made.tests["parity_tests"]
    (finding,) = made.exhibits["extra_parity_tests"].table.findings
    for name in terms:
        rejected = (rows(tests, fit=name)["p_design"] < 0.05).sum()
        assert f"the {name} model in {rejected} of 2 cohorts" in finding
    assert list(made.exhibits["extra_ranking"].table.cells["rank"]) == [1, 2, 3]


def test_a_cohort_of_few_women_is_untested_and_is_not_counted_as_passing(women):
    few = women[(women["cohort"] == "older") | (women.index % 40 == 0)]
    fit = {"terms": {"economic": "wage"}, "specifications": {"economic": CONSTANT | {"terms": ["economic"]}}}
    made = replication(few, fit, tests={"ages": [25], "draws": 100}, counterfactuals={"ages": [25], "draws": 100})
    assert Reason.FEW_WOMEN in made.fits["younger"]["economic"].reasons
    tables = {name: each.table for name, each in made.exhibits.items()}

    tests = tables["extra_parity_tests"]
    assert one(tests.cells, cohort="younger").filter(regex="^p_").isna().all()
    assert "too few" in one(tests.cells, cohort="younger")["status"]
    rejected = int(one(tests.cells, cohort="older")["p_design"] < 0.05)
    assert tests.findings == [
        f"The parity test, corrected, rejects the economic model in {rejected} of 1 cohorts. "
        "No parity test could be made of the economic model in 1 of 2 cohorts."
    ]
    ranked = one(tables["extra_ranking"].cells, specification="economic")
    assert (ranked["cohorts"], ranked["cohorts_tested"]) == (2, 1)
    stability = rows(tables["table_11"].cells, measure="p_value")
    assert stability["ours"].isna().all() and stability["note"].str.contains("cohort younger: too few").all()
    assert "no evidence of stability" in tables["table_11"].note
    marks = rows(tables["table_12"].cells, measure="predicted_own").set_index("cohort")["mark"]
    assert marks.to_dict() == {"older": "", "younger": "~"}


@pytest.mark.parametrize("setting", [{"piecemeal": "economy"}, {"scenarios": {"low": {"specification": "economy"}}}])
def test_a_setting_that_names_no_fitted_specification_is_refused(women, setting):
    fit = {"terms": {"economic": "wage"}, "specifications": {"economic": CONSTANT | {"terms": ["economic"]}}}
    made = replication(women[::10], fit, counterfactuals={"ages": [25], "draws": 100, "raise": None} | setting)
    with pytest.raises(InputError, match=r"'economy', which is not fitted\. Did you mean 'economic'"):
        _ = made.counterfactuals


def test_saved_fits_keep_their_names():
    names = {"economic": FittedTo.ALL, "economic|own": FittedTo.OWN_DRAW, "economic|half": FittedTo.HALF}
    for saved, fitted_to in names.items():
        assert FitName.parse(saved) == FitName("economic", fitted_to)
        assert str(FitName("economic", fitted_to)) == saved
