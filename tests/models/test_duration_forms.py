"""Every entry of `FORMS` works wherever a duration form is used, and so does a form that is added to it."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import birthtiming as bt
from birthtiming.cli.options import build_parser
from birthtiming.models.birth_process.duration_forms import FORMS, DurationForm, parse_form
from birthtiming.workflow.plan.config import load_config
from support.made_up import women


class Hump(DurationForm):
    """A form with a term that is no Box-Cox power, and that the package does not have."""

    extra_names = ("hump",)

    def evaluate_extra_terms(self, months):
        return np.exp(-months / 24)[:, None]


@pytest.fixture
def added_form(monkeypatch):
    monkeypatch.setitem(FORMS, "added", Hump((0.0,)))
    return "added"


@pytest.fixture(params=[*FORMS, "added"])
def name(request, added_form):
    return request.param


def load_specification(duration):
    specifications = {"mine": {"terms": ["background"], "duration": duration}}
    config = load_config({"heckman1989": {"datasets": {"simulated": {"fit": {"specifications": specifications}}}}})
    return config["heckman1989"]["datasets"]["simulated"]["fit"]["specifications"]["mine"]


def test_a_form_is_fitted_saved_and_loaded_and_predicts_the_integral_of_its_hazard(name, tmp_path):
    fit = bt.fit_birth_process(women(800), duration=name, transitions=1, stayers=False)
    assert fit.status == "ok" and fit.table["term"].tolist() == ["Intercept", *FORMS[name].term_names]
    fit.save(tmp_path / "fit.json")
    saved = bt.Fit.load(tmp_path / "fit.json")
    assert parse_form(**saved.details.model.duration_form.to_arguments()) == FORMS[name]
    form = fit.details.model.build_form(1)

    def hazard(time):
        return np.exp(fit.values[0] + form.evaluate_terms(np.array([time]))[0] @ fit.values[1:])

    childless = np.exp(-quad(hazard, 0, (12 * 12 - 0.5) / 100)[0])  # From age 13 to her 25th birthday.
    assert [each.predict(ages=25)["share"][0] for each in (fit, saved)] == pytest.approx([childless] * 2, abs=1e-6)


def test_the_command_fits_a_form_with_stayers_as_the_function_does(name, command, tmp_path):
    women(800).to_csv(tmp_path / "women.csv", index=False)
    status, printed, _ = command("birth-process", tmp_path / "women.csv", "--duration", name, "--transitions", 2)
    expected = bt.fit_birth_process(women(800), duration=name, transitions=2)
    assert status == 0 and pd.read_csv(io.StringIO(printed))["estimate"].tolist() == pytest.approx(expected.values)


def test_the_help_and_the_config_know_a_form(name, capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args(["birth-process", "--help"])
    assert name in capsys.readouterr().out
    assert load_specification(name)["duration"] == name


def test_the_docstring_names_every_form():
    assert [name for name in FORMS if f'"{name}"' not in bt.fit_birth_process.__doc__] == []


def test_no_two_forms_give_an_extra_term_the_same_name():
    names = [term for form in FORMS.values() for term in form.extra_names]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("duration", ["weibul", [0, 0], [9], ["weibull"], 1, None], ids=str)
def test_the_config_refuses_a_wrong_form(duration):
    with pytest.raises(
        bt.InputError, match=r"at heckman1989\.datasets\.simulated\.fit\.specifications\.mine\.duration"
    ):
        load_specification(duration)


@pytest.mark.parametrize("duration", ["exponential", "weibull", "gompertz", "quadratic", "spline", "0,1"])
def test_powers_and_the_spline_are_saved_with_the_fields_of_format_4(duration, tmp_path):
    bt.fit_birth_process(women(800), duration=duration, transitions=1, stayers=False).save(tmp_path / "fit.json")
    (saved,) = json.loads((tmp_path / "fit.json").read_text())["fits"].values()
    assert " ".join(saved["details"]["model"]) == (
        "formulas powers stayers points start_age pause age_clock series spline_knots unit_loading late_covariates "
        "knots levels terms"
    )


def test_a_saved_form_that_this_release_lacks_is_not_taken_for_another(added_form, monkeypatch, tmp_path):
    bt.fit_birth_process(women(800), duration=added_form, transitions=1, stayers=False).save(tmp_path / "fit.json")
    monkeypatch.undo()
    with pytest.raises(bt.InputError, match="duration form 'added', which this release lacks"):
        bt.Fit.load(tmp_path / "fit.json").predict(ages=25)


def test_checking_a_config_loads_no_numpy(tmp_path):
    code = "from birthtiming.workflow.plan.config import load_config as load; load({}); import sys; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    modules = done.stdout.split()
    assert "birthtiming.models.birth_process.duration_forms" in modules and "numpy" not in modules
