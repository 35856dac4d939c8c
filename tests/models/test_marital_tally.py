"""The tally of births and exposure from first union, against counts made month by month."""

import numpy as np
import pytest

import birthtiming as bt
from birthtiming.histories.reference_period import Window
from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.exposure.births_and_exposure import RateSample
from birthtiming.models.exposure.periods_and_ages import RateLayout
from support import counts
from support.made_up import INTERVIEW, women

LAYOUT = RateLayout(Window(1, 60), marital=True)


@pytest.fixture(scope="module")
def frame():
    """Some births come before the union, and some in its first month."""
    rng, made = np.random.default_rng(5), women(600)
    married = made["born"] + rng.integers(200, 400, len(made))
    married = married.mask(rng.random(len(made)) < 0.2, made["birth_1"])
    return made.assign(married=married.where(married <= INTERVIEW))


def test_each_woman_counts_from_the_month_of_her_union(frame):
    wives = frame[frame["married"].notna()]
    months = counts.before(wives, 1, 60)
    months = np.where(months >= wives[["married"]].to_numpy(), months, -1)
    births, years = counts.births_and_years(wives, months, range(20, 25))
    sample = RateSample.from_histories(to_histories(frame), LAYOUT)
    tally = sample.tally_each(slice(None))
    np.testing.assert_array_equal(tally.births[:, 0, 1], births)
    np.testing.assert_allclose(tally.woman_years[:, 0, 1], years)
    assert sample.sample.left_out == {"never married, or no date of marriage": len(frame) - len(wives)}


def test_a_table_without_marriages_is_refused(frame):
    with pytest.raises(bt.InputError, match="no column 'married'"):
        RateSample.from_histories(to_histories(frame.drop(columns="married")), LAYOUT)
