"""A paper's figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from birthtiming.report.exhibit import load_exhibits
from birthtiming.report.figures import draw_figures
from birthtiming.report.tables.json_frames import dump


def draw(task: Mapping[str, Any], exhibits: Sequence[str], folder: str, drawn: str) -> None:
    dump(draw_figures(load_exhibits(exhibits), Path(folder), task["every_dataset"], task["always"]), drawn)
