"""The choice of the dataset that each figure is drawn on, and the writing of its PNG and PDF files."""

from collections.abc import Sequence
from pathlib import Path

from birthtiming.plotting.draw import draw_chart, draw_thumbnail
from birthtiming.plotting.style import SIMULATED, save_figure
from birthtiming.report.exhibit import EVIDENCE, LEAD, STUDY_LABEL, Exhibit, Table
from birthtiming.report.replication.claim_figures import draw_claims


def draw_figures(
    exhibits: Sequence[Exhibit], folder: Path, every_dataset: bool, always: Sequence[str]
) -> dict[str, str]:
    """Draw one paper's figures, each on the best evidence that serves, and on the datasets in `always`.

    With `every_dataset`, draw them on all. The claims' forest plots and the lead figure are drawn too.
    Returns the path of each PNG, by a key that `Exhibit.add_figures` reads.
    """
    drawn, seen = {}, set()
    folder.mkdir(parents=True, exist_ok=True)
    by_evidence = sorted(exhibits, key=lambda each: list(EVIDENCE).index(each.evidence))
    for exhibit in by_evidence:
        table = exhibit.table
        wanted = every_dataset or exhibit.dataset in always or exhibit.name not in seen
        if table is None or table.chart is None or not wanted:
            continue
        if exhibit.dataset not in always:
            seen.add(exhibit.name)
        stamp = SIMULATED if exhibit.evidence == "simulated" else ""
        figure = draw_chart(table.chart, table.cells, exhibit.heading, _write_subtitle(exhibit, table), stamp)
        path = folder / exhibit.dataset / f"{exhibit.name}.png"
        save_figure(figure, path)
        save_figure(figure, path.with_suffix(".pdf"))
        drawn[exhibit.key] = path.as_posix()
    claim_figures = draw_claims(exhibits, folder)
    if any(key.endswith(f"/{LEAD}") for key in claim_figures):
        return drawn | claim_figures
    figures = [each for each in by_evidence if each.key in drawn]
    return drawn | claim_figures | _draw_lead(figures, [each.name for each in exhibits], folder)


def _write_subtitle(exhibit: Exhibit, table: Table) -> str:
    if exhibit.label == STUDY_LABEL:
        return f"{exhibit.dataset_title}. {table.note}"
    women = "" if table.women is None else f" {table.women:,} women."
    return f"{exhibit.dataset_title}. Evidence: {exhibit.evidence}.{women} {table.note}"


def _draw_lead(drawn: Sequence[Exhibit], order: Sequence[str], folder: Path) -> dict[str, str]:
    """Draw the small figure that stands for a paper with no firm verdict.

    It is a panel of the last exhibit that has a `lead_panel`. `drawn` must have the best evidence first.
    """
    leads = [each for each in drawn if each.lead_panel is not None]
    if not leads:
        return {}
    last = max(leads, key=lambda each: order.index(each.name))  # Of equals, max keeps the first.
    assert last.table and last.table.chart and last.lead_panel is not None
    path, stamp = folder / f"{LEAD}.png", SIMULATED if last.evidence == "simulated" else ""
    save_figure(draw_thumbnail(last.table.chart, last.table.cells, last.lead_panel, stamp), path)
    return {f"{last.key}/{LEAD}": path.as_posix()}
