"""The benchmark's peers give our answers, on NSFG 2002 resampled. It needs Debian's r-base-core and r-cran-survey."""

import numpy as np
import pytest

from benchmarks.speed import comparisons
from benchmarks.speed.timing import resampled

PAIRS = [(each, peer) for each in comparisons.COMPARISONS for peer in each.peers]


@pytest.fixture(scope="module")
def women(nsfg):
    nsfg("2002")  # Skips without the files.
    return resampled(10_000)


@pytest.mark.parametrize(("comparison", "peer"), PAIRS, ids=[f"{each.work}: {peer.name}" for each, peer in PAIRS])
def test_a_peer_agrees_and_would_be_refused_if_it_did_not(women, comparison, peer):
    estimates, errors = map(np.asarray, comparison.ours(women))
    theirs = peer.work(women) if callable(peer.work) else comparisons.in_r(peer.work, women, rounds=1)[1]
    comparisons.refuse_another_answer((estimates, errors), theirs, peer)
    with pytest.raises(SystemExit, match="differ"):
        comparisons.refuse_another_answer((estimates + errors, errors), theirs, peer)
