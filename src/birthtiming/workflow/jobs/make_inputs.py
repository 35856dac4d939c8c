"""The jobs that make raw files: the simulated surveys, and the built-in series of time-varying covariates."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from birthtiming.histories.storage import to_csv
from birthtiming.resources import write_text


def simulate_survey(task: Mapping[str, Any], raw: str) -> None:
    """Draw a paper's simulated survey, and write it with every woman marked as simulated."""
    paper = import_module(f"birthtiming.papers.{task['paper']}.simulated")
    women = paper.draw(task["settings"], np.random.default_rng(task["seed"]))
    write_text(raw, to_csv(women.assign(simulated=1)))


def make_series(task: Mapping[str, Any], table: str) -> None:
    """Write one of a paper's built-in series."""
    paper = import_module(f"birthtiming.papers.{task['paper']}.series")
    write_text(table, to_csv(paper.build(task["name"], task["settings"])))
