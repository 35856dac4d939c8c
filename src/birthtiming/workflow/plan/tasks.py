"""Each job's task: all that its result depends on besides its input files. This loads no numerical library.

A rule takes the task as a param, so any change in it reruns the job.
"""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from birthtiming.resources import CONFIG, PACKAGE
from birthtiming.study.outline import PARTS, STUDY
from birthtiming.surveys.recipes.load import Recipe, list_built_in
from birthtiming.workflow.plan.available_data import PlannedSurvey, format_recipe_reference
from birthtiming.workflow.plan.digests import code_digest, get_library_version, hash_files, list_lazy_modules
from birthtiming.workflow.plan.scope import Dataset, RunScope

Task = dict[str, Any]


class Plan(RunScope):
    """A run's scope, with a method that makes the task of each rule."""

    def _derive_seed(self, *job: str) -> int:
        """Derive a job's seed from the root seed and the job's name, so that order and cores change nothing."""
        return int(hashlib.sha256("/".join([str(self.config["seed"]), *job]).encode()).hexdigest()[:12], 16)

    def _list_fit_settings(self, paper: str, dataset: str) -> Task:
        return {name: self.merge_fit_settings(paper, dataset, name) for name in self.datasets[paper, dataset].subgroups}

    def _list_lazy_modules(self, paper: str) -> list[str]:
        return list_lazy_modules(self.config[paper]["model"])

    def _hash_published(self, *folders: str) -> str:
        return hash_files(path for folder in folders for path in sorted((CONFIG / "published" / folder).glob("*.csv")))

    def _hash_conclusions(self, paper: str) -> str:
        return hash_files([CONFIG / "published" / paper / "conclusions.yaml"])

    def make_simulate_task(self, survey: str) -> Task:
        paper = str(self.surveys[survey].simulated_from)
        code = code_digest("workflow.jobs.make_inputs", f"papers.{paper}.simulated")
        return {
            "paper": paper,
            "settings": self.config[paper]["simulation"],
            "seed": self._derive_seed("simulate", survey),
            "published": self._hash_published(paper),
            "code": code,
        }

    def make_series_task(self, paper: str, name: str) -> Task:
        return {
            "paper": paper,
            "name": name,
            "settings": self.config[paper]["series"][name],
            "code": code_digest("workflow.jobs.make_inputs", f"papers.{paper}.series"),
        }

    def make_read_task(self, name: str) -> Task:
        survey: PlannedSurvey = self.surveys[name]
        usual = [Path(entry["path"]).name for entry in survey.recipe.files.values()] if survey.recipe else []
        files = [
            *([survey.recipe.path, *survey.recipe.bases] if survey.recipe else ()),
            *(() if survey.simulated_from else survey.paths.values()),
        ]
        return {
            "name": name,
            "recipe": survey.recipe and format_recipe_reference(survey.recipe),
            "roles": list(survey.paths),
            "named": [role for role, path in survey.paths.items() if path in survey.named],
            "options": dict(survey.options),
            "groups": self.study.by if self.study and name in self.study.surveys else [],
            "checksums": {file: value for file, value in self.config["checksums"].items() if file in usual},
            "bytes": hash_files(files),
            "code": code_digest("workflow.jobs.read_survey"),
        }

    def make_population_task(self, name: str) -> Task:
        table = self.population[name]
        assert table.path
        return {
            "layout": table.layout,
            "bytes": hash_files([table.path]),
            "code": code_digest("workflow.jobs.read_population"),
        }

    def make_subgroups_task(self, paper: str, dataset: str) -> Task:
        each = self.datasets[paper, dataset]
        recipes = [Recipe.load(name, checked=False) for name in each.settings["surveys"] if name in list_built_in()]
        return {
            "place": f"{paper}.datasets.{dataset}",
            "surveys": list(each.surveys),
            "where": each.settings.get("where", {}),
            "subgroups": {
                name: {"where": group.get("where", {}), "as_of": each.get_as_of(name)}
                for name, group in each.subgroups.items()
            },
            "uncut": each.kept_uncut,
            "recipe_columns": sorted({column for recipe in recipes for column in recipe.content["columns"]}),
            "code": code_digest("workflow.jobs.split_subgroups"),
        }

    def make_fit_task(self, paper: str, dataset: str, subgroup: str, batch: str | None = None) -> Task:
        own_series = [
            Path(path)
            for path in self.list_series_files(paper, dataset, subgroup)
            if not path.startswith("results/series/")
        ]
        replicates = self.batches[int(batch)] if batch else None
        return {
            "paper": paper,
            "source": f"{dataset}/{subgroup}",
            "settings": self.merge_fit_settings(paper, dataset, subgroup),
            "series": hash_files(own_series),
            "seed": self._derive_seed("fit", paper, dataset, subgroup),
            "replicates": replicates and [replicates.start, replicates.stop],
            "code": code_digest("workflow.jobs.fit", f"papers.{paper}.fits"),
        }

    def make_rates_task(self, paper: str, dataset: str) -> Task:
        return {
            "dataset": dataset,
            "subgroups": list(self.datasets[paper, dataset].subgroups),
            "code": code_digest("workflow.jobs.direct_rates", "models.rates.predict"),
        }

    def make_analysis_task(self, step: str, paper: str, dataset: str, also_loads: Sequence[str] = ()) -> Task:
        module = f"papers.{paper}.{'hypothesis_tests' if step == 'tests' else step}"
        return {
            "module": f"birthtiming.{module}",
            "dataset": dataset,
            "settings": self._merge_step(paper, dataset, step),
            "fit_settings": self._list_fit_settings(paper, dataset),
            "seed": self._derive_seed(step, paper, dataset),
            "code": code_digest("workflow.jobs.analyse", module, *self._list_lazy_modules(paper), *also_loads),
        }

    def make_claims_task(self, paper: str, dataset: str) -> Task:
        """Make the task of a dataset's claims, which follow the paper's tables and so take their settings."""
        direct_rates = list_lazy_modules("rates") if paper in self.papers_with_rates else []  # A variant counts them.
        return self.make_analysis_task("claims", paper, dataset, direct_rates) | {
            "settings": self._merge_step(paper, dataset, "exhibits"),
            "judges_claims": self.datasets[paper, dataset].tests_claims,
            "published": [self._hash_published(paper, "nchs"), self._hash_conclusions(paper)],
        }

    def make_tables_task(self, paper: str, dataset: str) -> Task:
        each = self.datasets[paper, dataset]
        about = {
            "dataset": dataset,
            "title": each.title,
            "evidence": each.settings["evidence"],
            "note": each.settings.get("note", ""),
        }
        return {
            "paper": paper,
            "about": about,
            "settings": self._merge_step(paper, dataset, "exhibits"),
            "fit_settings": self._list_fit_settings(paper, dataset),
            "published": [self._hash_published(paper, "nchs"), self._hash_conclusions(paper)],
            "code": code_digest(
                "workflow.jobs.tables", f"papers.{paper}.exhibits.index", *self._list_lazy_modules(paper)
            ),
        }

    def make_figures_task(self, paper: str, every_dataset: bool) -> Task:
        own = [each.name for each in self.list_datasets(paper) if not all(map(self._is_built_in, each.surveys))]
        return {
            "every_dataset": every_dataset,
            "always": list(PARTS) if paper == STUDY else own,
            "code": [code_digest("workflow.jobs.figures"), get_library_version("matplotlib")],
        }

    def make_summary_task(self) -> Task:
        absent = [
            {
                "paper": each.paper,
                "dataset": each.name,
                "dataset_title": each.title,
                "evidence": each.settings["evidence"],
                "reason": self._explain_absence(each),
            }
            for each in self.listed
            if not each.runs
        ]
        return {
            "config": {
                key: value
                for key, value in self.config.items()
                if key != "data" and (key in self.papers or not (CONFIG / "papers" / f"{key}.yaml").is_file())
            },
            "surveys": {name: survey.title for name, survey in self.surveys.items()},
            "population": {name: table.title for name, table in self.population.items()},
            "left_out": {survey.title: survey.how_to_get for survey in self.left_out.values()},
            "absent_tables": {table.layout["title"]: table.how_to_get for table in self.absent_tables.values()},
            "datasets": [[each.paper, each.name] for each in self.datasets.values()],
            "absent_datasets": absent,
            "study": self.study and {"title": self.study.title, "by": self.study.by},
            "seeds": self._list_seeds(),
            "code": [
                code_digest("workflow.jobs.summary"),
                hash_files(sorted((PACKAGE / "report" / "html" / "templates").iterdir())),
            ],
        }

    def _explain_absence(self, dataset: Dataset) -> str:
        if dataset.settings["evidence"] == "population":
            return f"The population table was left out. {self.tables[dataset.settings['population'][0]].how_to_get}"
        absent = [self.left_out[name] for name in dataset.settings["surveys"] if name in self.left_out]
        return (
            f"The survey was left out. {absent[0].how_to_get}"
            if absent
            else "The setting 'surveys' leaves its survey out."
        )

    def _list_seeds(self) -> dict[str, int]:
        jobs: list[tuple[str, ...]] = [
            ("simulate", name) for name, survey in self.surveys.items() if survey.simulated_from
        ]
        for each in (each for each in self.datasets.values() if each.surveys):
            jobs += [("fit", each.paper, each.name, name) for name in each.subgroups]
            jobs += [(step, each.paper, each.name) for step in ("tests", "counterfactuals")]
        return {"/".join(job): self._derive_seed(*job) for job in jobs}
