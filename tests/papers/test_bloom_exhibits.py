"""Bloom and Trussell's tests, decomposition and projections, on women simulated with known parameters."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from birthtiming.papers.bloom1983.exhibits import extra_tables
from birthtiming.papers.bloom1983.fit_names import CensoredFit
from birthtiming.papers.results import Results
from support.papers import Replication, clustered, design_error, one, rows, share

INTERVIEW = 1200
# By cohort: the share who are black, then the mean age and the proportion of others and of black women.
TRUTH = {"45-49": (0.2, (22, 20), (0.9, 0.8)), "40-44": (0.6, (25, 21), (0.8, 0.8))}
SD = 4
MEASURES = ("mean age at first birth", "share of first births at 25-34", "share childless")
# Coale and McNeil's standardised age is minus the log of a gamma variate, shifted and scaled.
GAMMA, RATE, SHIFT = stats.gamma(0.604), 1.896, 0.805


def by_age(age, mean, sd):
    return GAMMA.sf(np.exp(-RATE * ((age - mean) / sd + SHIFT)))


@pytest.fixture(scope="module")
def women():
    rng, size, frames = np.random.default_rng(2), 3000, []
    for cohort, (blacks, mean, proportion) in TRUTH.items():
        black = (rng.random(size) < blacks).astype(int)
        born = INTERVIEW - 12 * int(cohort[:2]) - rng.integers(60, size=size)
        age = np.take(mean, black) - SD * (np.log(GAMMA.rvs(size, rng)) / RATE + SHIFT)
        birth = born + np.floor(12 * age)
        birth[:4] = born[:4] + np.array([479, 479, 480, 480])  # Either side of the fortieth birthday.
        mother = (rng.random(size) < np.take(proportion, black)) & (birth <= INTERVIEW)
        columns = {"born": born, "birth_1": np.where(mother, birth, np.nan), "black": black, "cohort": cohort}
        frames.append(pd.DataFrame(columns).assign(interviewed=INTERVIEW, rural=rng.integers(2, size=size)))
    return clustered(pd.concat(frames, ignore_index=True), rng)


def replication(women, covariates, **subgroups):
    steps = {
        "fit": {"cohorts": list(TRUTH), "covariates": covariates, "censor_at": []},
        "counterfactuals": {"otherwise": list(TRUTH)},
    }
    return Replication("bloom1983", women, subgroups, steps, "same-population")


@pytest.fixture(scope="module")
def bloom(women):
    return replication(women, ["black"], everyone={"fit": {"censor_at": [25, 35]}})


def outcomes(blacks, mean, proportion, sd):
    mothers = np.array([1 - blacks, blacks]) * proportion
    late = by_age(35, np.array(mean), sd) - by_age(25, np.array(mean), sd)
    return np.array([np.average(mean, weights=mothers), np.average(late, weights=mothers), 1 - mothers.sum()])


def decomposed(old, young):
    """Each cohort is its share of black women, then its coefficients."""
    before, after = outcomes(*old), outcomes(*young)
    new_women, new_coefficients = outcomes(young[0], *old[1:]), outcomes(old[0], *young[1:])
    return {
        "older cohort": before,
        "younger cohort": after,
        "change": after - before,
        "from composition": ((new_women - before) + (after - new_coefficients)) / 2,
        "from coefficients": ((new_coefficients - before) + (after - new_women)) / 2,
    }


def test_the_decomposition_recovers_each_true_part(bloom):
    for part, values in decomposed(*((*truth, SD) for truth in TRUTH.values())).items():
        for measure, value in zip(MEASURES, values, strict=True):
            row = one(bloom.counterfactuals["channels"], measure=measure, part=part)
            assert abs(row["ours"] - value) < 3.5 * row["std_error"], (part, measure)


def test_the_decomposition_follows_from_the_fitted_coefficients(bloom, women):
    def fitted(cohort):
        b = bloom.fits["everyone"][f"{cohort}|mu_e_covariates"].estimates
        mean, proportion = (np.cumsum([b[name, "Intercept"], b[name, "black"]]) for name in ("mean", "proportion"))
        return share(women, women["black"], women["cohort"] == cohort)[0], mean, proportion, b["sd", "Intercept"]

    for part, values in decomposed(*map(fitted, TRUTH)).items():
        found = rows(bloom.counterfactuals["channels"], part=part).set_index("measure")["ours"]
        assert found[list(MEASURES)].tolist() == pytest.approx(values), part


def test_the_decompositions_errors_are_those_of_shares(bloom, women):
    """Nearly every first birth is seen by 40, so the model's share childless is close to the sample's."""
    channels = rows(bloom.counterfactuals["channels"], measure="share childless").set_index("part")["std_error"]
    old, young = (share(women, women["birth_1"].isna(), women["cohort"] == cohort)[1] for cohort in TRUTH)
    for part, error in {"older cohort": old, "younger cohort": young, "change": young - old}.items():
        assert channels[part] == pytest.approx(design_error(women, error), rel=0.05)

    # Composition is the change in the share who are black, times the mean gap in childlessness.
    mixes, gaps = [], []
    for of_cohort in (women["cohort"] == cohort for cohort in TRUTH):
        mixes.append(share(women, women["black"], of_cohort))
        (a, of_a), (b, of_b) = (
            share(women, women["birth_1"].isna(), of_cohort & (women["black"] == k)) for k in (1, 0)
        )
        gaps.append((a - b, of_a - of_b))
    moved, gap = mixes[1][0] - mixes[0][0], (gaps[0][0] + gaps[1][0]) / 2
    error = gap * (mixes[1][1] - mixes[0][1]) + moved * (gaps[0][1] + gaps[1][1]) / 2
    assert channels["from composition"] == pytest.approx(design_error(women, error), rel=0.03)


def test_a_projection_is_set_against_the_share_childless_on_the_fortieth_birthday(bloom, women):
    observed, error = share(women, ~(women["birth_1"] - women["born"] < 480))
    projected = {}
    for age in (25, 35):
        found = rows(bloom.counterfactuals["projections"], women_of="all", censored_at=age, mark="")
        found = found.set_index("share_childless")
        mean, sd, proportion = bloom.fits["everyone"][f"projection|all|{age}"].estimates
        projected[age] = 1 - proportion * by_age(40, mean, sd)
        assert found["ours"].to_dict() == pytest.approx(
            {"observed": observed, "projected": projected[age], "miss": projected[age] - observed}
        )
        assert found["std_error"]["observed"] == pytest.approx(design_error(women, error))
    # From 35, the projection and the share rest on the same births, so that their difference varies little.
    assert found["std_error"]["projected"] == pytest.approx(found["std_error"]["observed"], rel=0.15)
    assert found["std_error"]["miss"] < found["std_error"]["observed"] / 2
    misses, *_ = bloom.exhibits["extra_projections"].table.findings
    assert f"{100 * (projected[25] - observed):+.0f} from age 25" in misses


def test_a_back_test_without_the_mothers_whose_first_birth_is_undated_is_flagged(women):
    """Leaving out a third of the mothers makes the rest seem more often childless."""
    undated = women["birth_1"].notna() & (women.index % 3 == 0)
    frame = women.assign(parity=women["birth_1"].notna().astype(int), birth_1=women["birth_1"].mask(undated))
    made = replication(frame, [], everyone={"fit": {"censor_at": [35]}})
    fit = made.fits["everyone"][CensoredFit("all", 35).name]
    assert fit.left_out["undated delivery"] == undated.sum() and "biased_sample" in fit.reasons
    assert one(made.exhibits["extra_projections"].table.cells, women_of="all", share_childless="projected")["mark"]


def test_a_naive_forecast_is_blank_without_older_women_and_is_compared_at_the_age_that_it_reaches(bloom, women):
    """When the first of those aged 40-44 turned 25, the survey's oldest women were about to turn 30."""
    cells = bloom.exhibits["extra_projections"].table.cells
    for group in ("all", "all, aged 40-44"):
        blank = one(cells, women_of=group, censored_at=25, at_age=40, share_childless="frozen_rates")
        assert np.isnan(blank["ours"]) and blank["mark"] == "n/a"
    assert "too few childless women aged 29" in blank["note"]

    found = rows(cells, women_of="all, aged 40-44", censored_at=25, at_age=29).set_index("share_childless")["ours"]
    at_29, cohort = ~(women["birth_1"] - women["born"] < 12 * 29), women["cohort"] == "40-44"
    observed = share(women, at_29, cohort)[0]
    last = share(women, at_29, women["born"] + 12 * 29 <= women["born"][cohort].min() + 12 * 25)[0]
    mean, sd, proportion = bloom.fits["everyone"]["projection|all, aged 40-44|25"].estimates
    assert found[["observed", "projected", "last_cohort", "last_cohort_miss"]].tolist() == pytest.approx(
        [observed, 1 - proportion * by_age(29, mean, sd), last, last - observed]
    )
    assert found["frozen_rates_miss"] == pytest.approx(found["frozen_rates"] - observed)


