"""The reader of Excel and OpenDocument workbooks, through calamine.

That library reads an error cell, such as #N/A, as empty or as 0, in ways that differ between its versions. So each
error cell is rewritten as marked text, and is then counted as unknown, whatever its language.
"""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.errors import InputError, suggest
from birthtiming.surveys.io.raw_table import HEADER_SEARCH_ROWS, RawTable, ReadRequest

Sheets = dict[str, list[list[Any]]]

_ERROR_MARK = "\ufdd0"  # Unicode keeps this for a program's own use, so no cell's text starts with it.
_DEFAULT_ERROR = b"#VALUE!"  # For an error that does not say which it is.
_EMPTY_IN_SPSS = "#NULL!"
_ELEMENT = (
    rb"""(?s)<(?P<tag>(?P<prefix>\w+:|)%s)(?P<attributes>\s(?:[^>"'/]++|"[^"]*+"|'[^']*+')*+|)"""
    rb"(?:/>|>(?P<content>.*?)</(?P=tag)>)"
)


def read_workbook(request: ReadRequest) -> RawTable:
    """Read the wanted columns, from the sheet and the header row that match them best."""
    path, wanted, sheets = request.path, request.wanted, _read_sheets(request)
    candidates = [
        (wanted.score_header(row), name, at)
        for name, rows in sheets.items()
        for at, row in enumerate(rows[:HEADER_SEARCH_ROWS])
        if any(row)
    ]
    if not candidates:
        raise InputError(f"{path} is empty. Check that the file is whole.")
    _, name, at = max(candidates, key=lambda candidate: candidate[0])
    chosen = wanted.select(sheets[name][at], path)
    if rivals := {other for (known, _), other, _ in candidates if known == len(wanted.required) and other != name}:
        raise InputError(
            f"{path}: the sheets '{name}' and '{min(rivals)}' both have the required columns. "
            "Choose one with --sheet (sheet)."
        )
    body = {number: row for number, row in enumerate(sheets[name][at + 1 :], at + 2) if any(cell != "" for cell in row)}
    columns = {column: [row[position] for row in body.values()] for position, column in chosen.items()}
    frame = pd.DataFrame(columns, index=list(body), dtype=object)
    table = RawTable(frame, empty_rows=len(sheets[name]) - at - 1 - len(body))
    for column, cells in columns.items():
        errors = {row: text for row, cell in zip(body, cells, strict=True) if (text := _get_error(cell))}
        if errors:
            table.mark_unknown(column, pd.Series(errors))
    return table


def _get_error(cell: Any) -> str | None:
    """Return the text of a cell that is marked as an error, or None for any other cell."""
    return cell[1:] if isinstance(cell, str) and cell.startswith(_ERROR_MARK) else None


def _mark_error(error: str) -> str:
    """Mark an error's text as such, unless it is SPSS's way to write an empty cell."""
    return error if error == _EMPTY_IN_SPSS else _ERROR_MARK + error


def _read_sheets(request: ReadRequest) -> Sheets:
    from python_calamine import CalamineWorkbook

    with request.unpacked.open("rb") as file:  # Go by the content, as file extensions are often wrong.
        is_xml = file.read(2) == b"PK"
        file.seek(0)
        book = CalamineWorkbook.from_filelike((is_xml and _rewrite_error_cells(request.unpacked)) or file)
    if request.sheet is not None and request.sheet not in book.sheet_names:
        raise InputError(f"{request.path} has no sheet '{request.sheet}'. {suggest(request.sheet, book.sheet_names)}")
    names = [request.sheet] if request.sheet else book.sheet_names
    sheets: Sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    if not is_xml:
        _reread_xls_cells(sheets, request)
    return sheets


def _rewrite_error_cells(path: Path) -> io.BytesIO | None:
    """Copy a zipped workbook with its error cells as marked text. Return None if it has none."""
    with zipfile.ZipFile(path) as book:
        changed = {}
        for parts, sign, tag, as_text in _XML_FORMATS:
            for part in filter(re.compile(parts).fullmatch, book.namelist()):
                content = book.read(part)
                if re.search(sign, content) and (mended := re.sub(_ELEMENT % tag, as_text, content)) != content:
                    changed[part] = mended
        if not changed:
            return None
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as rewritten:
            for part in book.namelist():
                rewritten.writestr(part, changed.get(part) or book.read(part))
    copy.seek(0)
    return copy


