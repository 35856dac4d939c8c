import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from benchmarks import simulated
from birthtiming.histories.validation.validate import to_histories
from birthtiming.inference.estimates.covariance_blocks import joint_covariance
from birthtiming.inference.variance.bootstrap import Bootstrap
from birthtiming.inference.variance.linearisation import Design, InfluenceFunction


def by_the_book(frame, values):
    """Sum over strata of n / (n - 1) times the squares of PSU totals about their mean."""
    totals = pd.DataFrame(values).groupby([frame["stratum"], frame["psu"]]).sum()
    covariance = 0
    for _, stratum in totals.groupby(level=0):
        centred = (stratum - (stratum.mean() if len(stratum) > 1 else totals.mean())).to_numpy()
        covariance += centred.T @ centred * len(stratum) / max(len(stratum) - 1, 1)
    return covariance


@pytest.fixture
def women(rng):
    frame = simulated.complex_sample(400, rng, strata=10).assign(parity=0)
    frame.loc[frame["stratum"] == 3, "psu"] = 0  # a lonely PSU
    return frame


@pytest.mark.parametrize("columns", [["stratum", "psu"], ["stratum"], ["psu"], []])
def test_a_domains_variance_counts_the_psus_with_no_member(women, rng, columns):
    histories = to_histories(women.drop(columns=list({"stratum", "psu"} - set(columns))))
    domain = ((women["x"] == 1) & ((women["stratum"] != 5) | (women["psu"] == 0))).to_numpy()
    cell, values = rng.integers(7, size=domain.sum()), rng.normal(size=(7, 3))
    subgroup = histories.subset(domain)
    design = Design.from_histories(subgroup, np.arange(len(subgroup)))
    padded = np.zeros((len(women), 3))
    padded[domain] = design.weight[:, None] * values[cell]
    plain = women.assign(
        **{name: default for name, default in (("stratum", 0), ("psu", women.index)) if name not in columns}
    )
    for influence in (InfluenceFunction(design, values, cell), InfluenceFunction(design, values[cell])):
        np.testing.assert_allclose(influence.covariance(), by_the_book(plain, padded))


@pytest.mark.parametrize("columns", [["stratum", "psu"], ["stratum"], ["psu"], []])
def test_subgroups_that_share_women_psus_or_strata_are_correlated(women, rng, columns):
    histories = to_histories(women.drop(columns=list({"stratum", "psu"} - set(columns))))
    plain = women.assign(**{name: own for name, own in (("stratum", 0), ("psu", women.index)) if name not in columns})
    values, parts, padded = rng.normal(size=len(women)) + women["stratum"].to_numpy(), [], []
    for domain in (women["x"] == 0, women["x"] == 1, women.index % 3 == 0):
        domain = np.asarray(domain)
        design = Design.from_histories(histories.subset(domain), np.arange(domain.sum()))
        own = values[domain] - np.average(values[domain], weights=design.weight)
        parts.append(InfluenceFunction(design, own[:, None]))
        padded.append(np.zeros(len(women)))
        padded[-1][domain] = design.weight * own
    np.testing.assert_allclose(joint_covariance(parts), by_the_book(plain, np.column_stack(padded)), atol=1e-9)


def test_a_clustered_mean_has_statsmodels_error(women, rng):
    frame = women.assign(psu=women["stratum"]).drop(columns="stratum")
    design, values = Design.from_histories(to_histories(frame), np.arange(len(frame))), rng.normal(size=len(frame))
    peer = sm.WLS(values, np.ones(len(frame)), frame["weight"]).fit(
        cov_type="cluster", cov_kwds={"groups": frame["psu"]}
    )
    ours = InfluenceFunction(design, (values - peer.params[0])[:, None] / len(frame)).covariance()
    assert np.sqrt(ours[0, 0]) == pytest.approx(peer.bse[0])


@pytest.mark.parametrize("dropped", [[], ["psu"], ["weight", "stratum", "psu"]])
def test_the_bootstrap_of_a_total_gives_the_linearised_variance(women, rng, dropped):
    design = Design.from_histories(to_histories(women.drop(columns=dropped)), np.flatnonzero(women["x"]))
    values = rng.normal(size=(len(design.rows), 1))
    values -= design.weight @ values / len(values)
    covariance, used, _ = Bootstrap(range(4000)).run_replicates(design, np.zeros(1), lambda weight: weight @ values)
    assert used == 4000
    assert covariance[0, 0] == pytest.approx(
        InfluenceFunction(design, values).covariance()[0, 0], rel=3 * np.sqrt(2 / 4000)
    )
