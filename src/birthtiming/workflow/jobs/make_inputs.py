"""The raw files that the workflow makes itself: simulated surveys, and series."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from birthtiming.histories.storage import to_csv
from birthtiming.resources import write_text


def simulate(task: Mapping[str, Any], raw: str) -> None:
    paper = import_module(f"birthtiming.papers.{task['paper']}.simulated")
    women = paper.draw(task["settings"], np.random.default_rng(task["seed"]))
    write_text(raw, to_csv(women.assign(simulated=1)))


def series(task: Mapping[str, Any], table: str) -> None:
    paper = import_module(f"birthtiming.papers.{task['paper']}.series")
    write_text(table, to_csv(paper.build(task["name"], task["settings"])))