def test_the_back_tests_findings_count_each_cohort_once_and_pass_over_what_is_marked():
    cases = [  # The model's miss and mark, then those of frozen rates.
        ("a", 40, 0.10, "", -0.02, ""),
        ("a", 33, 0.50, "", 0.50, ""),
        ("b", 40, 0.50, "", np.nan, "n/a"),
        ("b", 35, -0.02, "", 0.03, ""),
        ("c", 40, 0.50, "", 0.50, "~"),
        ("all", 40, 0.50, "!", 0.50, ""),
    ]
    cells = pd.DataFrame(
        {"women_of": group, "at_age": age, "share_childless": name, "ours": value, "mark": mark}
        for group, age, miss, of_model, frozen, of_frozen in cases
        for name, value, mark in [
            ("projected", 0.2, of_model),
            ("miss", miss, of_model),
            ("frozen_rates_miss", frozen, of_frozen),
        ]
    ).assign(sample="s", women=100, censored_at=25)
    results = Results("made_up", "", "extension", "", {}, {"s": {"project_to": 40}}, {"projections": cells}, {})
    misses, finding = extra_tables.tabulate_back_test(results).findings
    assert "by +10 to +50 from age 25. That leaves out the projections whose fits are flagged: all from 25." in misses
    assert finding.endswith("From age 25, it misses by 6.0 points against 2.5, and is closer in 1 of 2 cohorts.")


