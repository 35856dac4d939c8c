"""Data frames as JSON, which keeps text as text and numbers at full precision."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.resources import write_text


def frame_to_data(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Convert a data frame to a list for each column, with None for a missing value."""
    return {name: frame[name].astype(object).where(frame[name].notna(), None).tolist() for name in frame.columns}


def frame_from_data(data: Mapping[str, list[Any]]) -> pd.DataFrame:
    """Convert lists back to a data frame. A column that is wholly missing becomes float."""
    frame = pd.DataFrame(data)
    return frame.astype({name: float for name in frame if frame[name].isna().all()})


def write_json(content: Any, path: str | Path) -> None:
    """Write compact JSON, in which NumPy's scalars become plain values."""
    write_text(path, json.dumps(content, default=lambda value: value.item(), separators=(",", ":")) + "\n")


def save_frames(frames: Mapping[str, pd.DataFrame], path: str | Path) -> None:
    """Write data frames, by name, to one JSON file."""
    write_json({name: frame_to_data(frame) for name, frame in frames.items()}, path)


def load_frames(path: str | Path) -> dict[str, pd.DataFrame]:
    """Read the data frames that `save_frames` wrote."""
    return {name: frame_from_data(data) for name, data in json.loads(Path(path).read_bytes()).items()}
