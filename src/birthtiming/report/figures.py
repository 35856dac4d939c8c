"""Choosing which dataset draws each figure, and drawing it."""

from collections.abc import Sequence
from pathlib import Path

from birthtiming.plotting.draw import draw
from birthtiming.plotting.style import save
from birthtiming.report.exhibit import EVIDENCE, Exhibit


def draw_figures(
    exhibits: Sequence[Exhibit], folder: Path, every_dataset: bool, always: Sequence[str]
) -> dict[str, str]:
    """Draw one paper's figures, each on the best evidence that serves, and on the datasets in `always`.

    Returns the path of each PNG, by "dataset/exhibit".
    """
    drawn, seen = {}, set()
    folder.mkdir(parents=True, exist_ok=True)
    for exhibit in sorted(exhibits, key=lambda each: list(EVIDENCE).index(each.evidence)):
        table = exhibit.table
        if (
            table is None
            or table.chart is None
            or (exhibit.name in seen and not every_dataset and exhibit.dataset not in always)
        ):
            continue
        if exhibit.dataset not in always:
            seen.add(exhibit.name)
        women = "" if table.women is None else f" {table.women:,} women."
        subtitle = f"{exhibit.dataset_title}. Evidence: {exhibit.evidence}.{women} {table.note}"
        stamp = "SIMULATED" if exhibit.evidence == "simulated" else ""
        figure = draw(table.chart, table.cells, exhibit.heading, subtitle, stamp)
        path = folder / exhibit.dataset / f"{exhibit.name}.png"
        save(figure, path)
        save(figure, path.with_suffix(".pdf"))
        drawn[f"{exhibit.dataset}/{exhibit.name}"] = path.as_posix()
    return drawn
