"""Running the real workflow on a small study."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import yaml

from birthtiming.resources import CONFIG
from birthtiming.workflow.plan.config import merge_settings

FEW_SPECIFICATIONS = dict.fromkeys(
    [
        "exponential",
        "gompertz",
        "quadratic",
        "box_cox",
        "box_cox_with_lags",
        "no_stayers",
        "two_mass_points",
        "pure_age",
        "time_trend",
        "marital_status",
    ]
)
# Two surveys, two papers, and two subgroups for one of them.
SMALL = {
    "replicate": False,
    "papers": ["ford1981", "bloom1983"],
    "own_surveys": {
        "north": {"recipe": "recipe.yaml", "files": ["north.csv"], "papers": ["ford1981"]},
        "south": {"recipe": "recipe.yaml", "files": ["south.csv"], "papers": ["bloom1983"]},
    },
    "ford1981": {
        "fit": {"periods": []},
        "datasets": {
            "north": {
                "subgroups": {
                    "young": {"where": {"born_year": {"min": 1975}}},
                    "old": {"where": {"born_year": {"max": 1974}}},
                }
            }
        },
    },
    "bloom1983": {"fit": {"cohorts": ["25-49"], "covariates": [], "censor_at": []}},
}

# Every job loads these, to run and to speak on the terminal. They change no result, so they rerun nothing.
JOB_MODULES = frozenset(
    {"workflow.jobs.run", "workflow.runtime.interrupt", "workflow.runtime.lock", "errors", "progress", "control_codes"}
)


@dataclass
class Run:
    status: int
    log: str

    @property
    def jobs(self):
        """Each job that ran, as its rule and the values of its wildcards."""
        parts = re.split(r"^ *(?:local)?(?:rule|checkpoint) (\w+):$", self.log, flags=re.MULTILINE)
        names = set()
        for rule, body in zip(parts[1::2], parts[2::2], strict=True):
            wildcards = re.search(r"wildcards: (.*)", body.partition("resources:")[0])
            names.add(" ".join([rule, *re.findall(r"=(\w+)", wildcards[1] if wildcards else "")]))
        return names - {"all"}


@dataclass
class Study:
    folder: Path
    program: tuple = (sys.executable, "-m", "birthtiming")
    environment: dict = field(default_factory=dict)
    show_jobs: bool = True  # `Run.jobs` reads them.

    @classmethod
    def small(cls, folder, **options):
        folder.mkdir(parents=True, exist_ok=True)
        for name, source in (
            ("recipe.yaml", "example.yaml"),
            ("north.csv", "example_simulated.csv"),
            ("south.csv", "example_simulated.csv"),
        ):
            (folder / name).write_bytes((CONFIG / "surveys" / source).read_bytes())
        return cls(folder, **options).configure(SMALL)

    def configure(self, settings, replace=False):
        path = self.folder / "config/config.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        old = yaml.safe_load(path.read_text()) if path.exists() and not replace else {}
        path.write_text(yaml.safe_dump(merge_settings(old, settings), sort_keys=False))
        return self

    def start(self, *options, **popen):
        command = [*self.program, "run", "--directory", str(self.folder), *["--show-jobs"] * self.show_jobs, *options]
        return subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | self.environment,
            **popen,
        )

    def run(self, *options, status=0):
        with self.start(*options) as process:
            log = process.communicate(timeout=900)[0]
        assert process.returncode == status, log[-6000:]
        return Run(process.returncode, log)

    def table(self, path):
        return pd.read_csv(self.folder / "results" / path)

    def outputs(self):
        """The bytes of every table and summary."""
        results = self.folder / "results"
        paths = [
            *results.glob("tables/*/*/[!.]*"),
            *(results / name for name in ("scorecard.csv", "exhibits.csv", "left_out.csv")),
        ]
        return {str(path.relative_to(results)): path.read_bytes() for path in paths}