def _rewrite_xlsx_cell(cell: re.Match[bytes]) -> bytes:
    """Rewrite an .xlsx cell as marked text if it is an error (type `e`) or a formula that was never calculated.

    Such a formula has no value, not even empty text.
    """
    kind, content = _get_attribute(cell, b"t"), cell["content"] or b""
    value = _get_text(b"v", content)
    uncalculated = not value and _get_text(b"f", content) is not None and (value is None or kind != b"str")
    if kind != b"e" and (kind == b"inlineStr" or not uncalculated):
        return cell[0]
    tag, inner, text = cell["tag"], cell["prefix"] + b"v", _mark_error((value or _DEFAULT_ERROR).decode()).encode()
    return b'<%s%s t="str"><%s>%s</%s></%s>' % (tag, _copy_attribute(cell, b"r"), inner, text, inner, tag)


def _rewrite_ods_cell(cell: re.Match[bytes]) -> bytes:
    """Rewrite an OpenDocument cell as marked text if it is an error.

    The format has no error type. LibreOffice adds one, and Excel saves a formula whose value is 0 but shows an error.
    """
    shown = _get_text(b"p", re.sub(rb"(?s)<office:annotation\b.*</office:annotation>", b"", cell["content"] or b""))
    is_zero = _get_attribute(cell, b"table:formula") and _get_attribute(cell, b"office:value") == b"0"
    typed = b"error" in (_get_attribute(cell, b"calcext:value-type"), _get_attribute(cell, b"office:value-type"))
    if not (typed or (is_zero and re.match(rb"#[^#]", shown or b""))):
        return cell[0]
    repeats = _copy_attribute(cell, b"table:number-columns-repeated")
    text = _mark_error((shown or _DEFAULT_ERROR).decode()).encode()
    return b'<%s%s office:value-type="string"><text:p>%s</text:p></%s>' % (cell["tag"], repeats, text, cell["tag"])


# For each format: the archive's members that hold cells, a pattern that hints at an error, a cell's tag, its rewriter.
_XML_FORMATS = (
    (r"xl/worksheets/[^/]+\.xml", rb"""t=["']e["']|[<:]f[\s>]""", b"c", _rewrite_xlsx_cell),
    (r"content\.xml", rb"""value-type=["']error|>#""", b"table-cell", _rewrite_ods_cell),
)


def _get_attribute(cell: re.Match[bytes], name: bytes) -> bytes | None:
    found = re.search(rb"""\s%s=(["'])(.*?)\1""" % name, cell["attributes"])
    return found[2] if found else None


def _copy_attribute(cell: re.Match[bytes], name: bytes) -> bytes:
    """Return the cell's attribute as XML for the rewritten cell, or nothing if it has none."""
    value = _get_attribute(cell, name)
    return b' %s="%s"' % (name, value) if value else b""


def _get_text(tag: bytes, content: bytes) -> bytes | None:
    """Return the text inside the first element with this tag, or None if there is no such element."""
    found = re.search(_ELEMENT % tag, content)
    return re.sub(rb"<[^>]*>", b"", found["content"] or b"").strip() if found else None


def _reread_xls_cells(sheets: Sheets, request: ReadRequest) -> None:
    """Reread an .xls file's errors and text in place. xlrd tells errors from blanks, and takes an encoding."""
    import xlrd

    book = xlrd.open_workbook(request.unpacked, logfile=io.StringIO(), encoding_override=request.encoding)
    for sheet in book.sheets():
        for row, cells in zip(sheets.get(sheet.name, ()), sheet.get_rows(), strict=False):
            for at, cell in enumerate(cells[: len(row)]):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    row[at] = _mark_error(xlrd.error_text_from_code.get(cell.value, _DEFAULT_ERROR.decode()))
                elif cell.ctype == xlrd.XL_CELL_TEXT:
                    row[at] = cell.value
