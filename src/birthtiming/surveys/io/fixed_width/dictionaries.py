"""Reading the layout of a fixed-width file from a Stata dictionary or an IPUMS codebook (DDI)."""

from pathlib import Path
from xml.etree import ElementTree

from birthtiming.errors import InputError
from birthtiming.surveys.io.fixed_width.layout import Field, Layout
from birthtiming.surveys.io.fixed_width.stata_dictionary import read_stata_dictionary
from birthtiming.surveys.io.open_files import get_unpacked_name, open_raw


def read_dictionary(path: Path, encoding: str | None = None) -> list[tuple[str, Field]]:
    """Read the named fields of a dictionary or codebook."""
    return read_layout(path, encoding).fields


def read_layout(path: Path, encoding: str | None = None, data: Path | None = None) -> Layout:
    """Read and check the layout in a dictionary or codebook. `data` is the data file, which may be the same file."""
    if get_unpacked_name(path).lower().endswith(".xml"):
        layout = Layout(_read_ipums_codebook(path), str(path), "ipums")
    else:
        layout = read_stata_dictionary(path, encoding, holds_data=data is not None and data.resolve() == path.resolve())
    if not layout.fields:
        raise InputError(f"{path} describes no fields. Give the Stata dictionary or IPUMS codebook of the data.")
    for name, spec in layout.fields:
        if not 1 <= spec.start <= spec.end:
            raise InputError(f"{path}: the field {name} has no valid columns. Correct the dictionary.")
    return layout


def _read_ipums_codebook(path: Path) -> list[tuple[str, Field]]:
    try:
        with open_raw(path) as stream:
            root = ElementTree.parse(stream).getroot()
        structure = root.find(".//{*}fileStrc")
        if structure is not None and structure.get("type") != "rectangular":
            raise InputError(f"{path} describes a hierarchical extract. Request a rectangular one from IPUMS.")
        return [(variable.attrib["name"], _to_field(variable)) for variable in root.iterfind(".//{*}dataDscr/{*}var")]
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path} is no whole IPUMS codebook ({error}). Download the extract's DDI file again."
        ) from None


def _to_field(variable: ElementTree.Element) -> Field:
    spec = variable.findall("{*}location")[0].attrib
    numeric = all(form.get("type") == "numeric" for form in variable.iterfind("{*}varFormat"))
    labels = {
        float(category.findtext("{*}catValu", "")): category.findtext("{*}labl", "")
        for category in variable.iterfind("{*}catgry")
        if numeric
    }
    return Field(int(spec["StartPos"]), int(spec["EndPos"]), int(variable.get("dcml", 0)), numeric, labels)
