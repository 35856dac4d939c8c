"""Labels in LaTeX, judged by the engines themselves."""

import unicodedata

import pandas as pd
import pytest

import birthtiming as bt
from birthtiming.report.exhibit import Exhibit, Table
from birthtiming.report.tables.exhibit_files import exhibit_to_latex
from birthtiming.report.tables.latex import escape_latex, list_unsupported
from support.latex import compile_tables

pytestmark = pytest.mark.filterwarnings("error")
LABELS = [
    "≥12 ≤5 ≠0 ±1 2×3 −4 15–19 5° 3µg 2‰ 9€",  # noqa: RUF001
    "χ² α=0.05 Δx βγ CO₂",  # noqa: RUF001
    "Łódź, São Tomé, Þórsmörk, Śląsk, Đakovo, «Ọyọ», Hà Nội",
    unicodedata.normalize("NFD", "Bogotá"),
    'a\x00b\x1b[31m\r\n\n\\input{x}\x0c^^5c%\x7f\x85\u200b\ufeff "q" !` --by',
]


def write_exhibit_and_table(labels, folder):
    frame = pd.DataFrame({"label": labels})
    table = Table(frame, note=labels[-1])
    (folder / "paper.tex").write_text(
        exhibit_to_latex(Exhibit("p", "t", "Added", labels[0], "", "", "extension", table), table)
    )
    bt.write_table(frame, folder / "own.tex", notes=labels)
    return [folder / "paper.tex", folder / "own.tex"]


def test_symbols_and_control_codes_compile_and_print_as_text(tmp_path):
    files = write_exhibit_and_table(LABELS, tmp_path)
    assert not any("XeLaTeX" in file.read_text() for file in files)
    compile_tables(files, tmp_path)
    assert "Missing character" not in (tmp_path / "all.log").read_text(errors="replace")


def test_every_character_that_is_said_to_need_no_xelatex_compiles_in_pdflatex(tmp_path):
    texts = [text for code in range(0x20000) if not list_unsupported(text := escape_latex(chr(code)))]
    assert sum(not text.isascii() or len(text) > 1 for text in texts) > 500
    (tmp_path / "each.tex").write_text("".join(f"a{text}a\\par\n" for text in texts))
    compile_tables([tmp_path / "each.tex"], tmp_path)
    assert "Missing character" not in (tmp_path / "all.log").read_text(errors="replace")


@pytest.mark.parametrize("label", ["Київ", "Αθήνα", "城市", "Thừa Thiên", "Ɗan"])
def test_a_table_that_is_said_to_need_xelatex_fails_in_pdflatex(tmp_path, label):
    with pytest.warns(UserWarning, match="XeLaTeX"):
        files = write_exhibit_and_table([label], tmp_path)
    for file in files:
        assert file.read_text().startswith("% Needs XeLaTeX")
        with pytest.raises(AssertionError, match="Unicode character"):
            compile_tables([file], tmp_path)