def test_likelihood_ratio_and_wald_statistics_of_one_added_term(bloom):
    small, large = (bloom.fits["everyone"][f"45-49|{name}"] for name in ("mu_covariates", "mu_e_covariates"))
    row = one(bloom.tests["nested"], cohort="45-49", larger="mu_e_covariates")
    term = ("proportion", "black")
    wald = large.estimates[term] ** 2 / large.covariance.loc[term, term]
    assert (row["smaller"], row["df"]) == ("mu_covariates", 1)
    assert row["likelihood_ratio"] == pytest.approx(2 * (large.log_likelihood - small.log_likelihood))
    assert row["p_uncorrected"] == pytest.approx(stats.chi2.sf(row["likelihood_ratio"], 1))
    assert (row["wald"], row["p_wald"]) == pytest.approx((wald, stats.f.sf(wald, 1, 36)))
    # Rao and Scott's correction of one restriction divides by its design effect.
    at = large.find_key(*term)
    effect = large.variance[at, at] / large.simple_variance[at, at]
    assert row["p_ratio"] == pytest.approx(stats.f.sf(row["likelihood_ratio"] / effect, 1, 36))
    assert row["p_ratio"] < 0.01
    # Race does nothing to the younger cohort's proportion.
    assert (one(bloom.tests["nested"], cohort="40-44", larger="mu_e_covariates")[["p_ratio", "p_wald"]] > 0.05).all()


def test_the_schedule_fits_one_population_and_not_two_cohorts_that_differ(women):
    settings = {"where": {"black": 0}, "fit": {"cohorts": ["45-49", "40-49"]}}
    made = replication(women, [], others=settings)
    tests = made.tests["fit_tests"]
    assert (rows(tests, cohort="45-49")["p_value"] > 0.05).tolist() == [True, True]
    assert one(tests, cohort="40-49", test="homogeneity of cohorts")["p_value"] < 1e-4
    plain, corrected = (rows(tests, test="goodness of fit")[["p_uncorrected", "p_value"]] < 0.05).sum()
    (finding,) = made.exhibits["extra_fit_tests"].table.findings
    assert finding.endswith(f"in {plain} of 2 cohorts; corrected for the survey's design, in {corrected}.")


def test_the_figures_show_childlessness_and_not_its_complement(bloom):
    plain, by_race = (
        bloom.fits["everyone"][f"45-49|{name}"].estimates for name in ("no_covariates", "mu_e_covariates")
    )
    shown = [one(bloom.exhibits[f"figure_{n}"].table.cells, cohort="45-49")["ours"] for n in (1, 2, 3, 4)]
    assert shown == pytest.approx(
        [
            plain["mean", "Intercept"],
            1 - plain["proportion", "Intercept"],
            by_race["mean", "black"],
            -by_race["proportion", "black"],
        ]
    )
    assert shown[2:] == pytest.approx([-2, 0.1], rel=0.35)


def test_the_interval_of_childlessness_is_one_minus_that_of_e(bloom):
    e = one(bloom.fits["everyone"]["45-49|no_covariates"].table, parameter="proportion")
    drawn = one(bloom.exhibits["figure_2"].table.cells, cohort="45-49")
    margin = stats.t.ppf(0.975, 36) * e["std_error"]
    assert (drawn["low"], drawn["high"]) == pytest.approx((1 - e["estimate"] - margin, 1 - e["estimate"] + margin))


