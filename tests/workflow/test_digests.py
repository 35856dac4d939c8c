"""A job's digest must cover all the code that the job runs, or an edit would leave stale results."""

import ast

import grimp
import pytest

from birthtiming.resources import PACKAGE
from birthtiming.study.outline import PARTS, REGRESSIONS
from birthtiming.workflow.plan.digests import code_digest, list_lazy_modules, trace_imports
from birthtiming.workflow.plan.study import StudyPlan


@pytest.mark.parametrize("name", ["workflow.no_such", "models", "birthtiming.errors", ""])
def test_a_name_that_is_no_module_is_an_error(name):
    with pytest.raises(ModuleNotFoundError, match=f"birthtiming.{name}, which has no file"):
        code_digest("errors", name)


def test_an_unknown_model_is_an_error():
    with pytest.raises(ModuleNotFoundError, match="no_such"):
        list_lazy_modules("no_such")


def test_the_scanner_finds_every_import_that_an_import_graph_finds():
    """The command line is in no digest. `Fit` loads a model's code on demand, which `list_lazy_modules` lists."""
    graph = grimp.build_graph("birthtiming", exclude_type_checking_imports=True, cache_dir=None)
    modules = [name for name in graph.modules if not graph.find_children(name)]
    assert len(modules) > 200
    for module in modules:
        inside = module.removeprefix("birthtiming.")
        if not inside.startswith(("cli.", "__main__", "models.base.fit")):
            imported = {name.removeprefix("birthtiming.") for name in graph.find_modules_directly_imported_by(module)}
            with_kernels = {name for name in imported if not graph.find_children(f"birthtiming.{name}")}
            assert with_kernels <= set(trace_imports(inside)), module
            assert "birthtiming" not in imported, module


def test_a_folder_holds_no_code_that_the_digests_would_miss():
    """These four load public names, start the command line, limit the libraries' threads and quieten Ctrl-C."""
    with_code = [path for path in PACKAGE.rglob("__init__.py") if len(ast.parse(path.read_text()).body) > 1]
    assert {path.parent.name for path in with_code} == {"birthtiming", "cli", "workflow", "jobs"}


@pytest.mark.parametrize("part", REGRESSIONS)
def test_an_edit_of_a_regression_reruns_its_own_part_of_a_study_and_no_other(part, monkeypatch):
    monkeypatch.setattr("birthtiming.workflow.plan.study.code_digest", trace_imports)
    plan = StudyPlan("A study", ["one"], [], 0, 0, None, False)
    code = {name: plan.make_part_task(name)["code"] for name in PARTS} | {"gather": plan.make_gather_task()["code"]}

    def list_rerun(module):
        return [name for name, modules in code.items() if module in modules]

    for module in (*list_lazy_modules(part), f"models.{part}.plot", f"study.parts.{part}"):
        assert part not in module or list_rerun(module) == [part], module
    assert list_rerun("models.poisson_regression.likelihood") == list(REGRESSIONS)
