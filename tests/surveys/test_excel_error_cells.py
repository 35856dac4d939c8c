"""A spreadsheet's error is an unknown value, in each way that a program saves one."""

import re
import zipfile

import pytest

import birthtiming as bt
from support.made_up import assert_same_women, parity_of, save, women

WOMEN = women(300, level=0.012).head(60)
CHOSEN = (parity_of(WOMEN) == 1) & (WOMEN.index % 2 == 0)
WITHOUT = WOMEN.assign(birth_1=WOMEN["birth_1"].mask(CHOSEN))
STAND_INS = {
    "xlsx": rb'<c (r="\w+")[^>]*><v>4321(?:\.0)?</v></c>',
    "ods": rb'<table:table-cell ()[^>]*office:value="4321[^>]*><text:p>[^<]*</text:p></table:table-cell>',
}
LIBREOFFICE = 'table:formula="of:=1/0" office:value-type="string" office:string-value="" calcext:value-type="error"'


def open_document(attributes, content):
    return "ods", f"<table:table-cell {attributes}>{content}</table:table-cell>"


ERRORS = {
    **{
        f"LibreOffice {text}": open_document(LIBREOFFICE, f"<text:p>{text}</text:p>")
        for text in ("#DIV/0!", "#NV", "Err:502", "Fehler:502", "#Н/Д")  # noqa: RUF001
    },
    "LibreOffice, no text": ("ods", f"<table:table-cell {LIBREOFFICE}/>"),
    "LibreOffice, with a comment": open_document(
        LIBREOFFICE, "<office:annotation><text:p>#NULL!</text:p></office:annotation><text:p>#N/A</text:p>"
    ),
    "ods, the type first": open_document('calcext:value-type="error" office:string-value=""', "<text:p>#REF!</text:p>"),
    "ods from Excel": open_document(
        'office:value-type="float" office:value="0" table:formula="of:=1/0"', "<text:p>#DIV/0!</text:p>"
    ),
    **{
        f"Excel {text}": ("xlsx", rf'<c \1 t="e"><f>A1/0</f><v>{text}</v></c>')
        for text in ("#N/A", "#NAME?", "#SPILL!", "#GETTING_DATA")
    },
    "Excel, no text": ("xlsx", r"<c \1 t='e'/>"),
    "Excel, an empty value": ("xlsx", r"<c \1><f>900+1</f><v/></c>"),
    "Excel, no value": ("xlsx", r'<c \1 t="str"><f>900+1</f></c>'),
    "Excel, a shared formula": ("xlsx", r'<c \1 t="n"><f t="shared" si="0"/><v></v></c>'),
}
EMPTY = {
    "a formula's empty text": ("xlsx", r'<c \1 t="str"><f>IF(1,"")</f><v></v></c>'),
    "SPSS's empty cell": ("xlsx", r'<c \1 t="e"><v>#NULL!</v></c>'),
    "a formula's empty text, ods": open_document('table:formula="of:=T(1)"', "<text:p/>"),
}


def workbook(folder, frame, ending, cell):
    """With `cell` in place of each 4321."""
    plain, path, count = save(frame, folder / f"plain.{ending}"), folder / f"women.{ending}", 0
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for part in source.namelist():
            content, found = re.subn(STAND_INS[ending], cell.encode(), source.read(part))
            target.writestr(part, content)
            count += found
    assert count == (frame == 4321).sum(axis=None) > 0
    return path


@pytest.mark.parametrize("form", ERRORS)
def test_an_error_is_an_undated_birth_and_no_category(tmp_path, form):
    frame = WOMEN.assign(birth_1=WOMEN["birth_1"].mask(CHOSEN, 4321), school=[4321] + [7] * 59)
    histories = bt.read_histories(workbook(tmp_path, frame, *ERRORS[form]))
    assert_same_women(histories, WITHOUT.assign(parity=parity_of(WOMEN)))
    assert histories.frame["school"].fillna(0).tolist() == [0] + [7] * 59
    assert "school is unknown for 1 of the women, so a fit that needs it cannot use them" in histories.warnings


@pytest.mark.parametrize("form", EMPTY)
def test_a_cell_that_means_empty_is_not_a_birth(tmp_path, form):
    frame = WOMEN.assign(birth_1=WOMEN["birth_1"].mask(CHOSEN, 4321))
    assert_same_women(bt.read_histories(workbook(tmp_path, frame, *EMPTY[form])), WITHOUT)
