"""Ages and months at their edges, on made-up women. A birthday's month belongs to the new year of age."""

import numpy as np
import pandas as pd
import pytest

from birthtiming import fit_birth_process, fit_coale_mcneil, fit_life_table, fit_poisson_qs
from birthtiming.histories.backdate import backdate
from birthtiming.histories.subgroups import match_filter
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.poisson_qs.exposure import build_exposure
from support import made_up


def test_filters_include_both_ends():
    # December 1969, January 1970, December 1970 and January 1971; interviewed in January 2000.
    women = to_histories(pd.DataFrame({"born": [840, 841, 852, 853], "interviewed": 1201, "birth_1": 1100}))
    assert match_filter(women, {"born_year": {"min": 1970, "max": 1970}}).tolist() == [False, True, True, False]
    assert match_filter(women, {"interview_age": {"min": 30}}).tolist() == [True, True, False, False]
    assert match_filter(women, {"interview_age": {"max": 29}}).tolist() == [False, False, True, True]


def test_backdating_keeps_the_events_of_its_own_month():
    women = pd.DataFrame(
        {
            "born": 700,
            "interviewed": [1100, 1100, 1100, 999],
            "married": [990, 1000, 1001, 980],
            "marriage_ended": [1000, 1001, np.nan, np.nan],
            "birth_1": [999, 1000, 1001, 990],
            "birth_2": [1020, np.nan, np.nan, np.nan],
        }
    )
    cut = backdate(to_histories(women), 1000).frame
    assert cut["interviewed"].tolist() == [1000, 1000, 1000, 999]
    assert cut["parity"].tolist() == [1, 1, 0, 1]
    assert cut["married"].notna().tolist() == [True, True, False, True]
    assert cut["marriage_ended"].notna().tolist() == [True, False, False, False]


def test_a_life_table_counts_a_birth_in_its_month_and_a_withdrawal_as_half():
    # As of December 1969, month 840: births at 11, 12 and 13 months, and one woman seen for 12 months.
    women = pd.DataFrame({"married": [800, 800, 800, 828], "birth_1": [811, 812, 813, 841]})
    fit = fit_life_table(women.assign(born=500, interviewed=900), order=1, months=[10, 11, 12], as_of="1969-12")
    assert fit.table["cumulative"].tolist() == pytest.approx([0, 1 / 4, 1 - (3 / 4) * (1 - 1 / 2.5)])


def test_coale_mcneil_takes_completed_years_and_drops_the_current_one():
    women = made_up.women()[["born", "interviewed", "birth_1"]]
    age, last_birthday = (women["birth_1"] - women["born"]) // 12, (women["interviewed"] - women["born"]) // 12

    def fitted(into_birth_year, into_interview_year):
        birth = women["born"] + 12 * age.where(age < last_birthday) + into_birth_year
        interviewed = women["born"] + 12 * last_birthday + into_interview_year
        return fit_coale_mcneil(women.assign(birth_1=birth, interviewed=interviewed)).estimates.tolist()

    assert (age == last_birthday).any()
    expected = pytest.approx(fit_coale_mcneil(women).estimates.tolist())
    assert fitted(0, 0) == expected
    assert fitted(11, 11) == expected
    # A year older at every event is a year more on the mean, and nothing else.
    older = fit_coale_mcneil(women.assign(born=women["born"] - 12)).estimates - [1, 0, 0]
    assert older.tolist() == pytest.approx(fitted(0, 0), abs=1e-4)


def test_the_birth_process_runs_from_the_thirteenth_birthday_to_nine_months_before_the_interview():
    start = 600 + 12 * 13
    conceived = np.array([start + 40, start + 100, start + 1, np.nan, start])
    women = pd.DataFrame({"born": 600, "interviewed": start + 109, "birth_1": conceived + 9})
    fit = fit_birth_process(women, transitions=1, duration="exponential", stayers=False)
    assert fit.left_out == {"a completed spell of no positive length": 1}
    assert "1 of the women conceived by age 13" in fit.summary()
    assert np.exp(fit.estimates.iloc[0]) / 100 == pytest.approx(3 / (40 + 100 + 1 + 100), rel=1e-5)


def test_poisson_qs_years_end_in_june_and_exposure_in_the_middle_of_the_interviews_month():
    # Born in June and July 1970, with births in June and July 1995; interviewed in September 1999.
    women = pd.DataFrame({"born": [846, 847], "interviewed": 1197, "birth_1": [1146, 1147]})
    exposure, weight = build_exposure(to_histories(women), False), np.array([1.0, 10.0])
    births, years = (
        pd.Series(cells).groupby(exposure.cell_year).sum()
        for cells in (exposure.sum_births(weight), exposure.sum_woman_years(weight))
    )
    assert births[births > 0].to_dict() == {1995: 1, 1996: 10}
    assert years[[1999, 2000, 2001]].tolist() == pytest.approx([11, 11 * 2.5 / 12, 0])


def test_poisson_qs_counts_an_immigrant_from_the_month_after_she_arrived():
    women = pd.DataFrame({"born": 846, "interviewed": 1206, "arrived": 1146, "birth_1": [1146, 1147]})
    exposure = build_exposure(to_histories(women), False)
    assert exposure.sum_births(np.array([1.0, 10.0])).sum() == 10
    assert exposure.sum_woman_years(np.ones(2)).sum() == pytest.approx(2 * 59.5 / 12)


def test_poisson_qs_recovers_the_mean_age_of_a_known_schedule(rng):
    """Half a year's slip between cells and ages would be ten standard errors."""
    born = 1206 - rng.integers(12 * 15, 12 * 65, 6000)
    ages = np.sort(14 + 34 * rng.beta(2.6, 4.4, (6000, 2)))
    births = born[:, None] + np.floor(12 * ages + 0.5)
    women = pd.DataFrame(np.where(births < 1206, births, np.nan), columns=["birth_1", "birth_2"])
    row = fit_poisson_qs(women.assign(born=born, interviewed=1206), years=1985, knots=[]).table.iloc[0]
    assert row["mean_age"] == pytest.approx(14 + 34 * 2.6 / 7, abs=0.2)
    assert row["tfr"] == pytest.approx(2, abs=0.05)
