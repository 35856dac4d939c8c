"""The job that draws a paper's figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from birthtiming.report.exhibit import load_exhibits
from birthtiming.report.figures import draw_figures
from birthtiming.report.tables.json_frames import write_json


def draw(task: Mapping[str, Any], exhibits: Sequence[str], folder: str, drawn: str) -> None:
    """Draw the exhibits' charts into `folder`, and list the files in `drawn`."""
    write_json(draw_figures(load_exhibits(exhibits), Path(folder), task["every_dataset"], task["always"]), drawn)
