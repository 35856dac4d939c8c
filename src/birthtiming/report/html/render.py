"""What the two reports share. Each is one page that needs no other file."""

import io
from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from birthtiming.report.columns import Column
from birthtiming.report.exhibit import Exhibit, Table
from birthtiming.report.tables.exhibit_files import table_csv
from birthtiming.report.tables.exhibit_layout import (
    blocks,
    caption_note,
    number,
    p_value,
    significant,
    spans,
    with_interval,
)

_MOST_DESCRIBED = 12


def render(template: str, **content: Any) -> str:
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
    return environment.get_template(template).render(**content)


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
    sentences = [
        f"{chart.y_label}, against {chart.x_label[:1].lower()}{chart.x_label[1:]}."
        if chart.x_label
        else f"{chart.y_label}."
    ]
    curves = list(cells.groupby(keys)) if keys else [((), cells)]
    for names, curve in curves[:_MOST_DESCRIBED]:
        first, peak, last = (
            f"{row[Column.OURS]:.3g} at {row[chart.x]:.5g}"
            for row in (curve.iloc[at] for at in (0, curve[Column.OURS].argmax(), -1))
        )
        through = f", through a peak of {peak}," if peak not in (first, last) else ""
        sentences.append(f"{', '.join(filter(None, map(str, names))) or 'It runs'}: from {first}{through} to {last}.")
    if len(curves) > _MOST_DESCRIBED:
        sentences.append(f"The CSV has {len(curves) - _MOST_DESCRIBED} more curves.")
    return " ".join(sentences)
