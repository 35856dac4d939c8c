"""Schmertmann, Swicegood and Bean's counts, tests and counterfactuals, on groups simulated with known fertility."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import last_age, simulated
from birthtiming.papers.published import read_printed
from support import counts, made_up
from support.papers import Replication, clustered, one, rows, share

NCHS = read_printed("nchs", "fertility_rates").query("group == 'all'").set_index("year")["tfr_per_1000"] / 1000
INTERVIEW = 1206  # June 2000
TFR = {"native": 1.8, "mexican": 3.6, "other": 2.4}
SUBGROUPS = {
    "all": {"fit": {"group": "ALL", "experiments": True}},
    "white": {"where": {"race": "white"}, "fit": {"group": "WNH"}},
    "black": {"where": {"race": "black"}, "fit": {"group": "BNH"}},
    "foreign": {"where": {"foreign_born": 1}, "fit": {"group": "ALL_FB"}},
} | {
    name: {"where": {"origin": name}, "fit": {"group": group}}
    for name, group in zip(TFR, ("NATIVE", "MEX", "OFB"), strict=True)
}


@pytest.fixture(scope="module")
def women():
    """Poisson births. Immigrants came as infants, and the Mexican-born are a larger share of the young."""
    rng, size = np.random.default_rng(4), 3000
    born = INTERVIEW - rng.integers(12 * 15, 12 * 70, size)
    mexican = rng.random(size) < np.interp(born, [360, 1030], [0.2, 0.8])
    origin = np.where(rng.random(size) < 0.5, "native", np.where(mexican, "mexican", "other"))
    children = rng.poisson([TFR[each] for each in origin])
    births = born[:, None] + np.floor(12 * (14 + 34 * rng.beta(2.6, 4.4, (size, children.max()))))
    births = np.sort(np.where((np.arange(children.max()) < children[:, None]) & (births < INTERVIEW), births, np.nan))
    frame = pd.DataFrame(births).rename(columns=lambda at: f"birth_{at + 1}").dropna(axis="columns", how="all")
    frame = frame.assign(
        born=born,
        interviewed=INTERVIEW,
        origin=origin,
        foreign_born=(origin != "native").astype(int),
        arrived=np.where(origin == "native", np.nan, born + 12),
        race=rng.choice(["white", "black"], size),
    )
    frame = clustered(frame, rng)
    return frame.assign(weight=frame["weight"] * np.where(origin == "native", 3, 1))


@pytest.fixture(scope="module")
def schmertmann(women):
    steps = {"fit": {"years": [1980, 2000], "knots": [1985]}}
    return Replication("schmertmann2004", women, SUBGROUPS, steps, "same-population")


def mix(women, year):
    """Each origin's share of the weight of those who turn 15 to 44 in the year that ends in June."""
    age = year - (1900 + (women["born"] + 5) // 12)
    return np.array([share(women, women["origin"] == name, age.between(15, 44))[0] for name in TFR])


def total_fertility(schmertmann, year):
    tables = [one(schmertmann.fits[name]["main"].table, year=year) for name in TFR]
    return np.array([each["tfr"] for each in tables])


def test_national_fertility_is_the_groups_weighted_by_exposure(schmertmann, women):
    then, now, rates = mix(women, 1980), mix(women, 1995), total_fertility(schmertmann, 1995)
    assert rates == pytest.approx(list(TFR.values()), rel=0.12)
    old_origins = np.append(now[0], (1 - now[0]) * then[1:] / then[1:].sum())
    found = rows(schmertmann.counterfactuals["immigrants"], year=1995).set_index(["scenario", "measure"])["ours"]
    assert found.to_dict() == pytest.approx(
        {
            ("as it was", "total fertility"): now @ rates,
            ("without immigrants", "total fertility"): rates[0],
            ("without immigrants", "change"): rates[0] - now @ rates,
            ("with the origins of 1980", "total fertility"): old_origins @ rates,
            ("with the origins of 1980", "change"): (old_origins - now) @ rates,
        }
    )
    assert (found.xs("change", level="measure") < -0.02).all()


def test_without_shared_psus_the_groups_variances_add(women):
    women = women.drop(columns=["stratum", "psu"])
    subgroups = {name: SUBGROUPS[name] for name in TFR}
    made = Replication("schmertmann2004", women, subgroups, {"fit": {"years": [1980, 2000], "knots": []}})
    fitted = [one(made.fits[name]["main"].table, year=1995) for name in TFR]
    errors = np.array([(each["tfr_high"] - each["tfr_low"]) / (2 * 1.96) for each in fitted])
    now, native = mix(women, 1995), np.array([1, 0, 0])
    found = rows(made.counterfactuals["immigrants"], year=1995).set_index(["scenario", "measure"])["std_error"]
    for key, weights in {
        ("as it was", "total fertility"): now,
        ("without immigrants", "total fertility"): native,
        ("without immigrants", "change"): native - now,
    }.items():
        assert found[key] == pytest.approx(np.linalg.norm(weights * errors), rel=0.01)


def test_the_findings_quote_the_last_year_and_count_the_rejections(schmertmann):
    last = one(schmertmann.counterfactuals["immigrants"], year=2000, scenario="without immigrants", measure="change")
    (finding,) = schmertmann.exhibits["extra_counterfactual"].table.findings
    assert f"in 2000 would change by {last['ours']:.3f} (standard error {last['std_error']:.3f})" in finding
    parities = rows(schmertmann.tests["tests"], test="parities").set_index("group")["p_value"]
    # The parity test leaves out immigrants, whose births raise the fitted rates of all women.
    assert parities["native"] > 0.05 and parities["all"] < 0.01
    (finding,) = schmertmann.exhibits["extra_tests"].table.findings
    assert f"not Poisson in {(parities < 0.05).sum()} of 4 groups" in finding


def test_a_group_of_few_mothers_is_not_counted_as_poisson(women):
    subgroups = {"all": {"fit": {"group": "ALL"}}}
    steps = {"fit": {"years": [1980, 2000], "knots": []}}
    made = Replication("schmertmann2004", women[women["origin"] == "native"][:280], subgroups, steps, "same-population")
    assert made.tests["tests"]["p_value"].isna().all()
    (finding,) = made.exhibits["extra_tests"].table.findings
    assert finding.startswith("No group has a sound fit and a p-value")
    assert "too few mothers" in made.exhibits["figure_1"].table.note


def test_a_figures_band_is_the_fits_interval(schmertmann):
    drawn = one(schmertmann.exhibits["figure_1"].table.cells, series="All women", year=1995)
    fitted = one(schmertmann.fits["all"]["main"].table, year=1995)
    assert drawn[["ours", "low", "high"]].tolist() == pytest.approx(fitted[["tfr", "tfr_low", "tfr_high"]].tolist())


def test_table_1_counts_births_by_calendar_year(schmertmann, women):
    births = women.filter(like="birth_").stack().dropna()
    counts = rows(schmertmann.tests["counts"], survey="total").set_index("measure")["ours"]
    assert counts[["women_15_64", "foreign_born_women"]].tolist() == [3000, women["foreign_born"].sum()]
    assert counts[["children_ever_born", "dated_us_births", "undated_births"]].tolist() == [len(births), len(births), 0]
    assert counts["dated_us_births_1970_1979"] == births.between(841, 960).sum()  # January 1970 to December 1979


def test_every_exhibit_of_a_survey_is_made(schmertmann):
    assert schmertmann.not_made == {"extra_own_groups", "extra_single_ages", "extra_single_age_errors", "slips"}
    assert len(schmertmann.exhibits) == 28


def test_the_refit_finds_the_upper_age_beside_the_papers():
    rng = np.random.default_rng(5)
    women = last_age.with_births(simulated.simple_sample(5000, rng, (15, 65)), 45.5, rng, dates_asked=4)
    steps = {"fit": {"years": [1990, 2000], "knots": [1970, 1985], "hold_before": 1960, "experiments": True}}
    made = Replication("schmertmann2004", women, {"all": {}}, steps)
    papers, estimated = made.exhibits["extra_last_age"].table.cells.to_dict("records")
    true = 1000 * last_age.true_measures(45.5, [2000])["40-44"].item()
    assert (papers["upper_age"], papers["log_likelihood_gain"], estimated["year"]) == (50, 0, 2000)
    assert estimated["upper_age"] == pytest.approx(45.5, abs=3 * estimated["its_error"])
    assert abs(estimated["rate_40_44"] - true) < abs(papers["rate_40_44"] - true)


@pytest.mark.parametrize(("age", "scored"), [(50, True), (46, False), ("auto", False)])
def test_only_the_papers_upper_age_gets_verdicts(women, age, scored):
    steps = {"fit": {"years": [1980, 2000], "knots": [1970, 1985], "last_age": age}}
    made = Replication("schmertmann2004", women, {"all": {"fit": {"group": "ALL"}}}, steps, "original")
    assert made.fits["all"]["main"].status == "ok"
    for name in ("table_b1", "extra_total_fertility"):
        assert made.exhibits[name].table.cells["verdict"].isin(["agrees", "differs"]).any() == scored


def test_direct_rates_are_counted_with_or_without_a_fit():
    women = made_up.women(4000)
    with_fit, without = (
        Replication("schmertmann2004", women, {"all": {}}, {"fit": fit}) for fit in ({}, {"hold_before": 2014})
    )
    assert not without.fits["all"]["main"].fitted
    cells, alone = (each.exhibits["extra_direct_rates"].table.cells for each in (with_fit, without))
    expected = counts.rate(women, counts.in_years(women, 2005, 2009), range(25, 30))[0]
    for each in (cells, alone):
        assert one(each, period="2005-2009", age="25-29", rate="direct")["ours"] == pytest.approx(expected)
    assert one(cells, period="2005-2009", age="25-29", rate="fitted")["ours"] == pytest.approx(expected, rel=0.06)
    assert set(alone["rate"]) == {"direct"}


def test_a_claim_is_a_contrast_of_the_groups_rates(schmertmann):
    claims = schmertmann.exhibits["claims"].table.cells.set_index("claim")
    _, mexican, other = (one(schmertmann.fits[name]["main"].table, year=2000)["tfr"] for name in TFR)
    gap = claims.loc["mexican_born_highest"]
    assert gap["estimate"] == pytest.approx(mexican - other) and gap["low"] < 3.6 - 2.4 < gap["high"]
    assert claims["verdict"][["mexican_born_highest", "mexican_born_rising"]].tolist() == ["supported", "untestable"]
    ours = schmertmann.fits["all"]["main"].table.set_index("year").query("complete")["tfr"]
    assert claims["estimate"]["matches_vital_statistics"] == pytest.approx((ours - NCHS).mean())


def test_a_difference_is_set_against_the_same_difference_in_vital_statistics(schmertmann):
    claims = schmertmann.exhibits["claims"].table.cells.set_index("claim")["estimate"]
    official = (
        read_printed("nchs", "fertility_rates").pivot(index="year", columns="group", values="tfr_per_1000") / 1000
    )
    everyone, black, white = (
        schmertmann.fits[name]["main"].table.set_index("year").query("complete")["tfr"]
        for name in ("all", "black", "white")
    )
    gap = (black - white).loc[1989:2000]
    official_gap = (official["nh_black"] - official["nh_white"])[gap.index]
    assert official_gap.mean() > 0.3 and claims["matches_the_races"] == pytest.approx((gap - official_gap).mean())
    miss = (everyone - NCHS).dropna()
    assert claims["matches_the_trend"] == pytest.approx(miss.loc[1991:2000].mean() - miss.loc[1976:1985].mean())


def test_an_error_against_nchs_has_its_bias_its_coverage_and_the_best_constant(schmertmann):
    table = schmertmann.fits["all"]["main"].table.set_index("year")
    official = NCHS[table.index]
    row = one(schmertmann.exhibits["extra_vital_errors"].table.cells, women="All women", measure="tfr", source="ours")
    best = min((official - constant).abs().mean() for constant in official)
    covered = ((table["tfr_low"] <= official) & (official <= table["tfr_high"])).sum()
    miss = table["tfr"] - official
    assert row["span"] == "1980-2000"
    assert row[["mean_absolute_error", "bias", "covered", "best_constant"]].tolist() == pytest.approx(
        [miss.abs().mean(), miss.mean(), covered, best]
    )


def test_errors_run_to_the_last_year_that_both_cover_and_rates_are_drawn_where_seen():
    women = made_up.women(4000)
    steps = {"fit": {"years": [1985, 2000]}}
    made = Replication("schmertmann2004", women, {"all": {"fit": {"group": "ALL"}}}, steps, "same-population")
    last = min(1900 + (women["interviewed"].max() - 1) // 12, 2015)
    assert made.exhibits["extra_vital_statistics"].table.cells["year"].max() >= last - 1 > 2000
    first_reached_35 = 1900 + (women["born"].min() + 5) // 12 + 35
    drawn = rows(made.exhibits["figure_3"].table.cells, series="All women").dropna(subset="ours")
    assert rows(drawn, panel="Ages 15-19")["year"].min() < first_reached_35
    assert (drawn["year"][drawn["panel"] == "Ages 35-39"] >= first_reached_35).all()


def test_no_curve_runs_back_past_the_years_that_the_sample_sees_in_full(women):
    young = women[women["born"] > INTERVIEW - 12 * 50]  # The oldest was 30 in 1980.
    steps = {"fit": {"years": [1975, 2000], "knots": [1985]}}
    made = Replication("schmertmann2004", young, {"all": {"fit": {"group": "ALL"}}}, steps, "same-population")
    table = made.fits["all"]["main"].table
    cells = rows(made.exhibits["figure_1"].table.cells, series="All women")
    drawn = cells.dropna(subset="ours")["year"]
    assert drawn.tolist() == table["year"][table["complete"]].tolist() and 1985 < drawn.min() < 2000
    assert cells.dropna(subset=["published", "published_error"])["year"].tolist() == list(range(1960, 2001, 5))


def test_table_b1_is_set_against_a_constant_over_the_papers_own_years(schmertmann):
    row = one(schmertmann.exhibits["extra_vital_errors"].table.cells, span="1960-2000")
    official = NCHS.loc[1960:2000]
    assert row["best_constant"] == pytest.approx(min((official - constant).abs().mean() for constant in official))
    assert (row["source"], row["years"]) == ("Table B1", 41)


def test_a_figure_counts_the_women_whom_it_draws(schmertmann, women):
    counts = [schmertmann.exhibits[f"figure_{n}"].table.women for n in (4, 5, 7)]
    assert counts == [len(women), len(women), women["foreign_born"].sum()]


def test_all_women_lie_between_the_groups_though_some_have_no_birthplace(women):
    unknown = women.query("origin == 'mexican'").assign(foreign_born=np.nan, arrived=np.nan, origin="unknown")
    subgroups = {name: SUBGROUPS[name] for name in ("native", "foreign")} | {"all": {"fit": {"group": "ALL"}}}
    steps = {"fit": {"years": [1980, 2000], "knots": [1985]}}
    made = Replication("schmertmann2004", pd.concat([women, *[unknown] * 6], ignore_index=True), subgroups, steps)
    for name, keys in (("figure_5", ["year"]), ("figure_6", ["year", "age"])):
        rates = made.exhibits[name].table.cells.pivot(index=keys, columns="series", values="ours")
        groups = rates[["Native-born", "Foreign-born"]]
        assert rates["All women"].between(groups.min(axis="columns") - 1e-9, groups.max(axis="columns") + 1e-9).all()
        assert made.exhibits[name].table.women == len(women)
