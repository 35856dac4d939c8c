"""`help` on a public name is enough to use it, and tab completion shows no other names."""

import doctest
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import birthtiming as bt

CLASSES = (bt.Estimates, bt.Fit, bt.Histories)
PUBLIC = {
    "birthtiming": "Estimates Fit Histories InputError fertility_indicators fertility_rates fit_birth_process "
    "fit_coale_mcneil fit_interval_regression fit_life_table fit_poisson_qs fit_rate_regression read_histories "
    "read_survey side_by_side spells write_table",
    "Estimates": "apply contrast covariance df select stack table test values",
    "Fit": "coefficients compare converged counterfactual covariance estimates flags hazard_ratios left_out load "
    "log_likelihood model n notes parts plot predict predictions reasons save standardise status summary table "
    "table_at test variance_method warnings",
    "Histories": "assign frame left_out source warnings where",
}


def documented():
    found = {name: getattr(bt, name) for name in bt.__all__ if name != "InputError"}
    for kind in CLASSES:
        members = {name: getattr(kind, name, None) for name in PUBLIC[kind.__name__].split()}
        found |= {
            f"{kind.__name__}.{name}": member
            for name, member in members.items()
            if inspect.isfunction(member) or (isinstance(member, property) and ">>>" in (member.__doc__ or ""))
        }
    return found


DOCUMENTED = documented()


def explained(parameters):
    return {name.strip(" *\\") for each in parameters if each.type and each.desc for name in each.name.split(",")}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_explains_every_argument_and_has_an_example_that_runs(name, tmp_path, monkeypatch):
    member = DOCUMENTED[name]
    text = inspect.getdoc(member) or ""
    if inspect.isfunction(member):
        parsed, signature = NumpyDocString(text), inspect.signature(member)
        assert set(signature.parameters) - {"self"} == explained(parsed["Parameters"])
        assert len(parsed["Summary"]) == 1 and (parsed["Returns"] or signature.return_annotation is None)
    monkeypatch.chdir(tmp_path)
    examples, report = doctest.DocTestParser().get_doctest(text, {}, name, None, None), []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    assert failed == 0 < attempted, "".join(report) or "It has no example."
    if inspect.isfunction(member):
        assert any(f".{member.__name__}(" in example.source for example in examples.examples)


def test_completion_shows_public_names_only(example):
    fit = bt.fit_coale_mcneil(example)
    for name, each in {"birthtiming": bt, "Estimates": fit.coefficients(), "Fit": fit, "Histories": example}.items():
        assert dir(each) == PUBLIC[name].split()
        assert all(hasattr(each, member) for member in dir(each))
