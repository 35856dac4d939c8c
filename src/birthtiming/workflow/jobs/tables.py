"""The job that makes a dataset's tables, and the data behind its figures."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from birthtiming.models.base.fit import collect_notes, load_fits
from birthtiming.papers.population import load_population
from birthtiming.papers.results import Results, make_exhibits
from birthtiming.report.exhibit import save_exhibits
from birthtiming.report.tables.exhibit_files import write_exhibit
from birthtiming.report.tables.json_frames import load_frames, write_json


def tabulate(
    task: Mapping[str, Any], inputs: Mapping[str, Sequence[str]], folder: str, exhibits: str, notes: str
) -> None:
    """Make every exhibit of a paper from one dataset, and write its tables and the notes on its fits."""
    results = Results(
        **task["about"],
        fits=dict(zip(task["fit_settings"], map(load_fits, inputs["fits"]), strict=True)),
        fit_settings=task["fit_settings"],
        frames={name: frame for path in inputs["frames"] for name, frame in load_frames(path).items()},
        settings=task["settings"],
        population=load_population(inputs["population"]),
    )
    made = make_exhibits(
        task["paper"], import_module(f"birthtiming.papers.{task['paper']}.exhibits.index").ENTRIES, results
    )
    Path(folder).mkdir(parents=True, exist_ok=True)
    for exhibit in made:
        if exhibit.table:
            write_exhibit(exhibit, exhibit.table, Path(folder))
    save_exhibits(made, exhibits)
    about = {
        f"{subgroup}/{name}": collect_notes(fit)
        for subgroup, group in results.fits.items()
        for name, fit in group.items()
        if fit.left_out or (fit.fitted and fit.flags)
    }
    write_json(about, notes)
