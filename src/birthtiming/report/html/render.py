"""The Jinja environment that the two HTML reports share. Each report is one page that needs no other file."""

import io
from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from birthtiming.histories.exclusions import describe_exclusion
from birthtiming.report.columns import Column
from birthtiming.report.exhibit import Exhibit, Table
from birthtiming.report.tables import exhibit_layout
from birthtiming.report.tables.exhibit_files import exhibit_to_csv

_MAX_CURVES_DESCRIBED = 12


def render_template(template: str, **content: Any) -> str:
    """Render a template, which may call the functions that are listed here by their keywords."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        lay_out_blocks=exhibit_layout.lay_out_blocks,
        merge_headings=exhibit_layout.merge_headings,
        format_note=exhibit_layout.format_note,
        number=exhibit_layout.format_number,
        format_p_value=exhibit_layout.format_p_value,
        format_significant=exhibit_layout.format_significant,
        format_interval=exhibit_layout.format_interval,
        embed_image=_embed_image,
        embed_csv=_embed_csv,
        describe_chart=describe_chart,
        describe_exclusion=describe_exclusion,
    )
    return environment.get_template(template).render(**content)


def _embed_image(path: str) -> dict[str, Any]:
    """Return a PNG's data URI, width and height. Reduced to a palette, a chart takes a third of the space."""
    packed = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(packed, "PNG")
        return {"source": _to_data_uri("image/png", packed.getvalue()), "width": image.width, "height": image.height}


def _embed_csv(exhibit: Exhibit) -> str:
    assert exhibit.table
    return _to_data_uri("text/csv;charset=utf-8", exhibit_to_csv(exhibit, exhibit.table).encode())


def _to_data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def describe_chart(table: Table) -> str:
    """Write a figure's alternative text: where each of its curves starts, peaks and ends."""
    chart = table.chart
    assert chart
    keys = [name for name in (chart.panel, chart.series) if name]
    cells = table.cells.dropna(subset=Column.OURS).sort_values(chart.x, kind="stable")
    against = f", against {chart.x_label[:1].lower()}{chart.x_label[1:]}" if chart.x_label else ""
    sentences = [f"{chart.y_label}{against}."]
    curves = list(cells.groupby(keys)) if keys else [((), cells)]
    for names, curve in curves[:_MAX_CURVES_DESCRIBED]:
        first, peak, last = (
            f"{row[Column.OURS]:.3g} at {row[chart.x]:.5g}"
            for row in (curve.iloc[at] for at in (0, curve[Column.OURS].argmax(), -1))
        )
        through = f", through a peak of {peak}," if peak not in (first, last) else ""
        sentences.append(f"{', '.join(filter(None, map(str, names))) or 'It runs'}: from {first}{through} to {last}.")
    if len(curves) > _MAX_CURVES_DESCRIBED:
        sentences.append(f"The CSV has {len(curves) - _MAX_CURVES_DESCRIBED} more curves.")
    return " ".join(sentences)
