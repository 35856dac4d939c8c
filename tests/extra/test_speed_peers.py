"""The benchmark's peers give our answers, on resampled women. It needs Debian's r-base-core and r-cran-survey."""

import numpy as np
import pytest

from benchmarks.speed import comparisons

PAIRS = [(each, peer) for each in comparisons.COMPARISONS for peer in each.peers]


@pytest.fixture
def women(comparison, nsfg, real_file):
    nsfg("2002")  # These two skip without the files.
    real_file("dhs/zzir_wider.dta")
    return comparison.sample(10_000)


@pytest.mark.parametrize(("comparison", "peer"), PAIRS, ids=[f"{each.work}: {peer.name}" for each, peer in PAIRS])
def test_a_peer_agrees_and_would_be_refused_if_it_did_not(women, comparison, peer):
    estimates, errors = map(np.asarray, comparison.ours(women))
    theirs = peer.work(women) if callable(peer.work) else comparisons.in_r(peer.work, women, rounds=1)[1]
    comparisons.refuse_another_answer((estimates, errors), theirs, peer)
    with pytest.raises(SystemExit, match="differ"):
        comparisons.refuse_another_answer((estimates + errors, errors), theirs, peer)
