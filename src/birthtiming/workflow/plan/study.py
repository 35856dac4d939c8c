"""The tasks of the report on a user's own surveys. This loads no numerical library."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from birthtiming.study.outline import PARTS
from birthtiming.surveys.options import join_conditions
from birthtiming.workflow.plan.digests import code_digest, list_lazy_modules


@dataclass(frozen=True)
class StudyPlan:
    """A study's settings, with a method that makes the task of each of its rules."""

    title: str
    surveys: list[str]
    by: list[str]
    bootstrap: int
    seed: int
    max_age: int | None
    keep_weights: bool

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "StudyPlan | None":
        """Read the study's settings, or give None if the config has no study."""
        if (settings := config["study"]) is None:
            return None
        own = config["own_surveys"]
        surveys = settings.get("surveys", list(own))
        title = settings.get("title", " and ".join(own[name].get("title", name) for name in surveys))
        conditions = {join_conditions(own[name].get("where", ())) for name in surveys}
        if any(conditions):  # The title is on each figure, which may be seen without the report.
            title += f" (where {conditions.pop()})" if len(conditions) == 1 else " (chosen women)"
        return cls(
            title,
            surveys,
            list(dict.fromkeys(name.strip().lower() for name in settings.get("by", ()))),
            config["bootstrap"]["replicates"],
            config["seed"],
            settings.get("max_age"),
            settings.get("keep_weights", False),
        )

    def make_gather_task(self) -> dict[str, Any]:
        code = code_digest("workflow.jobs.study")
        return {"surveys": self.surveys, "by": self.by, "keep_weights": self.keep_weights, "code": code}

    def make_part_task(self, part: str) -> dict[str, Any]:
        models = [module for model in PARTS[part] for module in (*list_lazy_modules(model), f"models.{model}.plot")]
        return {
            "part": part,
            "title": self.title,
            "by": self.by,
            "max_age": self.max_age,
            "bootstrap": self.bootstrap,
            "seed": self.seed if self.bootstrap else 0,
            "code": code_digest("workflow.jobs.study", f"study.parts.{part}", *models),
        }
