"""Reading the layout of a fixed-width file from a Stata dictionary or an IPUMS codebook (DDI)."""

from pathlib import Path
from xml.etree import ElementTree

from birthtiming.errors import InputError
from birthtiming.surveys.io.fixed_width.layout import Field, Layout
from birthtiming.surveys.io.fixed_width.stata_dictionary import read_stata_dictionary
from birthtiming.surveys.io.open_files import open_raw, plain_name


def read_dictionary(path: Path, encoding: str | None = None) -> list[tuple[str, Field]]:
    """Read the named fields of a dictionary or codebook."""
    return read_layout(path, encoding).fields


def read_layout(path: Path, encoding: str | None = None, data: Path | None = None) -> Layout:
    """Read and check the layout in a dictionary or codebook. `data` is the data file, which may be the same file."""
    if plain_name(path).lower().endswith(".xml"):
        layout = Layout(_ipums_codebook(path), str(path), "ipums")
    else:
        layout = read_stata_dictionary(path, encoding, holds_data=data is not None and data.resolve() == path.resolve())
    if not layout.fields:
        raise InputError(f"{path} describes no fields. Give the Stata dictionary or IPUMS codebook of the data.")
    for name, place in layout.fields:
        if not 1 <= place.start <= place.end:
            raise InputError(f"{path}: the field {name} has no valid columns. Correct the dictionary.")
    return layout


def _ipums_codebook(path: Path) -> list[tuple[str, Field]]:
    try:
        with open_raw(path) as stream:
            root = ElementTree.parse(stream).getroot()
        structure = root.find(".//{*}fileStrc")
        if structure is not None and structure.get("type") != "rectangular":
            raise InputError(f"{path} describes a hierarchical extract. Request a rectangular one from IPUMS.")
        return [
            (variable.attrib["name"], _ipums_field(variable)) for variable in root.iterfind(".//{*}dataDscr/{*}var")
        ]
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path} is no whole IPUMS codebook ({error}). Download the extract's DDI file again."
        ) from None


def _ipums_field(variable: ElementTree.Element) -> Field:
    place = variable.findall("{*}location")[0].attrib
    numeric = all(form.get("type") == "numeric" for form in variable.iterfind("{*}varFormat"))
    labels = {
        float(category.findtext("{*}catValu", "")): category.findtext("{*}labl", "")
        for category in variable.iterfind("{*}catgry")
        if numeric
    }
    return Field(int(place["StartPos"]), int(place["EndPos"]), int(variable.get("dcml", 0)), numeric, labels)
