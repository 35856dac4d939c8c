"""The jobs that fit one subgroup, and that join the batches of its bootstrap."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from birthtiming.histories.storage import load_histories
from birthtiming.inference.variance.bootstrap import FAILED_REPLICATES, Bootstrap
from birthtiming.models.base.fit import Fit, load_fits, save_fits
from birthtiming.papers.jobs import FitJob


def fit_subgroup(task: Mapping[str, Any], women: str, series: Sequence[str], fits: str, threads: int) -> None:
    """Make and save all of a paper's fits to one subgroup, with one batch of replicates if the task names any."""
    paper = import_module(f"birthtiming.papers.{task['paper']}.fits")
    bootstrap = task["replicates"] and Bootstrap(range(*task["replicates"]), task["seed"], threads)
    settings = {**task["settings"], "series": list(series)}
    save_fits(
        paper.fit(load_histories(women, task["source"]), FitJob(settings, task["seed"], threads, bootstrap)), fits
    )


def join_batches(batches: Sequence[str], fits: str) -> None:
    """Save each fit with the bootstrap variance of all its batches together."""
    loaded = [load_fits(path) for path in batches]
    save_fits({name: _pool_batches([batch[name] for batch in loaded]) for name in loaded[0]}, fits)


def _pool_batches(batches: Sequence[Fit]) -> Fit:
    """Pool the batches' variances. Each is a mean square about the same estimates, so they average by replicates."""
    used = sum(batch.replicates for batch in batches)
    if not used:
        return batches[0]
    variances = np.ma.masked_invalid([batch.variance for batch in batches])
    variance = np.ma.filled(np.ma.average(variances, axis=0, weights=[batch.replicates for batch in batches]), np.nan)
    warnings = [warning for warning in batches[0].warnings if not warning.startswith(FAILED_REPLICATES)]
    return replace(
        batches[0],
        variance=variance,
        replicates=used,
        warnings=(*warnings, f"bootstrap replicates that converged: {used}"),
    )
