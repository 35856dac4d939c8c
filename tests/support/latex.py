"""Compilation of LaTeX tables with pdflatex."""

import re
import subprocess


def compile_tables(files, folder, landscape=True):
    """Compile one document that inputs all the files, and return its largest overfull width, in points."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[landscape,margin=1.5cm]{geometry}" if landscape else "",
        r"\usepackage{array,booktabs,longtable}",
        r"\begin{document}",
    ]
    for number, file in enumerate(files):
        (folder / f"table{number}.tex").write_bytes(file.read_bytes())
        lines.append(rf"\input{{table{number}}}\clearpage")
    (folder / "all.tex").write_text("\n".join([*lines, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    for _ in range(2):  # longtable lines its headings up on the second pass.
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and (folder / "all.pdf").is_file(), done.stdout[-3000:]
    return max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", done.stdout)), default=0)
