"""Files written in the layouts of surveys that are not at hand. Their women are made up."""

import numpy as np


def fixed_line(width, cells):
    """Format one fixed-width line. `cells` maps (first column, last column) to a value, and NaN leaves a blank."""
    line = [" "] * width
    for (first, last), value in cells.items():
        if value == value:
            line[first - 1 : last] = str(int(value)).rjust(last - first + 1)
    return "".join(line) + "\n"


def nsfg1973_line(case, born, births=(), current=np.nan, past=(np.nan,) * 3, weight=3000):
    cells = {(1, 5): case, (31, 33): born, (709, 711): 885, (734, 739): weight, (47, 49): current}
    cells |= dict(zip(((64, 66), (71, 73), (74, 76)), past, strict=True))
    return fixed_line(2023, cells | {(1107 + 25 * at, 1109 + 25 * at): month for at, month in enumerate(births)})


def ipums_extract(frame, labels):
    """Make the data and the DDI codebook of a rectangular extract. The weight has four implied decimals."""
    widths = {name: 10 if name == "FRSUPPWT" else 5 for name in frame}
    starts = dict(zip(widths, np.cumsum([1, *widths.values()]), strict=False))
    variables = "".join(
        f'<var ID="{name}" name="{name}" dcml="{4 * (name == "FRSUPPWT")}">'
        f'<location StartPos="{starts[name]}" EndPos="{starts[name] + width - 1}" width="{width}"/>'
        + "".join(
            f"<catgry><catValu>{code}</catValu><labl>{label}</labl></catgry>"
            for code, label in labels.get(name, {}).items()
        )
        + '<varFormat type="numeric"/></var>'
        for name, width in widths.items()
    )
    structure = '<fileDscr><fileTxt><fileStrc type="rectangular"/></fileTxt></fileDscr>'
    data = "".join(
        "".join(f"{int(value):0{width}}" for value, width in zip(row, widths.values(), strict=True)) + "\n"
        for row in frame.to_numpy()
    )
    return data, f'<codeBook xmlns="ddi:codebook:2_5">{structure}<dataDscr>{variables}</dataDscr></codeBook>'
