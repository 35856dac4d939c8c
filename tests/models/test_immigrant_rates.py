"""The direct rates of the papers count an immigrant from the month after she arrived."""

import pandas as pd
import pytest

from birthtiming.histories.validation.validate import to_histories
from birthtiming.models.rates.time_series import EXPOSURE, RATES, tabulate_rate_series
from support.papers import one


def test_neither_the_month_of_arrival_nor_a_birth_in_it_counts():
    """Both were born in January 1970, came in March 1996, and were interviewed in January 2000."""
    women = pd.DataFrame({"born": 841, "interviewed": 1201, "arrived": 1155, "birth_1": [1155, 1156]})
    found = tabulate_rate_series({"immigrants": to_histories(women)})
    by_year = found[EXPOSURE].groupby("year")["woman_years"].sum()
    assert by_year.to_dict() == pytest.approx({1996: 2 * 9 / 12, 1997: 2, 1998: 2, 1999: 2})
    assert one(found[RATES], period="1995-1999", ages="25-29")["estimate"] == pytest.approx(1 / (2 * 45 / 12))
