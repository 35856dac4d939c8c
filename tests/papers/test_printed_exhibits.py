"""The exhibits that the printed numbers alone must make. Each paper's own file has those of a survey."""

import pytest

from support.papers import make_printed_exhibits

MADE = {
    "ford1981": {"table_i", "table_ii"},
    "bloom1983": {"text"},
    "schmertmann2004": {"table_1", "text", "extra_vital_errors", *(f"figure_{n}" for n in range(1, 9))},
    "heckman1989": {"table_1", "extra_critical_values", *(f"table_{n}" for n in range(4, 15))},
}


@pytest.mark.parametrize("paper", MADE)
def test_the_printed_numbers_make_their_exhibits(paper):
    made = {name for name, each in make_printed_exhibits(paper).items() if each.table}
    assert made == MADE[paper] | {
        "claims",
        "slips",
    }