def test_a_cohort_of_few_women_is_marked_and_is_not_counted_as_passing(women):
    young = women["cohort"] == "40-44"
    made = replication(pd.concat([women[~young], women[young].iloc[4:59]]), ["black"], everyone={})
    small = one(made.tests["fit_tests"], cohort="40-44", test="goodness of fit")
    assert np.isnan(small["p_value"]) and "too few mothers" in small["status"]
    (finding,) = made.exhibits["extra_fit_tests"].table.findings
    assert "of 1 cohorts" in finding and finding.endswith("Another 1 have a flagged fit, or no p-value.")
    nested = rows(made.tests["nested"], cohort="40-44")
    assert nested[["p_ratio", "p_wald"]].isna().all(axis=None) and (nested["status"] != "ok").all()
    assert made.exhibits["figure_1"].table.cells.set_index("cohort")["complete"].to_dict() == {
        "45-49": True,
        "40-44": False,
    }


def test_composition_has_a_sampling_error_with_a_continuous_covariate_too(women):
    """Blurred by a hair, race has as many patterns as women, and must give the same errors."""
    women = women[::3].assign(blurred=lambda each: each["black"] + 1e-7 * np.arange(len(each)) / len(each))
    sharp, blurred = (
        replication(women, [name], everyone={}).counterfactuals["channels"] for name in ("black", "blurred")
    )
    assert blurred["std_error"].tolist() == pytest.approx(sharp["std_error"].tolist(), rel=1e-3)


def test_every_exhibit_of_a_survey_is_made(women):
    made = replication(
        women[::4],
        ["black", "rural"],
        mothers={"fit": {"layout": "NSFG", "mothers_only": True, "cohorts": ["45-49"]}},
        as_nls={"fit": {"layout": "NLS", "cohorts": ["45-49"]}},
        as_cps={"fit": {"censor_at": [30], "trend_ages": [40, 49]}},
    )
    assert made.not_made == {"slips", "extra_completed", "extra_cycles"}
    assert len(made.exhibits) == 21


def test_the_papers_error_is_that_of_a_simple_random_sample_of_its_size(women):
    """Everyone is past childbearing, so E is a binomial share, whatever our own survey's design."""
    made = replication(women, [], cps={"fit": {"layout": "CPS", "compare": True, "cohorts": ["45"]}})
    cell = one(made.exhibits["table_1"].table.cells, cohort="45", parameter="e")
    assert cell["published"] == 0.89  # Of 991 women.
    assert cell["published_error"] == pytest.approx(np.sqrt(cell["ours"] * (1 - cell["ours"]) / 991), rel=0.005)


def test_a_trend_is_the_slope_over_cohorts_and_drops_ages_censored_too_early():
    rng, size = np.random.default_rng(5), 12000
    age = rng.integers(25, 42, size)
    decades, born = (33 - age) / 10, INTERVIEW - 12 * age - 6
    birth = born + np.floor(12 * (23.5 + 1.5 * decades - SD * (np.log(GAMMA.rvs(size, rng)) / RATE + SHIFT)))
    mother = (rng.random(size) < 0.85) & (birth <= INTERVIEW)
    women = pd.DataFrame({"born": born, "interviewed": INTERVIEW, "birth_1": np.where(mother, birth, np.nan)})
    made = replication(women, [], cps={"fit": {"cohorts": ["25-41"], "trend_ages": [25, 41]}})
    claims = made.exhibits["claims"].table.cells.set_index("claim")
    delay = claims.loc["delay"]
    assert delay["estimate"] == pytest.approx(1.5, abs=3 * delay["std_error"]) and delay["verdict"] == "supported"
    # At 25 the mean age is 24.7, so those women's lives end within a year of it.
    assert "aged 26-41, as the fit from 25 is flagged" in delay["note"]
    assert claims["verdict"][["fewer_mothers", "education_delays"]].tolist() == ["inconclusive", "untestable"]
    marks = made.exhibits["extra_trends"].table.cells.groupby("fit")["mark"].first()
    assert marks.to_dict() == {"trend, from age 25": "!", "trend, from age 26": ""}


def test_a_cohort_is_labelled_and_placed_by_the_ages_that_it_holds(women):
    made = replication(women[INTERVIEW - women["born"] < 12 * 48], [], everyone={})
    assert set(made.exhibits["extra_schedules"].table.cells["cohort"]) == {"Aged 40-44", "Aged 45-47"}
    assert one(made.exhibits["figure_1"].table.cells, cohort="45-49")["position"] == 46
