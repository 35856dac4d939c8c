"""Reading the numbers out of a study's sentences."""

import re

import pandas as pd

from support.chapters import sentences

NUMBER = r"(\d[\d,]*\.?\d*)"


def read(written, pattern):
    """The one sentence that has this pattern, in which # is a number. It gives those numbers."""
    expression = re.escape(pattern).replace(r"\#", NUMBER).replace(r"\*", ".*?")
    (found,) = filter(None, (re.search(expression, each) for each in sentences(written)))
    return [float(number.replace(",", "")) for number in found.groups()]


def assert_near(said, true):
    """`said` is an estimate with its interval, which is widened by half so that chance seldom fails a test."""
    estimate, low, high = said
    assert low <= estimate <= high and abs(estimate - true) <= 0.75 * (high - low), (said, true)


def two_groups(one, other):
    return pd.concat([one.assign(g="one"), other.assign(g="other")], ignore_index=True)
