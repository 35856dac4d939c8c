"""The papers against population data. The values for the real tables come from a separate implementation."""

import numpy as np
import pytest

from birthtiming.models.coale_mcneil.schedule import expected_information
from birthtiming.papers.bloom1983.completed_cohorts import read_final_childlessness
from birthtiming.papers.bloom1983.samples import Bounds
from birthtiming.papers.population import read_parities
from support import hfd
from support.papers import of_the_population, one, rows


def made_up_sweden(write, years):
    """The share of mothers is a plane in the exact age and the time of birth, so that reading it is exact."""

    def shares(year, age):
        mothers = 0.01 * (age + 0.5) + 0.002 * (year - age - 1950)
        return f"{1 - max(mothers, 0):.5f} {max(mothers, 0):.5f} 0 0 0"

    text = hfd.made_up_text("Sweden, made up", "Year x w0x w1x w2x w3x w4x", years, shares)
    return {"sweden_parities": hfd.table("sweden_parities", write("SWEpft.txt", text))}


def test_a_cohort_is_read_along_the_lexis_diagonal(write):
    population = made_up_sweden(write, range(1970, 1990))
    for age in (25, 25.5, 30.75):
        mothers = 0.01 * age + 0.002 * 2.5  # Born, on average, in the middle of 1952.
        assert read_parities(population, [1952], [age])[0] == pytest.approx([1 - mothers, mothers, 0, 0])
    assert np.isnan(read_parities(population, [1940], [25])).all()


def test_a_claim_beyond_the_tables_years_is_untestable(write):
    claims = of_the_population("heckman1989", **made_up_sweden(write, range(1970, 1983))).exhibits["claims"].table.cells
    assert one(claims, claim="stable_second_births")["verdict"] == "supported"
    late = one(claims, claim="cohorts_drift")
    assert late["verdict"] == "untestable" and "does not cover" in late["note"]


def test_the_information_about_e_is_binomial_once_childbearing_is_over():
    covariance = np.linalg.inv(expected_information(22, 4, 0.8, age=80))
    assert covariance[2, 2] == pytest.approx(0.8 * 0.2, rel=1e-4)


@pytest.fixture(scope="module")
def sweden(real_file):
    return of_the_population("heckman1989", sweden_parities=hfd.real_table("sweden_parities", real_file)).exhibits


def test_heckman_and_walkers_sample_against_all_swedish_women(sweden):
    cells = sweden["table_1"].table.cells
    assert rows(cells, cohort="1936-1940")["ours"].tolist() == pytest.approx([0.121, 0.159, 0.402, 0.318], abs=0.001)
    assert (cells["verdict"] == "agrees").sum() == 15
    verdicts = sweden["table_5"].table.cells.query("verdict != ''")
    assert ((verdicts["verdict"] == "agrees").sum(), len(verdicts)) == (20, 28)
    assert set(rows(verdicts, verdict="differs")["cohort"]) == {"1946-1950", "1951-1955"}


def test_forecasts_from_table_4_against_swedish_cohorts(sweden):
    cells = rows(sweden["extra_forecast"].table.cells, age=40)
    youngest = rows(cells, cohort="Born 1951-1955", conceptions="0").set_index("share")["ours"]
    assert youngest[["forecast", "actual"]].tolist() == pytest.approx([0.28, 0.126], abs=0.002)
    assert rows(cells, cohort="Born 1936-1940", share="miss")["ours"].abs().max() < 0.02


def test_bloom_and_trussells_projections_against_the_completed_cohorts(real_file):
    tables = {"us_cohorts": hfd.real_table("us_cohorts", real_file)}
    shares = [read_final_childlessness(tables, Bounds(*ages)) for ages in ((25, 25), (25, 29), (30, 34), (45, 50))]
    assert shares == pytest.approx([0.164, 0.161, 0.126, 0.077], abs=0.001)
    cell = one(of_the_population("bloom1983", **tables).exhibits["table_1"].table.cells, cohort="25")
    assert (cell["published"], cell["verdict"]) == (0.25, "differs")


def test_table_b1_against_rates_by_single_age(write):
    text = hfd.made_up_text("Made up", "Code Year Age ASFR", ["USA 1980", "USA 1990"], lambda year, age: age / 1000)
    made = of_the_population("schmertmann2004", us_rates=hfd.table("us_rates", write("asfrRR.txt", text))).exhibits
    drawn = made["extra_single_ages"].table.cells
    assert (drawn["observed"] == drawn["age"] / 1000).all() and set(drawn["year"]) == {1980, 1990}
    assert rows(drawn, year=1990)["ours"].sum() == pytest.approx(1.92, abs=0.04)  # Table B1's total fertility.
    errors = one(made["extra_single_age_errors"].table.cells, age=25)
    assert (errors["bias"], errors["best_constant"]) == (pytest.approx(rows(drawn, age=25)["ours"].mean() - 0.025), 0)
