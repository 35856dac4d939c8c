"""The report: one page that needs no other file."""

import io
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from birthtiming.report.claims import CLAIMS, tally
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import EVIDENCE, Exhibit, Fault, Table
from birthtiming.report.files import table_csv
from birthtiming.report.layout import blocks, caption_note, number, p_value, significant, spans, with_interval
from birthtiming.report.scorecard import scores

_MOST_DESCRIBED = 12


@dataclass(frozen=True)
class Sources:
    """What a run rests on. Those that it used have their notes, and those that it lacked how to get them, by title."""

    surveys: Sequence[Mapping[str, Any]] = ()
    tables: Sequence[Mapping[str, Any]] = ()
    absent_surveys: Mapping[str, str] = field(default_factory=dict)
    absent_tables: Mapping[str, str] = field(default_factory=dict)


def page(exhibits: Sequence[Exhibit], claims: pd.DataFrame, titles: Mapping[str, str], sources: Sources) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        blocks=blocks,
        spans=spans,
        caption_note=caption_note,
        image=_image,
        csv=_csv,
        describe=describe,
        number=number,
        p_value=p_value,
        significant=significant,
        with_interval=with_interval,
    )
    papers = [
        _paper(paper, title, [each for each in exhibits if each.paper == paper], claims[claims["paper"] == paper])
        for paper, title in titles.items()
    ]
    has_original = any(each.evidence == "original" and each.table for each in exhibits)
    return environment.get_template("report.html").render(
        papers=papers, sources=sources, evidence=EVIDENCE, has_original=has_original, Fault=Fault
    )


def _paper(name: str, title: str, exhibits: Sequence[Exhibit], claims: pd.DataFrame) -> dict[str, Any]:
    def rank(exhibit: Exhibit) -> tuple[bool, bool, bool, int]:
        """What a reader sees first: something made, drawn, of the paper's own layout, and on the best evidence."""
        derived = exhibit.evidence == "recomputed" and not exhibit.figure
        return exhibit.table is None, not exhibit.figure, derived, list(EVIDENCE).index(exhibit.evidence)

    names = [entry for entry in dict.fromkeys(each.name for each in exhibits) if entry not in (CLAIMS, "slips")]
    return {
        "name": name,
        "title": title,
        "claims": claims.to_dict("records"),
        "tally": tally(claims),
        "exhibits": [sorted((each for each in exhibits if each.name == entry), key=rank) for entry in names],
        "slips": next((each.table for each in exhibits if each.name == "slips" and each.table), None),
        "findings": [(each, text) for each in exhibits if each.table for text in each.table.findings],
        "scores": scores(exhibits),
    }


def _image(path: str) -> dict[str, Any]:
    """With a palette, a chart takes a third of the room."""
    packed = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(packed, "PNG")
        return {
            "source": f"data:image/png;base64,{b64encode(packed.getvalue()).decode()}",
            "width": image.width,
            "height": image.height,
        }


def _csv(exhibit: Exhibit) -> str:
    assert exhibit.table
    return f"data:text/csv;charset=utf-8;base64,{b64encode(table_csv(exhibit, exhibit.table).encode()).decode()}"


def describe(table: Table) -> str:
    """A figure in words: where each of its curves starts, peaks and ends."""
    chart = table.chart
    assert chart
    keys = [name for name in (chart.panel, chart.series) if name]
    cells = table.cells.dropna(subset=Column.OURS).sort_values(chart.x, kind="stable")
    sentences = [f"{chart.y_label}, against {chart.x_label[0].lower()}{chart.x_label[1:]}."]
    curves = list(cells.groupby(keys)) if keys else [((), cells)]
    for names, curve in curves[:_MOST_DESCRIBED]:
        first, peak, last = (
            f"{row[Column.OURS]:.3g} at {row[chart.x]:.5g}"
            for row in (curve.iloc[at] for at in (0, curve[Column.OURS].argmax(), -1))
        )
        through = f", through a peak of {peak}," if peak not in (first, last) else ""
        sentences.append(f"{', '.join(map(str, names)) or 'It runs'}: from {first}{through} to {last}.")
    if len(curves) > _MOST_DESCRIBED:
        sentences.append(f"The CSV has {len(curves) - _MOST_DESCRIBED} more curves.")
    return " ".join(sentences)
