"""Several files in one fit. The women are made up."""

import pandas as pd
import pytest

import birthtiming as bt
from support.made_up import says, with_design, women

NORTH, SOUTH = women(1200, 1, 0.012).assign(weight=9.0), women(1200, 2, 0.035).assign(weight=1.0)


def test_weights_are_scaled_with_a_note_or_kept():
    scaled, kept = (bt.fertility_rates([NORTH, SOUTH], keep_weights=keep) for keep in (False, True))
    both = pd.concat([NORTH, SOUTH], ignore_index=True)
    pd.testing.assert_series_equal(kept.estimates, bt.fertility_rates(both).estimates)
    pd.testing.assert_series_equal(scaled.estimates, bt.fertility_rates(both.drop(columns="weight")).estimates)
    assert says(scaled.notes(), "scaled to a mean of one", "--keep-weights") and not says(kept.notes(), "scaled")
    assert len(kept.coefficients([NORTH, SOUTH])) == 9


def test_each_survey_of_a_pool_can_be_fitted_alone():
    fit = bt.fertility_rates([NORTH, SOUTH], by="source_survey")
    for part, survey in zip(fit.parts.values(), (NORTH, SOUTH), strict=True):
        pd.testing.assert_series_equal(part.estimates, bt.fertility_rates(survey).estimates)


@pytest.mark.parametrize("same_survey", [None, True])
def test_a_pool_is_not_stacked_with_one_of_its_surveys(same_survey):
    surveys = [with_design(NORTH), with_design(SOUTH)]
    parts = [bt.fertility_rates(each).coefficients(each) for each in (surveys, surveys[0])]
    with pytest.raises(bt.InputError, match=r"pooled in different ways.*source_survey"):
        bt.Estimates.stack(parts, same_survey=same_survey)
