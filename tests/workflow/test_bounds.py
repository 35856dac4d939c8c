"""tools/at_bounds.py must notice when it has not got the versions that it means to test."""

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tools.at_bounds import declared, lower_bounds, misses


def test_every_library_has_a_lower_bound():
    assert {"pandas", "pyarrow", "cython"} <= lower_bounds(declared()).keys()
    with pytest.raises(SystemExit, match="no lower bound"):
        lower_bounds(["pandas<4"])


def test_another_version_is_a_miss_unless_a_library_rules_out_the_one_wanted():
    wanted = lower_bounds(["NumPy>=2.0", "scipy>=1.14,<2", "scipy>=1.13"])
    installed = {"numpy": Version("2.0.0"), "scipy": Version("1.13.1")}
    assert list(misses(wanted, installed, [Requirement("scipy>=1")])) == ["scipy is 1.13.1, and should be 1.14."]
    assert list(misses(wanted, installed, [Requirement("scipy<1.14")])) == []
