"""The job that counts a dataset's direct fertility rates. They rest on its histories alone, and on no fit."""

from collections.abc import Mapping, Sequence
from typing import Any

from birthtiming.histories.storage import load_histories
from birthtiming.models.rates.time_series import tabulate_rate_series
from birthtiming.report.tables.json_frames import save_frames


def count_direct_rates(task: Mapping[str, Any], women: Sequence[str], frames: str) -> None:
    """Count each subgroup's ASFRs and TFR over time, and save them as data frames."""
    subgroups = {
        name: load_histories(path, f"{task['dataset']}/{name}")
        for name, path in zip(task["subgroups"], women, strict=True)
    }
    save_frames(tabulate_rate_series(subgroups), frames)
