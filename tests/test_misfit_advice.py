"""A test that rejects a model's fit names the option to try, and that option runs."""

import re
import shlex

import pytest

import birthtiming as bt
from benchmarks import simulated
from support.made_up import save, women


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Spaced births from a bell-shaped schedule that stops at 38, and later for the younger cohorts."""
    frame = women(4000)
    dates = frame.filter(like="birth_").add(24 * (frame["born"] > frame["born"].median()), axis="index")
    dates = dates.where(dates.lt(frame["interviewed"], axis="index") & dates.lt(frame["born"] + 12 * 38, axis="index"))
    return save(frame.assign(**dates), tmp_path_factory.mktemp("advice") / "women.csv")


@pytest.mark.parametrize(
    ("model", "test", "option"),
    [
        ("birth-process", "parities", "--duration spline --no-stayers --covariates 'bdur1 + bdur2 + born_year'"),
        ("poisson-qs", "births", "--last-age auto"),
        ("coale-mcneil", "homogeneity", "--mean born_year --sd born_year"),
    ],
)
def test_the_command_names_an_option_that_fits_better(command, file, model, test, option):
    status, _, said = command(model, file, "--test")
    assert status == 0 and any(f"'{test}' rejects" in line and option in line for line in said.splitlines())
    before, after = (
        float(re.search(r"log likelihood (\S+);", text)[1].replace(",", ""))
        for text in (said, command(model, file, *shlex.split(option))[2])
    )
    assert after > before + 10


def test_python_logs_the_advice_and_a_true_model_gets_none(rng, caplog):
    frame = simulated.with_process(simulated.simple_sample(1500, rng, (36, 45)), rng)
    bt.fit_birth_process(frame, covariates="x").test(frame)
    assert not caplog.messages
    bt.fit_birth_process(frame, covariates="x", duration="exponential", transitions=2).test(frame)
    assert [message for message in caplog.messages if "--covariates 'bdur1 + born_year'" in message]
