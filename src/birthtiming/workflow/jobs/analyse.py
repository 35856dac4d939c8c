"""The jobs that follow a dataset's fits: hypothesis tests, counterfactuals and claims."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from birthtiming.histories.storage import load_histories
from birthtiming.models.base.fit import load_fits
from birthtiming.papers.jobs import Analysis
from birthtiming.papers.population import load_population
from birthtiming.report.tables.json_frames import save_frames


def analyse(task: Mapping[str, Any], inputs: Mapping[str, Sequence[str]], frames: str, threads: int) -> None:
    """Load a dataset's histories and fits, run the paper's module that the task names, and save its data frames."""
    names = list(task["fit_settings"])
    analysis = Analysis(
        {
            name: load_histories(path, f"{task['dataset']}/{name}")
            for name, path in zip(names, inputs["women"], strict=True)
        },
        dict(zip(names, map(load_fits, inputs["fits"]), strict=True)),
        task["fit_settings"],
        task["settings"],
        task["seed"],
        threads,
        load_population(inputs.get("population", ())),
        {
            Path(path).stem: load_histories(path, f"{task['dataset']}/{Path(path).stem}")
            for path in inputs.get("uncut", ())
        },
        task.get("judges_claims", False),
    )
    save_frames(import_module(task["module"]).run(analysis), frames)
