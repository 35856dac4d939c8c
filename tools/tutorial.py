"""Runs docs/tutorial.md, and writes in what it prints and draws. With --check, only says whether those are current.

A `console` block is a command after "$ ", and then what a terminal shows. A quotation is of the study's report.
"""

import html
import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from birthtiming import progress
from birthtiming.cli import main
from birthtiming.resources import WORKFLOW

PAGE, FIGURES = WORKFLOW / "docs/tutorial.md", WORKFLOW / "docs/tutorial"


class Screen(io.StringIO):
    encoding = "utf-8"

    def isatty(self) -> bool:
        return True


def with_its_output(block: re.Match[str]) -> str:
    words = shlex.split(block[1])
    if words[1] == "run":  # Its progress has times in it, and so is not shown.
        subprocess.run([sys.executable, "-m", *words], check=True, capture_output=True)
        return f"```console\n$ {block[1]}\n```"
    with redirect_stdout(screen := Screen()), redirect_stderr(screen):
        assert main(words[1:]) == 0, screen.getvalue()
    return f"```console\n$ {block[1]}\n{screen.getvalue()}```"


def absent_quotations(text: str) -> list[str]:
    report = html.unescape(Path("study/results/report.html").read_text())
    quotations = [" ".join(re.sub(r"(?m)^> ", "", each).split()) for each in re.findall(r"(?m)(?:^> .*\n)+", text)]
    return [each for each in quotations if each not in report]


def look_alike(one: Path, other: Path) -> bool:
    """Another version of the font library moves a few pixels."""
    first, second = (np.asarray(Image.open(path).convert("L"), dtype=float) for path in (one, other))
    return first.shape == second.shape and np.mean(np.abs(first - second) > 100) < 0.002


os.environ["COLUMNS"] = "100"
progress.switch_off()
old, faults = PAGE.read_text(), []
with TemporaryDirectory() as folder, chdir(folder):
    new = re.sub(r"```console\n\$ (.*)\n(?:(?!```).*\n)*```", with_its_output, old)
    faults += [f"The report does not say: {each}" for each in absent_quotations(new)]
    for name in re.findall(r"\(tutorial/(\w+\.png)\)", new):
        if "--check" not in sys.argv:
            Image.open(name).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(FIGURES / name, optimize=True)
        elif not look_alike(Path(name), FIGURES / name):
            faults.append(f"{name} has changed.")
if "--check" not in sys.argv:
    PAGE.write_text(new)
elif new != old:
    faults += [f"It now prints: {line}" for line in new.splitlines() if line not in old] or ["It now prints less."]
if faults:
    sys.exit("\n".join([*faults, "Run `uv run python tools/tutorial.py`, and mend the words around what changed."]))
